import pytest

from ldtui.guide.budget import RequestBudget
from ldtui.guide.labels import Labeller, fetch_labels, local_name, predicate_labels
from ldtui.guide.look import look_ahead
from testbed.endpoint import Endpoint
from testbed.publisher import reply
from tests.guide.rig import WAYS, flags_for, opened

AT_ANN = ["^creator", "type", "name"]
AT_HER_PAPERS = ["creator", "about", "issued", "label"]
AHEAD = {
    "<ann> ": AT_ANN,
    "<ann> ^dc:creator/": AT_HER_PAPERS,
    "<ann> (^dc:creator/(rdfs:label|": AT_HER_PAPERS,
    "<ann> ^dc:creator/dc:creator|": AT_ANN,
    "<ann> ^(": ["creator", "^type", "^name"],
    "<ann> ^dc:creator[ASK { ?node dct:issued 2010 }]/": ["creator", "issued", "label"],
    "<ann> dc:nothing/": [],
    "SELECT ?x { <ann> ^dc:creator/": AT_HER_PAPERS,
    "SELECT * { ?p dc:creator <ann> . OPTIONAL { ?p ": AT_HER_PAPERS,
}
WIDE = "".join(
    f'<hub> <has> <n{n}> . <n{n}> <next> <m{n}>; <http://schema.org/name> "N {n}" . '
    for n in range(60)
)


@pytest.mark.parametrize("way", WAYS)
async def test_it_describes_the_nodes_reached(way, site):
    async with opened(**flags_for(way, site)) as session:
        for typed, expected in AHEAD.items():
            found = await look_ahead(session, typed, RequestBudget())
            steps = ["^" * use.inverse + local_name(use.predicate) for use in found.uses]
            assert (steps, found.failures) == (expected, ()), typed
        assert await look_ahead(session, "<ann> ) ", RequestBudget()) is None


@pytest.mark.parametrize(("way", "most"), [("documents", 6), ("endpoint", 3)])
async def test_a_wide_path_costs_a_few_requests_once(way, most, site):
    async with opened(**flags_for(way, site, WIDE)) as session:
        assert not (await look_ahead(session, "<hub> <has>/", RequestBudget(most=0))).uses
        for budget in (first := RequestBudget(), again := RequestBudget()):
            [use] = (await look_ahead(session, "<hub> <has>/<next>/", budget)).uses
            assert (local_name(use.predicate), use.inverse) == ("next", True)
    assert (len(site.hits), again.requests) == (first.requests, 0)
    assert first.requests <= most


async def test_a_wikidata_predicate_takes_its_entitys_label(site):
    site.pages["/sparql"] = Endpoint(
        "<http://www.wikidata.org/entity/P279> <http://www.w3.org/2000/01/rdf-schema#label> "
        '"subclass of"@en, "Unterklasse von"@de .'
    )
    predicates = [f"<http://www.wikidata.org/prop/{kind}P279>" for kind in ("direct/", "")]
    async with opened(mirrors={"https://query.wikidata.org/": site.url}) as session:
        web = await session.source_for(())
        wanted = [*predicates, "<http://xmlns.com/foaf/0.1/name>"]
        labels = await predicate_labels(session, web, wanted, RequestBudget())
    assert (labels, len(site.hits)) == (dict.fromkeys(predicates, "subclass of"), 1)


async def test_labels_come_with_progress_and_failures(site):
    async with opened(**flags_for("documents", site, WIDE)) as session:
        site.pages["/n3"] = reply(status=403)
        web, progress = await session.source_for(()), []
        terms = [web.named_by_user(f"<{site.url}n{n}>") for n in range(20)]
        failures = await fetch_labels(
            web, terms, RequestBudget(), lambda *done: progress.append(done)
        )
    assert progress == [(done, 20) for done in range(1, 21)]
    assert [failure.url for failure in failures] == [f"{site.url}n3"]


async def test_a_runs_labels_keep_to_its_limit_and_say_so(site):
    async with opened(**flags_for("documents", site, WIDE), max_requests=11) as session:
        run = await session.start(session.parse("<hub> <has>"), session.setup.settings, bool)
        await run.halted()
        labeller = Labeller(session, await session.source_for(()), run)
        await labeller.add(f"<{site.url}n{n}>" for n in range(60))
        labeller.finish()
    assert (len(labeller.labels), len(site.hits), run.summary().requests) == (10, 11, 11)
    assert "The labels of 50 terms were not read" in run.summary().notices[0]
