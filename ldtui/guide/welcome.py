"""Something to try first, which works on the sources in use."""

from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ldtui.guide.asking import rows_from
from ldtui.guide.budget import RequestBudget, SpentError
from ldtui.guide.find.matches import name_in
from ldtui.guide.find.naming import is_words, names_in
from ldtui.guide.find.places import Kind, places
from ldtui.guide.labels import LABEL_PREDICATES, best_label, languages_of
from ldtui.guide.survey import survey
from ldtui.net.messages import FetchError
from ldtui.rdf.terms import RDF_TYPE, Term, is_iri, plain_value
from ldtui.schedule.source import Source
from ldtui.serve.demo_hosts import FILMS
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.support.background import maybe_in_background

_CANDIDATES = 2_000
_LONGEST_NAME = 40


class Example(NamedTuple):
    """Either may be empty, where nothing is known to work."""

    name: str = ""
    query: str = ""


_ON_THE_DEMO = Example("Crimson Capybara", f"<{FILMS}person/Crimson_Capybara> ^dbo:starring")
_ON_PUBLISHERS = {
    "dbpedia": Example("Kevin Bacon", "dbr:Kevin_Bacon ^dbo:starring"),
    "wikidata": Example("Douglas Adams", "wd:Q42 wdt:P31/wdt:P279*"),
}


async def example(session: Session, budget: RequestBudget | None = None) -> Example:
    """Only with an budget is the user's own endpoint asked for one, in two small queries."""
    known = places(session)
    if any(place.kind is Kind.DATA for place in known):
        data = await session.source_for(())
        assert isinstance(data, LocalData)
        return await _from_data(session, data)
    for place in known:
        if place.kind is Kind.ENDPOINT and budget:
            web = await session.source_for(())
            assert isinstance(web, Web)
            with suppress(FetchError, SpentError):
                return await _from_endpoint(session, web, place.server, budget)
    online = not session.setup.web.net.offline
    publishers = {place.name for place in known if place.kind is Kind.PUBLISHER and online}
    for name, known_to_work in _ON_PUBLISHERS.items():
        if name in publishers:
            return known_to_work
    return _ON_THE_DEMO if any(place.kind is Kind.DEMO for place in known) else Example()


async def _from_data(session: Session, data: LocalData) -> Example:
    def best_linked() -> Term | None:
        labelled = (
            triple[0]
            for predicate in LABEL_PREDICATES
            for triple, _ in islice(data.match(None, predicate, None), _CANDIDATES)
            if _is_handy(plain_value(triple[2]))
        )
        subjects = (triple[0] for triple, _ in islice(data.match(None, None, None), _CANDIDATES))
        for terms in (labelled, subjects):
            if candidates := [term for term in terms if is_iri(term)]:
                return max(candidates, key=lambda term: data.estimate(None, None, term))
        return None

    term = await maybe_in_background(True, best_linked)
    if term is None:
        return Example()
    name = best_label(term, data.documents, languages_of(session)) or name_in(term)
    return await _starting_at(session, data, term, name, RequestBudget(most=0))


async def _from_endpoint(session: Session, web: Web, url: str, budget: RequestBudget) -> Example:
    labelled = " UNION ".join(
        f"{{ SELECT ?s ?l WHERE {{ ?s {each} ?l }} LIMIT 50 }}" for each in LABEL_PREDICATES
    )
    lane = web.endpoint(url)
    names = {
        row["s"]: plain_value(row["l"])
        for row in await rows_from(lane, f"SELECT ?s ?l WHERE {{ {labelled} }}", budget)
        if row.keys() >= {"s", "l"} and is_iri(row["s"]) and web.endpoint_for(row["s"]) is lane
    }
    if not names:
        return Example()
    term = min(names, key=lambda term: (not _is_handy(names[term]), not names[term].isascii()))
    return await _starting_at(session, web, term, names[term], budget.part(1))


async def _starting_at(
    session: Session, source: Source, start: Term, name: str, budget: RequestBudget
) -> Example:
    uses, names = (await survey(source, [start], budget)).uses, names_in(session)
    use = min(uses, key=lambda each: each.predicate == RDF_TYPE, default=None)
    query = f"{names.name(start)} {names.step(use.predicate, use.inverse)}" if use else ""
    return Example(name if _is_handy(name) else "", query)


def _is_handy(name: str) -> bool:
    return len(name) <= _LONGEST_NAME and name.isprintable() and is_words(name)
