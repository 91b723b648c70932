"""Random graphs, paths, parallelism, response orders and mid-run changes, over real HTTP."""

import asyncio
from collections import Counter
from random import Random

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st

from ldtui import Search
from testbed import paths as judge
from testbed.paths import NODES, as_turtle, graphs, paths, spelt
from testbed.publisher import PREFIX, Publisher, turtle
from testbed.running import search, short

ordered = st.sampled_from([{"algorithm": "astar"}, {"heuristic": "distance"}, {"algorithm": "bfs"}])
any_order = ordered | st.sampled_from([{"algorithm": "dfs"}, {"algorithm": "greedy"}])
parallel = st.integers(1, 6)
seeds = st.integers(0, 1000)
MIXED = [*NODES[:5], "_:u", "_:v"]
mixed_graphs = graphs([*MIXED, '"x"', '"y"@en'], MIXED)


@pytest.fixture
def served():
    """Each example has a server of its own, so that no late request is counted in the next."""
    servers = []

    def serve(edges, seed=0):
        while servers:
            servers.pop().__exit__()
        servers.append(site := Publisher().__enter__())
        site.publish(as_turtle(edges))
        site.delay = lambda path: Random(f"{seed}{path}").choice([0, 0, 0.001, 0.003, 0.008])
        return site

    yield serve
    while servers:
        servers.pop().__exit__()


def name(term):
    if isinstance(term, rdflib.URIRef):
        return f"<{short(term)}>"
    return "_" if isinstance(term, rdflib.BNode) else term.n3()


def steps(path):
    return tuple((short(step.predicate), step.inverse, name(step.node)) for step in path.steps)


def check(answers, edges, path, order, starts=("<a>",)):
    lengths = judge.true_lengths(edges, path, starts)
    assert sorted(name(answer.term) for answer in answers) == sorted(lengths)
    for answer in answers:
        start, walked = name(answer.path.start), steps(answer.path)
        assert start in starts
        assert judge.is_walk_of(edges, path, start, walked)
        assert (len(walked), (walked[-1][2] if walked else start)) == (
            answer.length,
            name(answer.term),
        )
    if order.get("algorithm") not in ("dfs", "greedy"):
        assert [answer.length for answer in answers] == sorted(lengths.values())
        assert {name(answer.term): answer.length for answer in answers} == lengths


@given(graphs(), paths(), any_order, parallel, seeds)
def test_answers_are_oxigraphs_with_shortest_paths(served, edges, path, order, k, seed):
    site = served(edges, seed)
    outcome = asyncio.run(search(site.query(f"<a> {spelt(path)}"), parallel=k, **order))
    pattern = f"<a> {spelt(path, sparql=True)} ?x"
    found = sorted(name(answer.term) for answer in outcome.answers)
    assert found == judge.oxigraph_answers(edges, pattern, site.url)
    check(outcome.answers, edges, path, order)
    assert len(site.hits) == len(set(site.hits)) == outcome.summary.requests
    assert site.most_in_flight <= k
    # In so small a graph, no document that is read may have an incoming link to show.
    assert outcome.summary.complete or (outcome.summary.gaps and "^" in spelt(path))


@given(graphs(), paths(tests=True), any_order, parallel, seeds)
def test_node_tests_keep_the_guarantee(served, edges, path, order, k, seed):
    site = served(edges, seed)
    outcome = asyncio.run(search(site.query(f"<a> {spelt(path)}"), parallel=k, **order))
    check(outcome.answers, edges, path, order)


@given(graphs(), paths(), paths(), st.sampled_from(list(judge.TESTS)), parallel)
def test_a_test_between_steps_is_sparqls_exists(served, edges, first, second, test, k):
    site = served(edges)
    query = f"<a> ({spelt(first)})[ASK {{ {test} }}]/({spelt(second)})"
    outcome = asyncio.run(search(site.query(query), parallel=k))
    before, after = (spelt(part, sparql=True) for part in (first, second))
    pattern = f"{{ <a> {before} ?node . {test} }} ?node {after} ?x"
    found = sorted(name(answer.term) for answer in outcome.answers)
    assert found == judge.oxigraph_answers(edges, pattern, site.url)


changes = st.lists(
    st.sampled_from(["parallel", "max_answers", "max_triples", "max_requests", "pause"]).flatmap(
        lambda setting: st.tuples(st.just(setting), st.integers(1, 6), st.integers(0, 4))
    ),
    min_size=1,
    max_size=6,
)


@given(graphs(), paths(tests=True), any_order, seeds, changes)
def test_changes_mid_run_lose_nothing_and_fetch_nothing_twice(
    served, edges, path, order, seed, changes
):
    site = served(edges, seed)

    async def run():
        async with Search(site.query(f"<a> {spelt(path)}"), parallel=2, **order) as running:
            for setting, value, milliseconds in changes:
                before = running.summary
                running.pause() if setting == "pause" else running.update(**{setting: value})
                await asyncio.sleep(milliseconds / 1000)
                if setting in ("max_answers", "max_requests"):
                    spent = setting.removeprefix("max_")
                    assert getattr(running.summary, spent) <= max(value, getattr(before, spent))
                running.resume()
            running.update(max_answers=0, max_triples=0, max_requests=0)
            return [answer async for answer in running]

    check(asyncio.run(run()), edges, path, order)
    assert len(site.hits) == len(set(site.hits))
    assert site.most_in_flight <= max(
        [2, *(v for setting, v, _ in changes if setting == "parallel")]
    )


@given(graphs(), paths(), st.data())
def test_astar_fetches_nothing_that_bfs_would_not(served, edges, path, data):
    lengths = sorted(judge.true_lengths(edges, path).values())
    length = data.draw(st.sampled_from(lengths or [0]))
    fetched = {}
    for algorithm in ("astar", "bfs"):
        site = served(edges)
        # A length is known to be complete when the first longer answer comes, or the run ends.
        wanted = sum(each <= length for each in lengths) + (algorithm == "bfs")
        options = {"algorithm": algorithm, "max_answers": wanted}
        asyncio.run(search(site.query(f"<a> {spelt(path)}"), parallel=1, **options))
        fetched[algorithm] = set(site.hits)
    assert fetched["astar"] <= fetched["bfs"]


@given(graphs(), paths(tests=True), any_order, parallel, seeds, st.sampled_from(NODES))
def test_a_target_gets_one_shortest_path(served, edges, path, order, k, seed, target):
    site = served(edges, seed)
    outcome = asyncio.run(search(site.query(f"<a> {spelt(path)} {target}"), parallel=k, **order))
    length = judge.true_lengths(edges, path).get(target)
    assert len(outcome.answers) == (length is not None)
    if order.get("algorithm") not in ("dfs", "greedy"):
        assert all(answer.length == length for answer in outcome.answers)
    assert outcome.summary.stopped == ("exhausted" if length is None else "target")
    assert all(judge.is_walk_of(edges, path, "<a>", steps(each.path)) for each in outcome.answers)
    assert len(site.hits) == len(set(site.hits))


PLAIN = NODES[:5]


@given(
    graphs(PLAIN, PLAIN), paths(), parallel, st.sampled_from(PLAIN), st.sets(st.sampled_from(PLAIN))
)
def test_a_target_is_found_where_inverse_links_are_missing(served, edges, path, k, target, silent):
    site = served(edges)
    for node in silent:
        site.pages[f"/{node[1:-1]}"] = turtle(
            as_turtle(edge for edge in edges if edge[0] == node and edge[2] != node)
        )
    edges = [edge for edge in edges if not (edge[0] == edge[2] and edge[0] in silent)]
    outcome = asyncio.run(search(site.query(f"<a> {spelt(path)} {target}"), parallel=k))
    length = judge.true_lengths(edges, path, silent=silent).get(target)
    assert [answer.length for answer in outcome.answers] == ([] if length is None else [length])


@given(graphs(), paths(tests=True), ordered, parallel, seeds, st.sampled_from(["", "<d>"]))
def test_all_shortest_paths_come_once_each(served, edges, path, order, k, seed, target):
    site = served(edges, seed)
    query = site.query(f"<a> {spelt(path)} {target}")
    outcome = asyncio.run(search(query, parallel=k, paths="all-shortest", max_paths=0, **order))
    links = judge.links_in(edges)
    for answer in (each for each in outcome.answers if each.length <= 3):
        walks = [()]
        for _ in range(answer.length):
            walks = [(*w, link) for w in walks for link in links(w[-1][2] if w else "<a>")]
        ending = (walk for walk in walks if not walk or walk[-1][2] == name(answer.term))
        expected = [walk for walk in ending if judge.is_walk_of(edges, path, "<a>", walk)]
        assert Counter(map(steps, answer.paths())) == Counter(expected)


@given(graphs(), paths(), st.sets(st.sampled_from(NODES), min_size=1), st.booleans(), parallel)
def test_pasted_sparql_means_what_it_means_to_oxigraph(served, edges, path, starts, turned, k):
    site = served(edges)
    starts = sorted(starts & {node for s, _, o in edges for node in (s, o)})
    triple = "?x {} ?s" if turned else "?s {} ?x"
    body = f"VALUES ?s {{{{ {' '.join(starts)} }}}} {triple} FILTER(?x != <c>)"
    outcome = asyncio.run(
        search(site.query(f"select ?x {{ {body.format(spelt(path))} }}"), parallel=k)
    )
    expected = judge.oxigraph_answers(edges, body.format(spelt(path, sparql=True)), site.url)
    assert sorted(name(answer.term) for answer in outcome.answers) == expected


@given(mixed_graphs, paths(), any_order)
def test_local_data_with_literals_and_blank_nodes(edges, path, order):
    base = "http://d.example/"
    graph = rdflib.Graph().parse(data=PREFIX + as_turtle(edges), publicID=base)
    outcome = asyncio.run(search(f"{PREFIX} <a> {spelt(path)}", data=graph, base=base, **order))
    lengths = judge.true_lengths(edges, path)
    assert sorted(name(a.term) for a in outcome.answers) == sorted(
        n[0] if n[0] == "_" else n for n in lengths
    )
    if order.get("algorithm") not in ("dfs", "greedy"):
        assert [answer.length for answer in outcome.answers] == sorted(lengths.values())


@given(graphs(), paths(tests=True), ordered, st.sampled_from(NODES))
def test_a_target_in_local_data(edges, path, order, target):
    base = "http://d.example/"
    graph = rdflib.Graph().parse(data=PREFIX + as_turtle(edges), publicID=base)
    query = f"{PREFIX} <a> {spelt(path)} {target}"
    outcome = asyncio.run(search(query, data=graph, base=base, **order))
    length = judge.true_lengths(edges, path).get(target)
    assert [answer.length for answer in outcome.answers] == ([] if length is None else [length])


@given(mixed_graphs, paths(), ordered, parallel)
def test_an_endpoint_gives_the_same_answers(oxigraph, edges, path, order, k):
    base = "http://d.example/"
    oxigraph.load(f"BASE <{base}> {PREFIX}{as_turtle(edges)}")
    options = {"endpoints": {base: oxigraph.url}, "via": "endpoint", "base": base, **order}
    outcome = asyncio.run(search(f"{PREFIX} <a> {spelt(path)}", parallel=k, **options))
    # A blank node is a different one in each reply, so only the others can be compared.
    lengths = {n: length for n, length in judge.true_lengths(edges, path).items() if n[0] != "_"}
    assert {name(a.term): a.length for a in outcome.answers if name(a.term) != "_"} == lengths


@given(
    graphs(),
    paths(),
    st.lists(st.sampled_from("abcde"), min_size=29, max_size=29),
    any_order,
    parallel,
    seeds,
)
def test_scope_all_is_the_same_whatever_the_order(served, edges, path, homes, order, k, seed):
    results = []
    for options in ({"parallel": 1}, {"parallel": k, **order}):
        site = served([], seed)
        for home in "abcde":
            stated = [edge for edge, at in zip(edges, homes, strict=False) if at == home]
            site.pages[f"/{home}"] = turtle(as_turtle(stated))
        outcome = asyncio.run(search(site.query(f"<a> {spelt(path)}"), scope="all", **options))
        results.append(sorted(name(answer.term) for answer in outcome.answers))
        read = [edge for edge, at in zip(edges, homes, strict=False) if f"/{at}" in site.hits]
        assert results[-1] == sorted(judge.true_lengths(read, path))
    assert results[0] == results[1]
