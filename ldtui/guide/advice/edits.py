"""Changes to a query's text that leave the rest of it as the user wrote it."""

from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

from ldtui.guide.advice.likeness import Guess, Mistake
from ldtui.guide.pacing import paced
from ldtui.query.algebra import Link
from ldtui.query.parsed import Query
from ldtui.query.parser import open_reader
from ldtui.query.prefixes import Abbreviator
from ldtui.query.tokens import Kind, Token
from ldtui.rdf.terms import RDF_TYPE, Term, is_literal
from ldtui.session import Session
from ldtui.support.errors import LdtuiError, QueryError

_LONGEST = 70
_MOST_CURES_TRIED = 40
_MOST_CHARACTERS_TRIED = 100_000
_CLOSERS = {"(": ")", "{": "}", "[": "]"}


class Cure(NamedTuple):
    label: str
    """What it puts in, such as `^dc:creator`, or what it leaves out."""
    query: str
    """The whole new text."""
    verb: str = "try"

    @property
    def offer(self) -> str:
        """What follows "Press c to"."""
        return f"{self.verb} {self.label}"


class _Mention(NamedTuple):
    token: Token
    caret: Token | None


class QueryText:
    def __init__(self, session: Session, text: str) -> None:
        reader = open_reader(text, session.setup.prefixes, session.base)
        reader.declarations()
        self.text = reader.text
        self._prefixes, self._declared = reader.prefixes, reader.declared
        self._body = reader.token.start
        self._session = session
        self._tries_left = min(_MOST_CURES_TRIED, 2 + _MOST_CHARACTERS_TRIED // (len(text) or 1))
        self._mentions: dict[Term, list[_Mention]] = {}
        self._tokens: list[Token] = []
        if reader.at_node():
            # Only the local data could say that an invalid IRI is one of its own.
            with suppress(QueryError):
                reader.node("a start")
        while (token := reader.token).kind != Kind.END:
            caret = next((each for each in self._tokens[-1:] if each.text == "^"), None)
            try:
                term = reader.iri() if reader.at_iri() else RDF_TYPE if token.text == "a" else None
            except QueryError:
                term = None
            if reader.token == token:
                reader.take()
            self._tokens.append(token)
            if term:
                self._mentions.setdefault(term, []).append(_Mention(token, caret))
        # Where two prefixes name one vocabulary, the one that the user chose comes first.
        chosen = (each.text.partition(":")[0] for each in self._tokens if each.kind == Kind.NAME)
        first = {prefix: reader.prefixes[prefix] for prefix in chosen if prefix in reader.prefixes}
        self.names = Abbreviator(first | reader.prefixes, reader.base)
        words = pairwise(each.text.upper() for each in self._tokens)
        self._tests = [
            n for n, two in enumerate(words) if two == ("[", "ASK") or two[0] == "FILTER"
        ]

    async def tried(self, cures: Iterable[Cure]) -> AsyncIterator[tuple[Cure, Query]]:
        """Those that parse, each with its query. Parsing is slow, so the tries run out."""
        async for cure in paced(islice(cures, max(0, self._tries_left))):
            self._tries_left -= 1
            try:
                query = await self._session.read(cure.query)
            except LdtuiError:
                continue
            yield cure, query

    def step(self, predicate: Term, inverse: bool) -> str:
        """With the name that the user gave the predicate."""
        named = (each.token.text for each in self._mentions.get(predicate, ()))
        return "^" * inverse + next(named, self.names.step(predicate, False))

    def is_written(self, link: Link) -> bool:
        """False for a link that the search follows the other way from how it is written."""
        carets = {bool(each.caret) for p in link.predicates for each in self._mentions.get(p, ())}
        return not carets or link.inverse in carets

    def term(self, term: Term) -> str:
        name = self.names.name(term)
        return f"{name[:_LONGEST]}..." if is_literal(term) and len(name) > _LONGEST else name

    def some_of(self, terms: Sequence[Term]) -> str:
        return self.term(terms[0]) + (f" and {len(terms) - 1:,} more" if len(terms) > 1 else "")

    def with_guess(self, typed: Term, guess: Guess) -> Iterator[Cure]:
        """The ways to put the guess in, those that mend the most first. The caller picks one."""
        mentions = self._mentions.get(typed, [])
        name = self.step(guess.predicate, False)
        if guess.mistake is Mistake.SCHEME and not guess.turned and mentions:
            yield from self._with_other_scheme(mentions[0], guess.predicate)
        everywhere = guess.mistake not in (Mistake.DIRECTION, Mistake.SYNONYM)
        for renamed in (True, False) if everywhere else (False,):
            for chosen in mentions:
                inverse = bool(chosen.caret) != guess.turned
                pieces, end = [], 0
                for each in mentions if renamed else [chosen]:
                    start = ((each is chosen and each.caret) or each.token).start
                    pieces += [self.text[end:start], "^" * (inverse and each is chosen), name]
                    end = each.token.end
                yield Cure("^" * inverse + name, "".join(pieces) + self.text[end:])

    def without_a_test(self) -> Iterator[Cure]:
        """The query without each of its tests and FILTERs in turn."""
        for number in self._tests:
            token = self._tokens[number]
            before, after = self.text[: token.start], self.text[self._end_from(number) :]
            kind = "test" if token.text == "[" else "FILTER"
            yield Cure(f"the {kind}", before.rstrip(" ") + after, "leave out")

    def _with_other_scheme(self, mention: _Mention, predicate: Term) -> Iterator[Cure]:
        """One PREFIX line mends every name from a vocabulary that has both http and https IRIs."""
        prefix = mention.token.text.partition(":")[0]
        if mention.token.kind != Kind.NAME:
            return
        old = self._prefixes[prefix]
        new = f"{predicate.partition(':')[0]}:{old.partition(':')[2]}>"
        line = f"PREFIX {prefix}: {new}"
        if prefix not in self._declared:
            yield Cure(line, f"{line}\n{self.text}", "add")
        else:
            head, body = self.text[: self._body], self.text[self._body :]
            yield Cure(line, head.replace(f"<{old}>", new) + body, "use")

    def _end_from(self, number: int) -> int:
        """Where the first bracket from this token on is closed."""
        depth = 0
        for token in self._tokens[number:]:
            depth += (token.text in _CLOSERS) - (token.text in _CLOSERS.values())
            if not depth and token.text in _CLOSERS.values():
                return token.end
        return len(self.text)
