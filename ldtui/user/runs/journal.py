"""What a run read and answered, as lines of JSON that are only ever added to.

A line has `documents` (URL, whether pooled, and terms, three to a triple), `descriptions` (term,
needs, its documents' places in the file, failures, spelling, notices), `answers` (key, requests,
cost, seconds), `replies` (key, status, headers, body), `listings` (one for each description, or
null; worked out anew if a line has none) and `undescribed` (a blank node, and why its document
lacks its links). So any number of whole lines is a run that can go on.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from math import inf
from pathlib import Path
from sys import intern
from typing import Any, TypeAlias, get_args

from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_blank, with_blanks_renamed
from ldtui.schedule.source import Description, Listing, Sought
from ldtui.search.results import Result
from ldtui.sources.pods.vocabulary import SEE_ALSO
from ldtui.sources.remembered import Memory, needs_key
from ldtui.support.request_log import Failure, Reply

_KEPT_BLANK = "_:kept"
_Described: TypeAlias = tuple[tuple[Term, str], Description]
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


@dataclass
class Journal:
    documents: dict[Document, int] = field(default_factory=dict)
    described: dict[tuple[Term, str], Description] = field(default_factory=dict)
    answers: list[tuple[str, int, int, float]] = field(default_factory=list)
    """Those that it was read with."""
    lines: int = 0
    size: int = 0
    """The bytes of its whole lines."""
    replies: dict[str, Reply] = field(default_factory=dict)
    """Those that it was read with."""

    def __post_init__(self) -> None:
        self._blanks = f"{_KEPT_BLANK}{self.lines}x"
        self._draft: dict[str, list[Any]] = {}
        self._turns = {key: turn for turn, key in enumerate(self.described)}

    def add_description(self, term: Term, needs: Needs, description: Description) -> None:
        key = self._term(term), needs_key(needs)
        known, description = self.described.get(key), description._replace(searched=())
        if known != description and (description.listing or not (known and known.listing)):
            self.described[key] = description
            places = [self._place(document) for document in description.documents]
            rest = description.failures, description.spelling, description.notices
            self._draft.setdefault("descriptions", []).append([*key, places, *rest])
            self._draft.setdefault("listings", []).append(description.listing)

    def add_undescribed(self, blank: Term, failure: Failure) -> None:
        self._draft.setdefault("undescribed", []).append([self._term(blank), *failure])

    def add_answer(self, found: Result) -> None:
        row = [self.key(found), found.requests, found.cost, round(found.seconds, 3)]
        self._draft.setdefault("answers", []).append(row)

    def add_reply(self, key: str, reply: Reply) -> None:
        status, headers, body = reply
        row = [key, status, dict(headers), body.decode(errors="surrogateescape")]
        self._draft.setdefault("replies", []).append(row)

    def key(self, found: Result) -> str:
        if found.ends:
            return self._term(found.term)
        return " ".join(f"?{name} {self._term(v)}" for name, v in sorted(found.values.items()))

    def turn(self, term: Term, needs: Needs) -> float:
        return self._turns.get((term, needs_key(needs)), inf)

    def next_line(self) -> bytes:
        draft, self._draft = self._draft, {}
        line = _encode(draft).encode() + b"\n" if draft else b""
        self.size += len(line)
        return line

    def _place(self, document: Document) -> int:
        if document not in self.documents:
            self.documents[document] = len(self.documents)
            terms = [self._term(t) if "_:" in t else t for t in chain.from_iterable(document)]
            self._draft.setdefault("documents", []).append([document.url, document.pooled, terms])
        return self.documents[document]

    def _term(self, term: Term) -> Term:
        """The next process numbers its blank nodes from the start again, so these get new names."""
        return with_blanks_renamed(
            term, lambda blank: blank if blank.startswith(_KEPT_BLANK) else self._blanks + blank[2:]
        )


def read_journal(path: Path, report: Callable[[float], None]) -> tuple[Journal, Memory, bool]:
    """Reads up to the first line that is not whole, and says whether anything came after that.

    `report` is told the share that has been read. Raises OSError.
    """
    memory, lines, size = Memory(), 0, 0
    documents: list[Document] = []
    described: dict[tuple[Term, str], Description] = {}
    answers: list[tuple[str, int, int, float]] = []
    replies: dict[str, Reply] = {}
    damaged = False
    with path.open("rb") as file:
        total = path.stat().st_size
        for line in file:
            if not line.endswith(b"\n"):
                break
            try:
                record = json.loads(line)
                new = [_document(*each) for each in record.get("documents", ())]
                documents += new
                found = [_description(documents, *each) for each in record.get("descriptions", ())]
                found = _with_listings(found, record.get("listings"))
                answers += [(key, n, cost, at) for key, n, cost, at in record.get("answers", ())]
                replies.update(_reply(*each) for each in record.get("replies", ()))
                for blank, *failure in record.get("undescribed", ()):
                    memory.undescribed[blank] = Failure(*failure)
            except (ValueError, TypeError, LookupError, AttributeError):
                damaged = True
                break
            described.update(found)
            if _KEPT_BLANK.encode() in line:
                for document in new:
                    memory.add_home(document)
            lines, size = lines + 1, size + len(line)
            report(size / max(total, size))
            whole = len(documents)
    for (term, needs), description in described.items():
        memory.add(term, needs, description)
    places = {each: place for place, each in enumerate(documents[:whole] if lines else ())}
    return Journal(places, described, answers, lines, size, replies), memory, damaged


def _document(url: str, pooled: bool, terms: list[str]) -> Document:
    each = map(intern, terms)
    return Document(url, zip(each, each, each, strict=True), pooled=pooled)


def _reply(key: str, status: int, headers: dict[str, str], body: str) -> tuple[str, Reply]:
    return key, (int(status), dict(headers), body.encode(errors="surrogateescape"))


def _description(
    documents: list[Document],
    term: Term,
    needs: str,
    places: list[int],
    failures: list[list[str]],
    spelling: Term | None,
    notices: list[str],
) -> _Described:
    own = tuple([documents[place] for place in places])
    failed = tuple([Failure(*each) for each in failures])
    return (intern(term), intern(needs)), Description(own, True, failed, spelling, tuple(notices))


def _with_listings(found: list[_Described], listings: list[Any] | None) -> list[_Described]:
    if listings is None:
        read = [_inferred_listing(*key, description) for key, description in found]
    else:
        read = [each and _listing(*each) for each in listings]
    return [(key, d._replace(listing=each)) for (key, d), each in zip(found, read, strict=True)]


def _listing(sought: Sought, own: int, found: list[Term], linked: bool) -> Listing:
    if sought not in get_args(Sought):
        raise ValueError(sought)
    return Listing(sought, int(own), tuple(found), linked)


def _inferred_listing(term: Term, needs: str, description: Description) -> Listing | None:
    documents = description.documents
    if " ^  ^ " in needs or is_blank(term) or not documents or documents[0].pooled:
        return None
    if any("at a WebID searched" in notice for notice in description.notices):
        return Listing.of("pod", description.spelling or term, documents)
    if len(documents) > 1 and any(p == SEE_ALSO for p, _ in documents[0].links(term, False)):
        return Listing.of("see-also", term, documents)
    return Listing("host", len(documents))
