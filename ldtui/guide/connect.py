"""Writes the query that connects two things, and rewrites it to get around a hub."""

from ldtui.guide.find.naming import names_in
from ldtui.query.parsed import Query
from ldtui.query.prefixes import Abbreviator
from ldtui.query.tokens import Kind, Token, tokenize
from ldtui.rdf.terms import RDF_TYPE, Term, is_iri, literal
from ldtui.session import Session
from ldtui.support.errors import LdtuiError

_NO_LITERAL = ["!", "ISLITERAL", "(", "?NODE", ")"]
_LEFT_OUT = ["&", "&", "?NODE", "NOT", "IN", "("]


def connection(session: Session, start: Term, target: Term) -> str:
    """A query along any link in either direction, but for types and literals."""
    names, types, note, within = names_in(session), [RDF_TYPE], "", ""
    for publisher in session.setup.web.publishers:
        owns = [
            end.startswith((f"<{publisher.iris}", *(f"<{a}" for a in publisher.aliases)))
            for end in (start, target)
        ]
        types += [f"<{each}>" for each in publisher.types if any(owns)]
        # Its things all link to other hosts, where a search cannot go on from both ends.
        if all(owns) and publisher.endpoint and not session.is_local:
            note = f"# The search keeps to the things of {publisher.name}, by the test STRSTARTS.\n"
            within = f"\n    FILTER(STRSTARTS(STR(?node), {literal(publisher.iris)}))"
    links = "|".join(_both_ways(names, each) for each in types)
    return (
        f"{note}{names.name(start)}\n"
        f"  (!({links})[ASK {{ FILTER(!isLiteral(?node)){within} }}])*\n"
        f"  {names.name(target)}"
    )


def is_connection(query: Query) -> bool:
    """Whether nodes and predicates can be left out of it. It may have been edited."""
    try:
        _Connection(query)
    except LdtuiError:
        return False
    return True


def without_predicate(session: Session, text: str, predicate: Term) -> str:
    """Raises LdtuiError."""
    found = _Connection(session.parse(text))
    return found.inserting(found.links_end, f"|{_both_ways(found.query.names, predicate)}")


def without_node(session: Session, text: str, node: Term) -> str:
    """Raises LdtuiError."""
    found = _Connection(session.parse(text))
    name = found.query.names.name(node)
    if node in found.ends:
        raise LdtuiError(f"{name} is an end of the connection, so it cannot be left out")
    if not is_iri(node):
        raise LdtuiError("a query cannot name a blank node; leave out its predicate instead")
    after = found.test_end + 1
    if found.words[after : after + len(_LEFT_OUT)] == _LEFT_OUT:
        last = found.words.index(")", after) - 1
        return found.inserting(last, name if found.words[last] == "(" else f", {name}")
    return found.inserting(found.test_end, f" && ?node NOT IN ({name})")


class _Connection:
    """A query's tokens, with the last of its list of predicates and of its test for literals."""

    def __init__(self, query: Query) -> None:
        refusal = LdtuiError("only a query that connects two things can leave a step out")
        if not (query.path and query.path.target and "isliteral" in query.text.lower()):
            raise refusal
        self.query, self.ends = query, (*query.path.starts, query.path.target)
        self._tokens: list[Token] = [t for t in tokenize(query.text) if t.kind != Kind.COMMENT]
        self.words = [token.text.upper() for token in self._tokens]
        links, test = self._index_of(["!", "("]), self._index_of(_NO_LITERAL)
        if links is None or test is None or links > test or self.words[links + 2] == ")":
            raise refusal
        self.links_end = self.words.index(")", links) - 1
        self.test_end = test + len(_NO_LITERAL) - 1

    def inserting(self, after: int, addition: str) -> str:
        text, place = self.query.text, self._tokens[after].end
        return text[:place] + addition + text[place:]

    def _index_of(self, words: list[str]) -> int | None:
        places = range(len(self.words))
        return next((at for at in places if self.words[at : at + len(words)] == words), None)


def _both_ways(names: Abbreviator, predicate: Term) -> str:
    return f"{names.step(predicate, False)}|{names.step(predicate, True)}"
