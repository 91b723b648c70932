"""What could be typed next in a query: a prefix, or a predicate found around the start."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ldtui.query.parser import Query, open_reader
from ldtui.query.prefixes import Abbreviator
from ldtui.query.tokens import Kind, tokenize
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.session import Session
from ldtui.support.errors import QueryError

_WORD = re.compile(r"\^?(?:[^\W\d][\w.:-]{0,80}|:[\w.-]{0,80})?\Z")


class Suggestion(NamedTuple):
    text: str
    detail: str


class Spot(NamedTuple):
    """The place in a query where the cursor is."""

    word: str
    prefixes: dict[str, str]
    base: str | None
    start: Term | None
    """Set only where a predicate is due."""
    after_step: bool


def spot_at(before_cursor: str, session: Session) -> Spot | None:
    found = _WORD.search(before_cursor, max(0, len(before_cursor) - 170))
    assert found is not None
    word, before = found[0], before_cursor[: found.start()]
    last = list(tokenize(before))[-1:]
    touching = last[0] if last and last[0].end == len(before) else None
    in_comment = last and last[0].kind == Kind.COMMENT and "\n" not in before[last[0].end :]
    if in_comment or (touching and touching.kind != Kind.SYMBOL):
        return None
    reader = open_reader(before, session.setup.prefixes, session.base)
    start = None
    try:
        reader.declarations()
        while not reader.at_node() and reader.token.kind != Kind.END:
            if reader.at("<"):
                return None
            reader.take()
        if reader.at_node():
            start = reader.node("a start")
        session.parse(before)
        return None
    except QueryError as error:
        if not error.at_end:
            return None
        if "'<'" in error.message or "a prefix" in error.message:
            return None
        wants_predicate = error.message.startswith("expected a predicate")
    after_step = bool(last) and last[0].text == "/"
    return Spot(word, reader.prefixes, reader.base, start if wants_predicate else None, after_step)


def suggestions(spot: Spot, documents: Iterable[Document]) -> list[Suggestion]:
    typed = spot.word.casefold().removeprefix("^")
    offered = _predicates(spot, documents) if spot.start else []
    matching = [
        each
        for each in offered
        if typed in each.text.casefold() and (each.text[0] == "^" or spot.word[:1] != "^")
    ]
    if typed and ":" not in typed:
        caret = "^" if spot.word[0] == "^" else ""
        matching += [
            Suggestion(f"{caret}{prefix}:", namespace)
            for prefix, namespace in sorted(spot.prefixes.items())
            if prefix.casefold().startswith(typed)
        ]
    return [] if any(each.text == spot.word for each in matching) else matching


def _predicates(spot: Spot, documents: Iterable[Document]) -> list[Suggestion]:
    links = {
        (inverse, *link)
        for document in documents
        for inverse in (False, True)
        for link in document.links(spot.start or "", inverse)
    }
    counts = Counter((inverse, predicate) for inverse, predicate, _ in links)
    names = Abbreviator(spot.prefixes, spot.base)
    ranked = sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))
    around = [
        Suggestion(
            names.step(predicate, inverse),
            f"← {count:,} into the start" if inverse else f"→ {count:,} out of the start",
        )
        for (inverse, predicate), count in ranked
    ]
    # Whatever leads away from the start can be followed back from its neighbours.
    back = [
        Suggestion(names.step(predicate, not inverse), f"{'→' if inverse else '←'} the way back")
        for (inverse, predicate), _ in ranked
        if spot.after_step and (not inverse, predicate) not in counts
    ]
    return back + around


def restarted(query: Query, start: Term, session: Session) -> tuple[str, str]:
    """The query with a new start, in two parts: what comes before its path, and the path."""
    reader = open_reader(query.text, session.setup.prefixes, session.base)
    reader.declarations()
    lines = [f"BASE <{reader.base}>"] if reader.base != session.base else []
    lines += [f"PREFIX {prefix}: <{namespace}>" for prefix, namespace in reader.declared.items()]
    return "\n".join(
        [*lines, f"{Abbreviator(reader.prefixes, reader.base).name(start)} "]
    ), query.path_text
