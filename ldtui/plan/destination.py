"""Whether a query goes whole to one endpoint, and to which. Deciding sends nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from ldtui.plan.engine_faults import fault_of
from ldtui.plan.graphs import chooses_graphs
from ldtui.plan.planner import Plan
from ldtui.query import wikidata
from ldtui.query.algebra import Link, PathPattern, Service
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.paths import predicates_in
from ldtui.query.prefixes import BUILT_IN_PREFIXES, built_in
from ldtui.query.scope import everything_in
from ldtui.query.selectors import SelectedPaths
from ldtui.rdf.terms import RDF_TYPE, Term
from ldtui.schedule.settings import Settings
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane
    from ldtui.sources.web import Web

_WIKIDATA_ITEM = built_in("wd:Q1")
_ABOUT = built_in("schema:about")
_CLASSIFIERS = {RDF_TYPE, built_in("schema:isPartOf")}
_VOCABULARIES = tuple(
    f"<{namespace}"
    for prefix, namespace in BUILT_IN_PREFIXES.items()
    if prefix not in ("wd", "dbr", "dbc", "yago")
)
_LEADING_OUT = {
    *map(built_in, ("owl:sameAs", "schema:sameAs", "rdfs:seeAlso", "owl:imports")),
    *map(built_in, ("skos:exactMatch", "skos:closeMatch", "wdt:P2888")),
}


class Destination(NamedTuple):
    endpoint: EndpointLane | None
    """None if the query is to be walked."""
    reason: str


def decide(query: Query, source: Web | LocalData, settings: Settings, plan: Plan) -> Destination:
    """Raises LdtuiError for a query that can be neither walked nor sent."""
    if not isinstance(source, LocalData):
        found = _on_the_web(query, source, settings, walkable=not plan.obstacle)
    elif settings.plan == "send":
        raise LdtuiError("the query cannot be sent: local data has no endpoint")
    else:
        found = Destination(None, "the data is local")
    if found.endpoint is None and plan.obstacle:
        had_a_choice = settings.plan != "walk" and not source.local
        raise LdtuiError(plan.obstacle + f"\nNor can it be sent: {found.reason}" * had_a_choice)
    return found


def _on_the_web(query: Query, web: Web, settings: Settings, *, walkable: bool) -> Destination:
    if settings.plan == "walk":
        return Destination(None, "--plan walk asks for that")
    survey = _Survey(query, web)
    if obstacle := survey.why_not_possible():
        if settings.plan == "send":
            raise LdtuiError(f"the query cannot be sent: {obstacle}")
        return Destination(None, obstacle)
    [endpoint] = survey.endpoints
    if settings.plan == "send":
        return Destination(endpoint, "--plan send asks for that")
    if not walkable:
        return Destination(endpoint, "it cannot be walked")
    if drawback := survey.why_not_best(endpoint, settings):
        return Destination(None, drawback)
    return Destination(endpoint, "its constants all lie there")


class _Survey:
    def __init__(self, query: Query, web: Web) -> None:
        self._query, self._web = query, web
        self._parts = list(everything_in(query.pattern, into_services=False))
        self._patterns = [part for part in self._parts if isinstance(part, PathPattern)]
        self._predicates = {each for part in self._patterns for each in _predicates(part)}
        incidental = set(self._incidental())
        things = (term for term in query.starts if term not in incidental)
        self._homes = {term: web.endpoint_for(self._spelt(term)) for term in things}
        self._speakers = self._endpoints_of([*incidental, *self._predicates])
        at_home = dict.fromkeys(filter(None, self._homes.values()))
        self.endpoints = [*at_home] or self._speakers or self._named_endpoints()

    def why_not_possible(self) -> str | None:
        if self._query.standard_text is None:
            return "it uses ldtui's own extensions"
        if len(self.endpoints) > 1:
            return f"it spans {' and '.join(sorted(each.name for each in self.endpoints))}"
        if not self.endpoints:
            return "no endpoint is in use for its constants; --endpoint names one"
        return None

    def why_not_best(self, endpoint: EndpointLane, settings: Settings) -> str | None:
        name = self._query.names.name
        if chooses_graphs(self._query) and not settings.all_paths:
            return None  # A walk would read nothing but that endpoint either.
        if astray := [term for term, home in self._homes.items() if home is None]:
            return f"{name(astray[0])} does not lie at {endpoint.name}"
        if others := [each for each in self._speakers if each is not endpoint]:
            return f"it uses the terms of {others[0].name} too"
        if leading := next(self._leading_out(), None):
            return f"{leading.text} may lead to another publisher"
        if any(isinstance(part, SelectedPaths) for part in self._parts):
            return "gas:service is Blazegraph's own, and a walk needs only SPARQL"
        if any(isinstance(part, Service) for part in self._parts):
            return "it has a SERVICE"
        if endpoint is not self._web.endpoint_for(_WIKIDATA_ITEM):
            text = self._query.standard_text or ""
            if wikidata.LABEL_SERVICE in text:
                return "the label service is Wikidata's own"
            if built_in("bd:serviceParam") in text:
                return "it has a SERVICE of Wikidata's own"
        engine = endpoint.server.engine
        # Jena does not always say what it is. A publisher's engine is known, or is not Jena.
        if fault := fault_of(self._query, engine or "jena" * (not endpoint.uses_canonical_iris)):
            return fault
        if self._web.options.via == "both":
            return "--via both asks for documents too"
        return "--paths asks for paths" if settings.all_paths else None

    def _spelt(self, term: Term) -> Term:
        return self._web.spelt(term, self._predicates)[0]

    def _incidental(self) -> Iterator[Term]:
        """The constants that any endpoint may speak of, wherever they are published."""
        yield from (term for term in self._query.starts if term.startswith(_VOCABULARIES))
        for pattern in self._patterns:
            predicates = _predicates(pattern)
            if isinstance(pattern.object, str) and predicates & _CLASSIFIERS:
                yield pattern.object
            if isinstance(pattern.subject, str) and _ABOUT in predicates:
                yield pattern.subject

    def _endpoints_of(self, terms: Iterable[Term]) -> list[EndpointLane]:
        """Those of the publishers whose terms these are."""
        from ldtui.net.urls import origin_of  # Slow to import, and local data has no use for it.

        web = self._web
        things = {origin_of(each.iris): f"<{each.iris}x>" for each in web.options.publishers}
        things[origin_of(BUILT_IN_PREFIXES["wikibase"])] = _WIKIDATA_ITEM
        lanes = (
            web.endpoint_for(term) or web.endpoint_for(things.get(origin_of(term[1:-1]), term))
            for term in sorted(terms)
            if term.startswith("<http")
        )
        return list(dict.fromkeys(filter(None, lanes)))

    def _named_endpoints(self) -> list[EndpointLane]:
        options = self._web.options
        urls = options.endpoints.values() if options.via != "documents" else ()
        return [self._web.endpoint(url) for url in dict.fromkeys(urls)]

    def _leading_out(self) -> Iterator[PathPattern]:
        """The patterns that cross to another data set, and go on from there."""
        for pattern in self._patterns:
            if _predicates(pattern) & _LEADING_OUT:
                ends = (
                    end for p in self._patterns if p is not pattern for end in (p.subject, p.object)
                )
                goes_on = isinstance(pattern.object, Variable) and pattern.object in ends
                if goes_on or not isinstance(pattern.path, Link):
                    yield pattern


def texts_for(query: Query, endpoint: EndpointLane, web: Web) -> list[str]:
    """What to send, and what to try if that is refused."""
    is_wikidatas = endpoint is web.endpoint_for(_WIKIDATA_ITEM)
    texts = [text for text in (is_wikidatas and query.dialect_text, query.standard_text) if text]
    for term in query.starts if endpoint.uses_canonical_iris else ():
        spelt = web.spelt(term, {_ABOUT})[0]
        if spelt != term and web.endpoint_for(spelt) is endpoint:
            texts = [text.replace(term, spelt) for text in texts]
    return texts


def _predicates(pattern: PathPattern) -> frozenset[Term]:
    return frozenset() if isinstance(pattern.path, Variable) else predicates_in(pattern.path)
