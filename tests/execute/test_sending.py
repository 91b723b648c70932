import asyncio
from collections import Counter

import pytest

from ldtui import LdtuiError, Search
from ldtui.plan.destination import decide
from ldtui.session import Session
from ldtui.user.config import make_setup
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, reply
from testbed.running import search, short, until

DATA = "<a> :p <b>, <c>, <d> . <b> :name 'B' . <c> :name 'C' . <d> :name 'C' ."
NAMES = "SELECT ?n { <a> :p ?x . ?x :name ?n }"
RIGHT = Counter("BCC")


@pytest.fixture
def ask(site):
    async def run(text, endpoint, **options):
        site.pages["/sparql"] = endpoint
        return await search(f"BASE <{BASE}> {PREFIX}{text}", **at(site), **options)

    return run


def at(site):
    return {"endpoints": {BASE: f"{site.url}sparql"}, "via": "endpoint"}


def names(outcome):
    return Counter(str(row["n"]) for row in outcome.answers)


def only_the_first(page):
    pages = [page]
    return lambda rows, body: pages.pop() if pages else None


async def test_a_query_at_one_endpoint_is_sent_whole(ask, site):
    outcome = await ask(NAMES, Endpoint(DATA))
    assert (names(outcome), outcome.summary.plan, outcome.summary.complete) == (RIGHT, "send", True)
    assert outcome.summary.requests <= 2
    [notice] = outcome.notices
    assert f"{site.url}sparql answered" in notice
    assert "--plan walk" in notice


@pytest.mark.parametrize(
    "page",
    [
        reply("no such function", "text/plain", status=400),
        reply('{"exception": "Query timed out"}', "application/json", status=429),
        reply('{"head": {"vars": ["n"]}, "results": {"bindings": [{"n', "application/json"),
    ],
)
async def test_auto_walks_when_the_endpoint_fails_and_send_does_not(ask, page):
    walked = await ask(NAMES, Endpoint(DATA, vice=only_the_first(page)))
    assert (names(walked), walked.summary.plan, walked.summary.complete) == (RIGHT, "walk", True)
    assert all(row.witnesses for row in walked.answers)
    assert "is walked, since sending" in walked.notices[0]
    sent = await ask(NAMES, Endpoint(DATA, vice=only_the_first(page)), plan="send")
    assert (sent.answers, sent.summary.complete, len(sent.reasons)) == ([], False, 1)


async def test_cut_rows_are_never_passed_off_as_all(ask):
    text = "SELECT ?n { <a> :p ?x, ?y . ?x :name ?n }"
    walked = await ask(text, Endpoint(DATA, cap=8))
    assert (names(walked), walked.summary.plan) == (Counter("BCC" * 3), "walk")
    sent = await ask(text, Endpoint(DATA, cap=8), plan="send")
    assert (len(sent.answers), sent.summary.complete) == (8, False)
    assert sent.reasons == ["the endpoint cut the rows at 8"]


async def test_a_query_with_no_way_in_is_sent_or_refused(ask):
    assert names(await ask("SELECT ?n { ?x :name ?n }", Endpoint(DATA))) == RIGHT
    with pytest.raises(LdtuiError, match=r"\?x :name \?n"):
        await ask("SELECT ?n { ?x :name ?n }", Endpoint(DATA), plan="walk")


async def test_one_path_is_sent_only_when_asked(ask):
    assert (await ask("<a> :p", Endpoint(DATA))).summary.plan == "walk"
    sent = await ask("<a> :p", Endpoint(DATA), plan="send")
    assert sorted(short(row["x"]) for row in sent.answers) == ["b", "c", "d"]


@pytest.mark.parametrize("plan", ["walk", "send"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ASK { <a> :p [ :name 'B' ] }", [""]),
        ("ASK { <a> :p [ :name 'Z' ] }", []),
        ("CONSTRUCT { <a> :q ?n. ?n :r ?z } { <a> :p/:name ?n }", ["a q B", "a q C"]),
        ("CONSTRUCT WHERE { <b> ?p ?o }", ["b name B"]),
        ("DESCRIBE <b> ?x { <a> :p ?x . ?x :name 'C' }", ["b name B", "c name C", "d name C"]),
        (
            "SELECT ?n WITH { SELECT ?x { <a> :p ?x } } AS %i "
            "{ hint:Query hint:optimizer 'None' . INCLUDE %i ?x :name ?n }",
            ["B", "C", "C"],
        ),
    ],
)
async def test_every_form_comes_out_the_same_either_way(ask, plan, text, expected):
    outcome = await ask(text, Endpoint(DATA), plan=plan)
    assert sorted(" ".join(map(short, row.values())) for row in outcome.answers) == expected
    assert (outcome.summary.plan, outcome.summary.complete) == (plan, True)


async def test_limits_hold_back_sent_rows_and_a_retry_repeats_none(site):
    site.pages["/sparql"] = Endpoint(DATA, vice=only_the_first(reply("", status=400)))
    text = f"BASE <{BASE}> {PREFIX}{NAMES}"
    async with asyncio.timeout(20), Search(text, **at(site), plan="send", max_answers=2) as running:
        assert [row async for row in running] == []
        running.retry_failed()
        rows = [row async for row in running]
        assert (len(rows), running.summary.stopped) == (2, "answers")
        running.update(max_answers=0)
        await until(lambda: running.summary.complete)
        rows += [row async for row in running]
    assert Counter(str(row["n"]) for row in rows) == RIGHT


@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?n { <a> :p ?x . ?x :name ?n FILTER(?n = 'B') }",
        "CONSTRUCT { <a> :q ?n } { <a> :p ?x . ?x :name ?n FILTER(?n = 'B') }",
    ],
)
async def test_a_sent_row_is_proved_on_demand(site, text):
    site.pages["/sparql"] = Endpoint(DATA)
    async with Search(f"BASE <{BASE}> {PREFIX}{text}", **at(site)) as running:
        [row] = [row async for row in running]
        proof = await running.prove(row)
    assert (row.witnesses, sorted(each.pattern for each in proof)) == (
        (),
        ["<a> :p ?x", "?x :name ?n"],
    )


WIKIDATA, DBPEDIA = "https://query.wikidata.org/sparql", "https://dbpedia.org/sparql"
LABELS = "SERVICE wikibase:label { bd:serviceParam wikibase:language 'en' }"


@pytest.mark.parametrize(
    ("where", "endpoint"),
    [
        (f"?x wdt:P31 wd:Q5; wikibase:rank wikibase:BestRank {LABELS}", WIKIDATA),
        ("?a schema:about wd:Q5; schema:isPartOf <https://de.wikipedia.org/>", WIKIDATA),
        ("?x wdt:P218 ?code", WIKIDATA),
        ("?x wdt:P1 wd:Q1 SERVICE wikibase:around { ?x wdt:P625 ?l }", WIKIDATA),
        ("?f a dbo:Film, foaf:Document; dbo:starring ?a", DBPEDIA),
        ("dbr:A owl:sameAs ?b; dbo:p ?c", DBPEDIA),
        ("dbr:A owl:sameAs ?b . ?b rdfs:label ?c", None),
        ("dbr:A dbo:p ?b . ?b wdt:P31 ?c", None),
        ("dbr:A ?p ?b . wd:Q1 ?q ?b", None),
        ("dbr:A ?p ?b . <http://else.example/a> ?q ?b", None),
        ("dbr:A dbo:p{2} ?b . ?b dbo:q ?c", None),
        (f"dbr:A dbo:p ?b {LABELS}", None),
        ("dbr:A dbo:p ?b SERVICE <http://else.example/sparql> { ?b ?p ?o }", None),
    ],
)
async def test_where_auto_sends(where, endpoint):
    session = Session(make_setup({"cache": False}, {}))
    query = session.parse(f"SELECT * {{ {where} }}")
    source, plan = await session.source_for(query.starts), await session.plan(query)
    chosen = decide(query, source, session.setup.settings, plan).endpoint
    await session.close()
    assert (chosen and chosen.name) == endpoint


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("dbr:A ?p ?b . wd:Q1 ?q ?b", "it spans"),
        ("dbr:A dbo:p{2}", "extensions"),
        ("<http://else.example/a> ?p ?o", "--endpoint names one"),
    ],
)
async def test_what_cannot_be_sent_says_why(text, reason):
    with pytest.raises(LdtuiError, match=reason):
        await search(text, plan="send")
