"""Changes to a query's text that leave the rest of it as the user wrote it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ldtui.guide.advice.likeness import Guess, Slip
from ldtui.query.parser import open_reader
from ldtui.query.prefixes import Abbreviator
from ldtui.query.syntax import Link
from ldtui.query.tokens import Kind, Token
from ldtui.rdf.terms import RDF_TYPE, Term, is_literal
from ldtui.session import Session
from ldtui.support.errors import QueryError

_LONGEST = 70
_CLOSERS = {"(": ")", "{": "}", "[": "]"}


class Cure(NamedTuple):
    label: str
    """What it puts in, such as `^dc:creator`, or what it leaves out."""
    query: str
    """The whole new text."""


class _Mention(NamedTuple):
    term: Term
    token: Token
    caret: Token | None


class QueryText:
    def __init__(self, session: Session, text: str) -> None:
        reader = open_reader(text, session.setup.prefixes, session.base)
        reader.declarations()
        self.text = reader.text
        self._prefixes, self._declared = reader.prefixes, reader.declared
        self._body = reader.token.start
        self._mentions: list[_Mention] = []
        self._tokens: list[Token] = []
        if reader.at_node():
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
                self._mentions.append(_Mention(term, token, caret))
        # Where two prefixes name one vocabulary, the one that the user chose comes first.
        chosen = (each.token.text.partition(":")[0] for each in self._mentions)
        first = {prefix: reader.prefixes[prefix] for prefix in chosen if prefix in reader.prefixes}
        self.names = Abbreviator(first | reader.prefixes, reader.base)

    def step(self, predicate: Term, inverse: bool) -> str:
        """With the name that the user gave the predicate."""
        named = (each.token.text for each in self._mentions if each.term == predicate)
        return "^" * inverse + next(named, self.names.step(predicate, False))

    def is_written(self, link: Link) -> bool:
        """False for a link that the search follows the other way from how it is written."""
        carets = {bool(each.caret) for each in self._mentions if each.term in link.predicates}
        return not carets or link.inverse in carets

    def term(self, term: Term) -> str:
        name = self.names.name(term)
        return f"{name[:_LONGEST]}..." if is_literal(term) and len(name) > _LONGEST else name

    def some_of(self, terms: Sequence[Term]) -> str:
        return self.term(terms[0]) + (f" and {len(terms) - 1:,} more" if len(terms) > 1 else "")

    def with_guess(self, typed: Term, guess: Guess) -> Iterator[Cure]:
        """The ways to put the guess in, those that mend the most first. The caller picks one."""
        mentions = [each for each in self._mentions if each.term == typed]
        name = self.step(guess.predicate, False)
        if guess.slip is Slip.SCHEME and not guess.turned and mentions:
            yield from self._with_other_scheme(mentions[0], guess.predicate)
        everywhere = guess.slip not in (Slip.DIRECTION, Slip.SYNONYM)
        for renamed in (True, False) if everywhere else (False,):
            for chosen in mentions:
                inverse = bool(chosen.caret) != guess.turned
                text = self.text
                for each in reversed(mentions):
                    if each is chosen:
                        start = (each.caret or each.token).start
                        text = f"{text[:start]}{'^' * inverse}{name}{text[each.token.end :]}"
                    elif renamed:
                        text = text[: each.token.start] + name + text[each.token.end :]
                yield Cure("^" * inverse + name, text)

    def without_a_test(self) -> Iterator[Cure]:
        """The query without each of its tests and FILTERs in turn."""
        for number, token in enumerate(self._tokens):
            following = [each.text.upper() for each in self._tokens[number : number + 2]]
            if following == ["[", "ASK"] or following[0] == "FILTER":
                before, after = self.text[: token.start], self.text[self._end_from(number) :]
                kind = "test" if token.text == "[" else "FILTER"
                yield Cure(f"leave the {kind} out", before.rstrip(" ") + after)

    def _with_other_scheme(self, mention: _Mention, predicate: Term) -> Iterator[Cure]:
        """One PREFIX line mends every name from a vocabulary that has both http and https IRIs."""
        prefix = mention.token.text.partition(":")[0]
        if mention.token.kind != Kind.NAME:
            return
        old = self._prefixes[prefix]
        new = f"{predicate.partition(':')[0]}:{old.partition(':')[2]}>"
        line = f"PREFIX {prefix}: {new}"
        if prefix not in self._declared:
            yield Cure(line, f"{line}\n{self.text}")
        else:
            head, body = self.text[: self._body], self.text[self._body :]
            yield Cure(line, head.replace(f"<{old}>", new) + body)

    def _end_from(self, number: int) -> int:
        """Where the first bracket from this token on is closed."""
        depth = 0
        for token in self._tokens[number:]:
            depth += (token.text in _CLOSERS) - (token.text in _CLOSERS.values())
            if not depth and token.text in _CLOSERS.values():
                return token.end
        return len(self.text)
