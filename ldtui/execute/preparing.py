"""Tells a source where a query starts, and learns what the planner needs to know of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ldtui.plan.costs import Facts
from ldtui.plan.observations import Observations
from ldtui.plan.rewrite import filter_constants
from ldtui.query import algebra
from ldtui.query.algebra import Path, Pattern
from ldtui.query.expression import EQUALITIES, Call, Variable, subtrees
from ldtui.query.grammar.own_data import other_predicate
from ldtui.query.needs import EVERYTHING
from ldtui.query.parsed import Query
from ldtui.query.paths import predicates_in, tests_in
from ldtui.query.scope import everything_in, expressions_of
from ldtui.rdf.terms import Term, is_iri
from ldtui.sources.local.aliases import spelt_in_all
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web


def ready(query: Query, source: Web | LocalData) -> tuple[Query, Facts]:
    """The query gains the notices about its terms, and one path's ends are respelt."""
    pattern, starts, named = query.pattern, query.starts, []
    if query.path:
        query = source.begin(query)
        assert query.path is not None
        pattern, starts = algebra.Filter(algebra.Join(()), query.path.conditions), query.starts
        named = [*_ends(pattern), *filter(None, [query.path.target])]
    unspelt = [*(() if query.path else starts), *named]
    paths = [query.path.path] if query.path else []
    tests = [test for path in (*paths, *_paths(pattern)) for test in tests_in(path)]
    tested = [end for test in tests for end in _ends(test.pattern)]
    if isinstance(source, LocalData):
        patterns = [pattern, *(test.pattern for test in tests)]
        servers = set(endpoints_in(pattern))
        unspelt = [term for term in unspelt if term not in servers]
        spellings, notices = _spelt_in_data(source, patterns, unspelt, tested)
        notices = (*query.notices, *source.notices, *notices)
        query = replace(query, notices=tuple(dict.fromkeys(notices)))
    else:
        predicates = {each for path in _paths(pattern) for each in predicates_in(path)}
        spelt = ((term, source.spelt(term, predicates)[0]) for term in (*unspelt, *tested))
        spellings = {term: new for term, new in spelt if new != term}
        starts = tuple(spellings.get(term, term) for term in starts)
        # As with a link, a query that starts on the public Web cannot call on a private address.
        held = () if query.path else filter_constants(pattern)
        starts = starts or tuple(held)
        trusted = [*named, *held, *(() if starts else endpoints_in(pattern))]
        source.ready(starts, [spellings.get(term, term) for term in trusted])
        source.compare_by_value(query)
    return query, facts_of(source, starts, spellings)


def _spelt_in_data(
    data: LocalData, patterns: list[Pattern], starts: list[Term], tested: list[Term]
) -> tuple[dict[Term, Term], tuple[str, ...]]:
    """What the data calls the query's IRIs, and the notices. Only a start's absence gets one."""
    parts = [part for each in patterns for part in everything_in(each, into_services=False)]
    trees = (tree for part in parts for e in expressions_of(part) for tree in subtrees(e.tree))
    tests = (tree for tree in trees if isinstance(tree, Call) and tree.function in EQUALITIES)
    compared = [t for test in tests for t in test.arguments if isinstance(t, str) and is_iri(t)]
    predicates: dict[Term, Term] = {}
    if any(isinstance(p, algebra.PathPattern) and isinstance(p.path, Variable) for p in parts):
        ends = {end for each in patterns for end in _ends(each)}
        values = (term for term in (*starts, *compared) if term not in ends)
        spelt = ((term, data.predicate_spelt(term)) for term in values if not data.mentions(term))
        predicates = {term: new for term, new in spelt if data.estimate(None, new, None)}
    quiet = spelt_in_all(data.documents, [*tested, *compared])[0]
    aliased = (term for term in compared if term in quiet)
    nodes = (term for term in (*starts, *aliased) if term not in predicates)
    spellings, notices = spelt_in_all(data.documents, nodes)
    predicates = {term: new for term, new in predicates.items() if new != term}
    said = (other_predicate(term, new) for term, new in predicates.items())
    return quiet | spellings | predicates, (*notices, *said)


def facts_of(
    source: Web | LocalData, starts: Iterable[Term], spellings: Mapping[Term, Term] | None = None
) -> Facts:
    if isinstance(source, LocalData):
        return Facts(source, True, spellings or {})
    options, lanes = source.options, (source.lane(start, EVERYTHING) for start in starts)
    is_named = options.via != "documents" and bool(options.endpoints or options.tpfs)
    from_literals = is_named or any(lane and lane.knows_inverse for lane in lanes)
    homes = {lane.name for lane in map(source.endpoint_for, starts) if lane}
    homes = homes or set(options.endpoints.values() if options.via != "documents" else ())
    endpoint, seen = (
        homes.pop() if len(homes) == 1 else None,
        Observations(source, source.server_of, starts),
    )
    return Facts(None, from_literals, spellings or {}, endpoint=endpoint, seen=seen)


def endpoints_in(pattern: Pattern) -> tuple[Term, ...]:
    """Those that the query itself names, also by way of VALUES or BIND."""
    parts = list(everything_in(pattern, into_services=False))
    named = [part.endpoint for part in parts if isinstance(part, algebra.Service)]
    for variable in (each for each in named if isinstance(each, Variable)):
        for part in parts:
            if isinstance(part, algebra.Values) and variable.name in part.variables:
                column = part.variables.index(variable.name)
                named += filter(None, (row[column] for row in part.rows))
            elif isinstance(part, algebra.Extend) and part.variable == variable.name:
                tree = part.expression.tree
                named += [tree] if isinstance(tree, str | Variable) and tree not in named else []
    return tuple(each for each in named if isinstance(each, str))


def _ends(pattern: Pattern) -> Iterator[Term]:
    for part in everything_in(pattern, into_services=False):
        if isinstance(part, algebra.PathPattern):
            yield from (
                end for end in (part.subject, part.object) if isinstance(end, str) and is_iri(end)
            )


def _paths(pattern: Pattern) -> Iterator[Path]:
    for part in everything_in(pattern):
        if isinstance(part, algebra.PathPattern | algebra.Documents) and not isinstance(
            part.path, Variable
        ):
            yield part.path
