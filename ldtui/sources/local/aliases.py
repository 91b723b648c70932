"""Finds the aliases that local data uses for a query's terms, without a scan of the data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, groupby, islice, product
from operator import itemgetter
from os.path import commonprefix

from ldtui.rdf.aliases import alias_key, other_spellings
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import EMPTY
from ldtui.sources.identity import alias_in, under_alias, unknown
from ldtui.sources.local.document import LocalDocument

_OPTIONAL = tuple(map("".join, product(("", ":80", ":443"), ("", "/"))))
"""What one alias may have at the end of its host or path, and another not."""
_MOST_SIBLINGS = 10
_MOST_NOTICES = 10
_NODES_FOR_A_KEY, _MOST_NODES = 4, 256
"""So few nodes under a prefix are cheaper to read than to narrow down."""


def spelt_in(documents: Sequence[LocalDocument], term: Term) -> tuple[Term, tuple[str, ...]]:
    """What the documents call the term, and the notice that is due if that is not the term."""
    resolved, notices = spelt_in_all(documents, [term])
    return resolved.get(term, term), notices


def spelt_in_all(
    documents: Sequence[LocalDocument], terms: Iterable[Term]
) -> tuple[dict[Term, Term], tuple[str, ...]]:
    """The alias of each term that has one here, and notices for those and for absent terms."""
    absent = list(dict.fromkeys(terms))
    for document in documents:
        absent = [term for term in absent if not document.mentions(term)]
    # Only a Web IRI has a key that is not itself.
    keys = {term: key for term in absent if (key := alias_key(term)) != term}
    aliases = _aliases_by_key(documents, set(keys.values()))
    resolved = {}
    # An absent term stands in for its notice, which costs look-ups and may not be shown.
    said: dict[str, bool] = {}
    for term in absent:
        found = aliases.get(keys.get(term, ""))
        if found and (alias := alias_in(_mentioning(found), term)):
            resolved[term] = alias
            said[under_alias(EMPTY, term, alias).notices[0]] = False
        else:
            said[term] = True
    shown = _MOST_NOTICES if len(said) > _MOST_NOTICES + 1 else len(said)
    notices = [
        unknown(text, "the data", _mentioning(_siblings(documents, text))) if is_term else text
        for text, is_term in islice(said.items(), shown)
    ]
    if others := len(said) - shown:
        notices.append(f"{others:,} more terms are not in the data as they are spelt.")
    return resolved, tuple(notices)


def predicate_in(documents: Sequence[LocalDocument], predicate: Term) -> Term:
    """Itself if the documents use it, and otherwise any alias of it that they do."""
    if any(document.uses(predicate) for document in documents):
        return predicate
    used = (each for each in other_spellings(predicate) if any(d.uses(each) for d in documents))
    return next(used, predicate)


def _aliases_by_key(documents: Sequence[LocalDocument], keys: set[str]) -> dict[str, list[Term]]:
    aliases = defaultdict(list)
    closed = sorted(f"{key}>" for key in keys)
    for document in documents if keys else ():
        for node in sorted(set(_candidates(document, closed))):
            if (key := alias_key(node)) in keys:
                aliases[key].append(node)
    return aliases


def _candidates(document: LocalDocument, sorted_keys: list[str]) -> Iterator[Term]:
    """The nodes that have one of the keys, and a few others.

    Descends the trie of the keys, keeping each variant of a prefix that some node begins with.
    """
    branches = [(sorted_keys, 0, ["<http://", "<https://"])]
    while branches:
        keys, depth, prefixes = branches.pop()
        nodes = chain.from_iterable(map(document.nodes_beginning, prefixes))
        few = min(_NODES_FOR_A_KEY * len(keys), _MOST_NODES)
        first = list(islice(nodes, few + 1))
        if len(first) <= few or depth == len(keys[0]):
            yield from chain(first, nodes)
            continue
        for _, grouped in groupby(keys, itemgetter(depth)):
            group, longer = list(grouped), prefixes
            shared = commonprefix((group[0], group[-1]))  # noqa: RUF071 (these are no paths)
            for character in shared[depth:]:
                spelt = map("".join, product(longer, _encodings_of(character)))
                longer = [text for text in spelt if document.has_node_beginning(text)]
                if not longer:
                    break
            else:
                branches.append((group, len(shared), longer))


@lru_cache(maxsize=1024)
def _encodings_of(character: str) -> set[str]:
    if character in "/?#>":
        return {optional + character for optional in _OPTIONAL}
    escaped = "".join(f"%{byte:02X}" for byte in character.encode())
    in_any_case = map("".join, product(*({digit, digit.lower()} for digit in escaped)))
    return {character, character.swapcase(), *in_any_case}


def _siblings(documents: Sequence[LocalDocument], term: Term) -> list[Term]:
    """The nodes that differ only after a `#`. A whole vocabulary of them is no hint."""
    address = term[:-1].partition("#")[0]
    found = (each.nodes_beginning(address + ending) for each, ending in product(documents, ">#"))
    siblings = list(islice(chain.from_iterable(found), _MOST_SIBLINGS + 1)) if is_iri(term) else []
    return siblings if len(siblings) <= _MOST_SIBLINGS else []


def _mentioning(nodes: Iterable[Term]) -> list[Document]:
    return [Document("", ((node, node, node) for node in nodes))]
