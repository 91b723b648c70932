"""Readies a source for a query, and makes the work that walks it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from ldtui.query import algebra
from ldtui.query.algebra import Pattern, PatternQuery
from ldtui.query.needs import EVERYTHING
from ldtui.query.parser import AnyQuery, Query
from ldtui.query.scope import everything_in
from ldtui.query.syntax import predicates_in
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Source
from ldtui.schedule.work import Work
from ldtui.search.choice import work_for
from ldtui.solve.conditions import Conditioned
from ldtui.solve.ground import Ground
from ldtui.solve.plan import Plan
from ldtui.solve.rows import Joins
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_MOST_NOTICES = 10


def walk(
    query: AnyQuery,
    source: Web | LocalData,
    settings: Settings,
    services: Callable[[], Web] | None = None,
) -> Work:
    """Raises LdtuiError as `plan_for` does. `services` gives the Web, for SERVICE on local data."""
    if isinstance(query, Query) and not query.conditions:
        return work_for(source.begin(query), source, settings)
    query, ground = ready(query, source, settings, services)
    return Conditioned(query, ground) if isinstance(query, Query) else Joins(query, ground)


def ready(
    query: AnyQuery,
    source: Web | LocalData,
    settings: Settings,
    services: Callable[[], Web] | None = None,
) -> tuple[AnyQuery, Ground]:
    """Tells the source where the query starts, and learns how it spells the query's terms."""
    if isinstance(query, Query):
        query, base = source.begin(query), None
        pattern: Pattern = algebra.Filter(algebra.Join(()), query.conditions)
        starts, named = query.starts, _ends(pattern)
        named += (query.target,) if query.target else ()
    else:
        pattern, base, starts, named = query.pattern, query.base, query.starts, ()
    # As with a link, a query that starts on the public Web cannot call on a private address.
    endpoints = _endpoints(pattern)
    if isinstance(source, LocalData):
        spelt = {term: source.spelt(term) for term in (*starts, *named)}
        web = services and _readied(services, endpoints)
    else:
        predicates = set(_predicates_of(pattern))
        spelt = {term: source.spelt(term, predicates) for term in (*starts, *named)}
        if isinstance(query, Query):
            spelt |= {term: (term, ()) for term in starts}
        starts, named = (tuple(spelt[term][0] for term in each) for each in (starts, named))
        source.ready(starts, (*named, *(() if starts else endpoints)))
        web = lambda: source  # noqa: E731
    spellings = {term: new for term, (new, _) in spelt.items()}
    ground = Ground(source, settings, base, spellings, web, _from_literals(source, starts))
    notices = [*getattr(source, "notices", ()), *_few(said for _, said in spelt.values())]
    return replace(query, notices=tuple(dict.fromkeys((*query.notices, *notices)))), ground


def plan_for(query: PatternQuery, source: Web | LocalData | None) -> Plan:
    """Sends nothing. Raises LdtuiError for what a walk cannot do, such as start a pattern."""
    from_literals = source is None or _from_literals(source, query.starts)
    # The steps are made and never run, so they need no Web.
    web = cast("Callable[[], Web]", object)
    ground = Ground(cast(Source, source), Settings(), query.base, {}, web, from_literals)
    return Joins(query, ground).plan


def _from_literals(source: Web | LocalData, starts: Iterable[Term]) -> bool:
    if isinstance(source, LocalData):
        return True
    options, lanes = source.options, (source.lane(start, EVERYTHING) for start in starts)
    is_named = options.via != "documents" and bool(options.endpoints or options.tpfs)
    return is_named or any(lane and lane.knows_inverse for lane in lanes)


def _readied(services: Callable[[], Web], endpoints: tuple[Term, ...]) -> Callable[[], Web] | None:
    made: list[Web] = []

    def web() -> Web:
        if not made:
            made.append(services())
            made[0].ready((), endpoints)
        return made[0]

    return web


def _ends(pattern: Pattern) -> tuple[Term, ...]:
    parts = everything_in(pattern, into_services=False)
    ends = (
        end
        for part in parts
        if isinstance(part, algebra.PathPattern)
        for end in (part.subject, part.object)
    )
    return tuple(end for end in ends if isinstance(end, str) and is_iri(end))


def _endpoints(pattern: Pattern) -> tuple[Term, ...]:
    parts = everything_in(pattern, into_services=False)
    named = (part.endpoint for part in parts if isinstance(part, algebra.Service))
    return tuple(each for each in named if isinstance(each, str))


def _predicates_of(pattern: Pattern) -> Iterator[Term]:
    for part in everything_in(pattern):
        if isinstance(part, algebra.PathPattern | algebra.Documents):
            yield from () if isinstance(part.path, algebra.Variable) else predicates_in(part.path)


def _few(notices: Iterable[tuple[str, ...]]) -> list[str]:
    said = list(dict.fromkeys(text for each in notices for text in each))
    if len(said) > _MOST_NOTICES + 1:
        others = len(said) - _MOST_NOTICES
        said[_MOST_NOTICES:] = [f"{others:,} more terms are not in the data as they are spelt."]
    return said
