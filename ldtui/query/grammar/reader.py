"""A cursor over a query's tokens that reads terms and declarations, and words the errors."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TypeVar

from ldtui.query.grammar.own_data import Data, invalid_iri_in, invalid_literal_in, other_predicate
from ldtui.query.grammar.typed_names import (
    CURLY_QUOTES,
    WIKIDATA_ID,
    Boldness,
    Place,
    extent,
    is_title,
)
from ldtui.query.prefixes import BUILT_IN_PREFIXES, GEOSPARQL
from ldtui.query.tokens import Kind, Token, tokenize
from ldtui.rdf import terms
from ldtui.rdf.terms import XSD, Term
from ldtui.support.errors import END_OF_QUERY, QueryError

_Parsed = TypeVar("_Parsed")


def open_reader(
    text: str,
    prefixes: Mapping[str, str] | None,
    base: str | None,
    boldness: Boldness = Boldness.LONGER,
) -> Reader:
    own = prefixes or {}
    inherited = {**own, **BUILT_IN_PREFIXES, **own}
    return Reader(text.removeprefix("\ufeff"), inherited, base, boldness)


def reading(
    text: str,
    prefixes: Mapping[str, str] | None,
    base: str | None,
    parse: Callable[[Reader], _Parsed],
) -> _Parsed:
    """Reads names as SPARQL does, and only if that fails as the longer ones that were typed."""
    reader = open_reader(text, prefixes, base, Boldness.AS_SPARQL)
    try:
        return parse(reader)
    except QueryError:
        if reader.strict or not reader.doubts_a_name:
            raise
    try:
        return parse(open_reader(text, prefixes, base, Boldness.LONGER))
    except QueryError:
        with suppress(QueryError):
            return parse(open_reader(text, prefixes, base, Boldness.PAST_HASHES))
        raise


class Reader:
    def __init__(
        self, text: str, prefixes: Mapping[str, str], base: str | None, boldness: Boldness
    ) -> None:
        self.text = text
        self.base = base
        self.declared: dict[str, str] = {}
        self.notices: dict[str, None] = {}
        self.doubts_a_name = False
        self.strict = False
        """Whether to refuse all that SPARQL does."""
        self.data: Data | None = None
        self._boldness = boldness
        self._inherited = prefixes
        # Tokens are cut only as they are needed, since a name may turn out to be longer.
        self._rest = tokenize(text)
        self._tokens: list[Token] = []
        self._spellings: dict[int, str] = {}
        self._position = 0
        self._from_turtle: Token | None = None
        self._longer_name: tuple[Token, str] | None = None

    @property
    def prefixes(self) -> dict[str, str]:
        """Those in force, with the query's own first."""
        return {**self.declared, **self._inherited, **self.declared}

    @property
    def token(self) -> Token:
        at = self._position
        return self._tokens[at] if at < len(self._tokens) else self.peek(0)

    @property
    def position(self) -> int:
        return self._position

    def peek(self, ahead: int) -> Token:
        tokens = self._tokens
        while len(tokens) <= self._position + ahead:
            token = next(self._rest, Token(Kind.END, "", tokens[-1].end if tokens else 0))
            if token.kind != Kind.COMMENT:
                tokens.append(token)
        return tokens[self._position + ahead]

    def go_back(self, position: int) -> None:
        self._position = position

    def recut(self, kind: Kind, end: int) -> None:
        """Makes the current token end elsewhere."""
        start = self.token.start
        self._tokens[self._position :] = [Token(kind, self.text[start:end], start)]
        self._rest = tokenize(self.text, end)

    def taken_since(self, position: int) -> list[Token]:
        """Each with its text as `respell` left it, and IRIs in full."""
        return [
            token._replace(text=self._spellings.get(index, token.text))
            for index, token in enumerate(self._tokens[position : self._position], position)
        ]

    def respell(self, position: int, text: str, end: int | None = None) -> None:
        """In what is passed on to other engines, `text` stands for all taken since `position`."""
        self._spellings |= dict.fromkeys(range(position, end or self._position), "")
        self._spellings[position] = text

    @property
    def taken_up_to(self) -> int:
        return self._tokens[self._position - 1].end if self._position else 0

    def respell_last(self, addition: str) -> None:
        [token] = self.taken_since(self._position - 1)
        self.respell(self._position - 1, token.text + addition)

    def take(self) -> Token:
        token = self.token
        self._position += token.kind != Kind.END
        return token

    def at(self, *texts: str) -> bool:
        """Keywords are given in capitals and match in any case."""
        return self.token.text.upper() in texts

    def accept(self, *texts: str) -> bool:
        found = self.at(*texts)
        self._position += found
        return found

    def expect(self, text: str, expected: str | None = None) -> None:
        if not self.accept(text):
            raise self.expected(expected or f"'{text}'")

    def error(self, message: str, token: Token | None = None) -> QueryError:
        return QueryError(message, self.text, (token or self.token).start)

    def tolerate(self, what: str, token: Token | None = None) -> None:
        """For what SPARQL refuses and some endpoint accepts."""
        if self.strict:
            raise self.error(f"SPARQL does not allow {what}; ldtui does without --standard", token)

    def check_tokens(self) -> None:
        if self.strict and self._from_turtle:
            self.tolerate("a declaration as Turtle writes it", self._from_turtle)
        for token in self._tokens if self.strict else ():
            if token.kind == Kind.URL:
                self.tolerate("a URL without '<' and '>'", token)

    def expected(self, what: str) -> QueryError:
        token = self.token
        if token.kind == Kind.END:
            found = END_OF_QUERY
        elif token.text == "<":
            found = "an IRI that is not closed by '>', or holds a space or one of \"{}|^`\\"
        elif token.text in ("'", '"'):
            found = "a string that is not closed"
        elif token.kind == Kind.URL:
            found = "a bare URL; write it between '<' and '>'"
        elif token.text in CURLY_QUOTES:
            found = f"the curly quote {token.text}; type a straight one, \" or '"
        elif not token.text.isprintable():
            found = ascii(token.text[:40])
        else:
            found = f"'{token.text[:40]}'"
        return self.error(f"expected {what}, found {found}{self._cure(token)}")

    def _cure(self, token: Token) -> str:
        if WIKIDATA_ID.fullmatch(token.text.upper()):
            prefix = "wdt" if token.text[0] in "Pp" else "wd"
            return f"; for Wikidata's, write {prefix}:{token.text.upper()}"
        if self._longer_name and token.kind != Kind.END:
            name, full = self._longer_name
            if name.start < token.start < name.end:
                return f"; if {name.text} is one name, write {full}"
        return ""

    def declarations(self) -> None:
        while self.at("PREFIX", "@PREFIX", "BASE", "@BASE", "VERSION"):
            if (keyword := self.take()).text.upper() == "VERSION":
                self._version()
            elif keyword.text.upper().endswith("BASE"):
                self.base = self._bracketed_iri()
            else:
                prefix, colon, local = self.token.text.partition(":")
                if self.token.kind != Kind.NAME or local or not colon:
                    raise self.expected("a prefix such as 'ex:'")
                self.take()
                self.declared[prefix] = self._bracketed_iri()
            if self.accept(".") or keyword.kind == Kind.AT_WORD:
                self._from_turtle = keyword

    def _version(self) -> None:
        if self.token.kind != Kind.STRING or self.token.text[:3] in ('"""', "'''"):
            raise self.expected('a version in quotes, such as "1.2"')
        if (version := self.take().text)[1:-1] not in ("1.1", "1.2", "1.2-basic"):
            self.notices[f"VERSION {version[:40]} is not known, so it is read as SPARQL 1.2"] = None

    def at_iri(self) -> bool:
        return self.token.kind in (Kind.IRI, Kind.NAME)

    def iri(self, place: Place = Place.PREDICATE) -> Term:
        if not self.at_iri():
            raise self.expected("an IRI")
        position = self._position
        term = f"<{self._bracketed_iri() if self.token.kind == Kind.IRI else self._name(place)}>"
        self.respell(position, term)
        return term

    def predicate(self) -> Term:
        term = self.iri()
        if self.data is None or (spelt := self.data.predicate_spelt(term)) == term:
            return term
        self.notices[other_predicate(term, spelt)] = None
        return spelt

    @contextmanager
    def apart_from_the_data(self) -> Iterator[None]:
        data, self.data = self.data, None
        try:
            yield
        finally:
            self.data = data

    def _name(self, place: Place) -> str:
        first = self.token
        prefix, _, local = first.text.partition(":")
        namespace = self.declared.get(prefix, self._inherited.get(prefix))
        if namespace is None:
            raise self.error(f"unknown prefix '{prefix}:'; {self._advice(prefix)}")
        if first.text == "geo:wktLiteral" and "geo" not in self.declared:
            namespace = GEOSPARQL  # Wikidata's `geo:` is not ours, and is used only for this.

        def address(end: int) -> str:
            return namespace + self.text[first.end - len(local) : end].replace("\\", "")

        title = is_title(namespace)
        certain, plausible, possible = extent(
            self.text, first, place, title=title, hashes=self._boldness == Boldness.PAST_HASHES
        )
        self.doubts_a_name |= plausible > first.end
        # The short form is not SPARQL, so there `dbr:Yahoo! dbo:p` can mean what it seems to.
        if self._boldness == Boldness.AS_SPARQL and place not in (Place.START, Place.TARGET):
            certain = first.end
        if certain > first.end:
            self.recut(Kind.NAME, certain)
        token = self.take()
        if plausible > certain:
            longer = self.text[first.start : plausible]
            self.notices[
                f"{longer} was read as SPARQL reads it, with the name ending at {token.text}; "
                f"if it is all one name, write <{address(plausible)}>"
            ] = None
        elif not title and re.match(r"[,/;][^\W_]", self.text[first.end : certain]):
            self.notices[f"{token.text} was read as one name, <{address(certain)}>"] = None
        if possible > certain:
            whole = Token(Kind.NAME, self.text[first.start : possible], first.start)
            self._longer_name = whole, f"<{address(possible)}>"
        return self._resolved(address(certain), token)

    def at_node(self) -> bool:
        literal_or_url = self.token.kind in (Kind.URL, Kind.STRING, Kind.NUMBER)
        return literal_or_url or self.at_iri() or self.at("TRUE", "FALSE")

    def node(self, expected: str, place: Place = Place.START) -> Term:
        """An IRI, a URL pasted without its brackets, or a literal."""
        if not self.at_node():
            raise self.expected(expected)
        if self.at_iri():
            return self.iri(place)
        position, token = self._position, self.take()
        if token.kind == Kind.URL:
            self.respell(position, term := f"<{self._resolved(token.text, token)}>")
            return term
        if token.kind == Kind.WORD:
            self.respell(position, token.text.lower())
            return terms.literal(token.text.lower(), datatype=f"{XSD}boolean")
        if token.kind == Kind.NUMBER:
            kind = "decimal" if "." in token.text else "integer"
            kind = "double" if "e" in token.text.lower() else kind
            return terms.literal(token.text, datatype=XSD + kind)
        return self._string(token)

    def whole_number(self, expected: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", self.token.text):
            raise self.expected(expected)
        return int(self.take().text)

    def _string(self, token: Token) -> Term:
        quotes = 3 if token.text[:3] in ('"""', "'''") else 1
        position = self._position - 1
        language = self.take().text[1:] if self.token.kind == Kind.AT_WORD else None
        datatype = self.iri()[1:-1] if not language and self.accept("^^") else None
        try:
            text = terms.unescape_strictly(token.text[quotes:-quotes])
            # Some servers undo \u before they look for the string's end.
            self.respell(position, terms.literal(text), position + 1)
            return terms.literal(text, language, datatype)
        except ValueError as error:
            ending = f"@{language.lower()}" if language else f"^^<{datatype}>"
            if term := invalid_literal_in(self.data, token.text[quotes:-quotes], ending):
                return term
            raise self.error(f"not a valid literal: {error}", token) from None

    def _bracketed_iri(self) -> str:
        if self.token.kind != Kind.IRI:
            raise self.expected("an IRI between '<' and '>'")
        token = self.take()
        return self._resolved(token.text[1:-1], token)

    def _resolved(self, reference: str, token: Token) -> str:
        if self.base is None and ":" not in reference:
            raise self.error(
                f"{token.text} is relative; add a BASE line or write it in full", token
            )
        try:
            return terms.resolve(terms.unescape_strictly(reference), self.base)
        except ValueError as error:
            if address := invalid_iri_in(self.data, reference):
                return address
            raise self.error(f"{token.text} is not a valid IRI: {error}", token) from None

    def _advice(self, prefix: str) -> str:
        declare = f"declare it with PREFIX {prefix}: <...>"
        close = difflib.get_close_matches(prefix.lower(), self.prefixes, n=1, cutoff=0.5)
        return f"did you mean '{close[0]}:'? If not, {declare}" if close else declare
