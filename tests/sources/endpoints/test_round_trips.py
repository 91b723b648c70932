"""Looking ahead, the size of batches, and what is remembered of an endpoint."""

import asyncio
import json
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldtui.sources.endpoints import sparql_text
from testbed import paths as judge
from testbed.endpoint import BASE, Endpoint, ask
from testbed.paths import as_turtle, graphs, paths, spelt
from testbed.publisher import PREFIX, reply
from testbed.running import search
from tests.search.test_properties import mixed_graphs, name

# Nine deep, with a short cut at each level and a cycle at the top.
HIERARCHY = "<c0> :p <c1>, <d1> . <c9> :p <c7> ." + "".join(
    f"<c{i}> :p <c{i + 1}>, <d{i + 1}> . <d{i}> :p <c{i + 1}>; :name 'D{i}' ." for i in range(1, 9)
)
LENGTHS = [0, *(length for length in range(1, 10) for _ in "cd")]


def looks_ahead(text):
    return "degree" in text


def paced(site, tmp_path, query, **options):
    config = tmp_path / "config.toml"
    config.write_text(
        f"[publishers.d]\niris = '{BASE}'\nendpoint = '{site.url}sparql'\nendpoint_delay = 0.001"
    )
    return search(PREFIX + query, base=BASE, config=config, via="endpoint", **options)


@pytest.mark.parametrize("query", ["<c0> :p*", "<c0> (:p|:q)*", "<c0> :p{,12}"])
async def test_a_hierarchy_takes_three_requests(site, query):
    site.pages["/sparql"] = Endpoint(HIERARCHY)
    outcome = await ask(site, query)
    assert [answer.length for answer in outcome.answers] == LENGTHS
    assert (outcome.summary.requests, outcome.summary.complete) == (3, True)


async def test_triples_read_ahead_count_only_when_the_search_comes_to_them(site):
    site.pages["/sparql"] = Endpoint(HIERARCHY)
    outcome = await ask(site, "<c0> :p*", max_answers=6, max_triples=8)
    assert (outcome.summary.stopped, outcome.summary.requests) == ("answers", 2)


@pytest.mark.parametrize(
    "page",
    [
        reply("Not supported", status=400),
        reply(status=500),
        reply(json.dumps({"exception": "timed out"}), status=429),
        reply('{"results": {"bindings": []}}', X_SQL_State="S1TAT"),
    ],
)
async def test_an_endpoint_that_cannot_look_ahead_is_not_asked_to_again(site, page):
    endpoint = site.pages["/sparql"] = Endpoint(
        HIERARCHY, vice=lambda rows, body: looks_ahead(body) and page
    )
    for _ in range(2):
        outcome = await ask(site, "<c0> :p*", cache=True)
        assert [answer.length for answer in outcome.answers] == LENGTHS
        assert outcome.summary.complete
    assert sum(map(looks_ahead, endpoint.queries)) == 1


async def test_a_wide_search_does_not_look_ahead(site):
    fans = "".join(f"<m{i}> :p <a> ." for i in range(272))
    endpoint = site.pages["/sparql"] = Endpoint(fans + HIERARCHY)
    for query in ("<a> ^:p*", "<c0> (:p/^:p)*", "<c0> (!:q)*"):
        assert (await ask(site, query)).summary.complete
    assert not any(map(looks_ahead, endpoint.queries))


async def test_a_paced_endpoint_gets_large_batches_that_spare_the_limit_on_triples(site, tmp_path):
    data = "".join(f"<a> :p <m{i}> . <m{i}> :name 'M{i}' ." for i in range(1200))
    site.pages["/sparql"] = Endpoint(data)
    # The first batch of names shows that their rows are few, and the next takes all the rest.
    outcome = await paced(site, tmp_path, "<a> :p/:name", max_answers=0, max_triples=2000)
    assert (len(outcome.answers), outcome.summary.complete) == (1200, True)
    assert outcome.summary.requests <= 3


async def test_a_slow_endpoint_is_not_asked_for_a_handful(site):
    site.pages["/sparql"] = Endpoint("".join(f"<a> :p <m{i}> . <m{i}> :q 1 ." for i in range(80)))
    site.delay = lambda path: 0.2
    assert (await ask(site, "<a> :p/:q")).summary.requests == 2


async def test_a_size_that_timed_out_is_remembered(site, tmp_path):
    data = "".join(f"<a> :p <m{i}> . <m{i}> :q <z{i}> ." for i in range(100))
    slow = []

    def vice(rows, body):
        slow.append("/z" in body and len(rows) > 60)
        return slow[-1] and reply(status=504)

    site.pages["/sparql"] = Endpoint(data, vice=vice)
    for _ in range(2):
        assert len((await paced(site, tmp_path, "<a> :p/!:p", cache=True)).answers) == 100
    assert sum(slow) == 1


def dropping(seed):
    """Loses rows of a look-ahead at random, and says nothing."""

    def vice(rows, body):
        random = Random(seed)
        kept = [row for row in rows if random.random() < 0.8]
        return looks_ahead(body) and reply(json.dumps({"results": {"bindings": kept}}))

    return vice


link = st.tuples(st.just("link"), st.sampled_from("pqr"))
narrow = link | st.tuples(st.just("^"), link) | st.tuples(st.sampled_from("/|"), link, link)
loops = st.tuples(st.just("repeat"), narrow, st.sampled_from([(0, None), (1, None), (2, 5)]))
hierarchies = loops | st.tuples(st.just("/"), loops | link, loops | link)
long_graphs = graphs(*[[*judge.NODES, *(f"<n{i}>" for i in range(6))]] * 2)


@settings(max_examples=settings().max_examples // 2)
@given(
    long_graphs | mixed_graphs,
    hierarchies | paths(tests=True),
    st.sampled_from(["whole", "dropping", "few nodes", "few rows"]),
    st.sampled_from(["astar", "bfs"]),
    st.integers(1, 4),
)
def test_looking_ahead_changes_no_answer_online_or_offline(
    site, tmp_path_factory, edges, path, vice, algorithm, k
):
    site.pages["/sparql"] = Endpoint(
        as_turtle(edges), vice=dropping(k) if vice == "dropping" else None
    )
    expected = {n: g for n, g in judge.true_lengths(edges, path).items() if n[0] != "_"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        if vice.startswith("few"):
            patch.setattr(sparql_text, f"MOST_{vice[4:].upper()}_AHEAD", k + 1)
        for options in ({"algorithm": algorithm, "parallel": k}, {"offline": True}):
            outcome = asyncio.run(
                ask(site, f"<a> {spelt(path)}", via="endpoint", cache=True, **options)
            )
            found = {name(a.term): a.length for a in outcome.answers if name(a.term) != "_"}
            assert (found, outcome.reasons) == (expected, [])


@given(long_graphs, hierarchies, st.integers(2, 12))
def test_a_cap_on_rows_changes_no_answer(site, edges, path, cap):
    site.pages["/sparql"] = Endpoint(as_turtle(edges), cap=cap)
    outcome = asyncio.run(ask(site, f"<a> {spelt(path)}", via="endpoint"))
    expected = judge.oxigraph_answers(edges, f"<a> {spelt(path, sparql=True)} ?x", BASE)
    assert (sorted(name(a.term) for a in outcome.answers), outcome.reasons) == (expected, [])
    assert {name(a.term): a.length for a in outcome.answers} == judge.true_lengths(edges, path)


@pytest.mark.parametrize("more", ["", "<https://www.wikidata.org/entity/c5> :p <x> ."])
async def test_the_users_own_copy_of_a_publisher_is_looked_ahead_in_under_its_aliases(site, more):
    entity = "http://www.wikidata.org/entity/"
    site.pages["/sparql"] = Endpoint(f"BASE <{entity}> {HIERARCHY} {more}")
    options = {"endpoints": {entity: f"{site.url}sparql"}, "via": "endpoint"}
    outcome = await search(f"{PREFIX} wd:c0 :p*", **options)
    assert [each.length for each in outcome.answers] == sorted(LENGTHS + [6] * bool(more))
    assert outcome.summary.requests <= 3 + bool(more)
