"""Writes the query that connects two things."""

import re
from typing import NamedTuple

from ldtui.guide.find.naming import names_in
from ldtui.rdf.terms import RDF_TYPE, Term, literal
from ldtui.session import Session
from ldtui.support.errors import LdtuiError

_COMPARISON = re.compile(r"(<[^<>\s]*>|[^\s<>=!]+)\s*(<=|>=|!=|<|>|=)\s*(\S.*)")


class Wishes(NamedTuple):
    routes: int = 1
    max_degree: int | None = None
    condition: str = ""
    """On the nodes between the ends: `PREDICATE >= VALUE`, or a pattern about ?node."""


def connection(session: Session, start: Term, target: Term, wishes: Wishes | None = None) -> str:
    """A query along any link in either direction, but for types and literals. Raises LdtuiError."""
    routes, most, condition = wishes or Wishes()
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
    links = "|".join(names.step(each, inverse) for each in types for inverse in (False, True))
    is_thing = f"[ASK {{ FILTER(!isLiteral(?node)){within} }}]"
    tests = [f"[MAX_DEGREE {most}]"] * bool(most) + _condition_tests(session, condition.strip())
    path = f"(!({links}){is_thing})*"
    if tests and start != target:
        # The last step is apart, so that the ends are not tested. The test that needs no request
        # stands on both sides, so that it comes first from either end.
        between = "".join(f"\n    {test}" for test in (*tests, is_thing))
        path = f"(!({links}){is_thing}{between})*\n  /!({links})"
    if routes > 1:
        path = f"DIVERSE {routes} ACYCLIC ({path} AS ?route)"
    return f"{note}{names.name(start)}\n  {path}\n  {names.name(target)}"


def _condition_tests(session: Session, condition: str) -> list[str]:
    if not condition:
        return []
    if "?node" in condition:
        test = f"[ASK {{ {condition} }}]"
    elif comparison := _COMPARISON.fullmatch(condition):
        predicate, operator, value = comparison.groups()
        own = "?v"
        if re.fullmatch(r"\d{4}", value):  # A year is compared with dates too.
            own = "IF(isNumeric(?v), ?v, xsd:integer(SUBSTR(STR(?v), 1, 4)))"
        # A node with no such value passes: an author has no year, though a paper has.
        fails = f"!COALESCE({own} {operator} {value}, false)"
        test = f"[ASK {{ FILTER NOT EXISTS {{ ?node {predicate} ?v\n      FILTER({fails}) }} }}]"
    else:
        raise LdtuiError("a condition is like dcterms:issued >= 2010, or a pattern about ?node")
    try:
        session.parse(f"<urn:start> a{test}")
    except LdtuiError as error:
        raise LdtuiError(f"in the condition: {getattr(error, 'message', error)}") from None
    return [test]
