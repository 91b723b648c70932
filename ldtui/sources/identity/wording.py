"""What a run says of the aliases that it used, and of terms that it did not find."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from ldtui.rdf.aliases import PARTS, alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import Description
from ldtui.support.notices import Diagnosis

_MOST_NAMED = 3


def under_alias(description: Description, term: Term, alias: Term) -> Description:
    """The description of `alias`, as that of the term. All of a host's cases of one kind
    share a notice."""
    if alias == term:
        return description
    notices = (*description.notices, _assumption(term, alias))
    return description._replace(spelling=alias, notices=notices)


def with_example(description: Description, term: Term, said: dict[str, str]) -> Description:
    """Names the first pair of its kind in an alias's notice. `said` keeps the run's examples."""
    alias = description.spelling or term
    general = _assumption(term, alias)
    if general not in description.notices or term in general:
        return description
    text = said.setdefault(general, f"{general[:-1]}, such as {term} and {alias}.")
    notices = tuple(text if each == general else each for each in description.notices)
    return description._replace(notices=notices)


def unknown(term: Term, place: str, documents: Sequence[Document] = ()) -> str:
    """The notice for a start or target of which `place`, such as 'the data', says nothing."""
    address = term[1:-1].partition("#")[0]
    near = [
        node
        for document in documents
        for node in document.nodes()
        if node.startswith((f"<{address}#", f"<{address}>"))
    ]
    hint = f" It has {_listed(list(dict.fromkeys(near)))}." if near and is_iri(term) else ""
    return Diagnosis(f"{term} is not in {place}.{hint}")


def why_undescribed(documents: Sequence[Document], term: Term, but: Term | None = None) -> str:
    """The reason for the failure of a document that says nothing of the term. `but` is a subject
    to leave unnamed."""
    subjects = _subjects(tuple(documents))
    if but is not None:
        subjects = [subject for subject in subjects if subject != but]
    if subjects:
        return f"it says nothing of {term}; it describes {_listed(subjects)}"
    what = "describes nothing else by name" if any(map(len, documents)) else "is empty"
    return f"it says nothing of {term}: the document {what}"


@lru_cache(maxsize=4)
def _subjects(documents: tuple[Document, ...]) -> list[Term]:
    """The documents' own hash IRIs first, and then those of which most is said."""
    counts = Counter(s for document in documents for s, _, _ in document if is_iri(s))
    own = tuple(f"<{document.url}#" for document in documents[:1])
    return sorted(counts, key=lambda each: (not each.startswith(own), -counts[each]))


def _assumption(term: Term, alias: Term) -> str:
    ours, theirs = PARTS.fullmatch(term), PARTS.fullmatch(alias)
    if ours is None or theirs is None:
        return f"{term} is described as {alias}, so the two were taken for one thing."
    if alias_key(term) != alias_key(alias):
        place = "other IRIs" if ours[2] == theirs[2] else f"IRIs at {theirs[2]}"
        return (
            f"Some IRIs at {ours[2]} have moved to, or been merged into, {place}. "
            "Each pair was taken for one thing."
        )
    if ours[1].lower() != theirs[1].lower():
        how = f"with {theirs[1].lower()} for {ours[1].lower()}"
    elif ours[3].endswith("/") != theirs[3].endswith("/"):
        how = f"{'with' if theirs[3].endswith('/') else 'without'} a trailing slash"
    else:
        how = "with other percent-encoding" if ours[2] == theirs[2] else f"as at {theirs[2]}"
    return (
        f"Some IRIs at {ours[2]} are described under another spelling, {how}. "
        "Each pair was taken for one thing."
    )


def _listed(terms: Sequence[Term]) -> str:
    more = len(terms) - _MOST_NAMED
    return ", ".join(terms[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
