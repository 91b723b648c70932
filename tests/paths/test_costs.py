"""[COST], and tests on the link just crossed. All the data is made up."""

from itertools import islice
from random import Random

import networkx as nx
import pytest

from ldtui.rdf.terms import XSD
from testbed.endpoint import BASE, Endpoint
from testbed.walks import Walked, web
from tests.paths.rig import data, nodes, rows
from tests.pipeline.asking import ask

ANNOTATED = "[COST { << ?from :leg ?node >> :km ?cost }]"
PRICES = {
    "annotation": (ANNOTATED, "<{0}> :leg <{1}> {{| :km {2} |}} .\n"),
    "named reifier": (ANNOTATED, "<{0}> :leg <{1}> ~ <r{0}-{1}> {{| :km {2} |}} .\n"),
    "blank node": (
        "[COST { ?from :road [ :to ?node; :km ?cost ] }]",
        "<{0}> :leg <{1}>; :road [ :to <{1}>; :km {2} ] .\n",
    ),
}
ROADS = "".join(
    PRICES["annotation"][1].format(*leg)
    for leg in [("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.3), ("c", "d", 5), ("a", "d", 9)]
)


def weighted(seed):
    random = Random(seed)
    graph = nx.gnm_random_graph(8, 18, seed=seed, directed=True)
    for legs in graph.edges.values():
        legs["weight"] = random.randint(0, 6)
    return graph


async def agrees_with_networkx(graph, source, price, base):
    path = f"(:leg{price}+ AS ?p)"
    columns = f"BASE <{base}> SELECT ?x ?p (PATH_COST(?p) AS ?c)"
    for pattern, lengths in (
        (f"<0> ANY CHEAPEST {path} ?x", nx.single_source_dijkstra_path_length(graph, 0)),
        (f"?x ANY CHEAPEST {path} <0>", nx.shortest_path_length(graph, None, 0, "weight")),
    ):
        walked = await Walked(f"{columns} {{ {pattern} FILTER(?x != <0>) }}", source)
        found = [(int(row.split()[0]), int(row.split()[-1])) for row in walked.rows]
        assert sorted(found) == sorted((end, cost) for end, cost in lengths.items() if end)
        assert [cost for _, cost in found] == sorted(cost for _, cost in found)
        for row, (_, cost) in zip(walked.found, found, strict=True):
            assert nx.path_weight(graph, [int(n) for n in nodes(row).split()], "weight") == cost
    walked = await Walked(f"{columns} {{ <0> CHEAPEST 5 ACYCLIC {path} <1> }}", source)
    best = nx.shortest_simple_paths(graph, 0, 1, "weight") if nx.has_path(graph, 0, 1) else ()
    costs = [nx.path_weight(graph, each, "weight") for each in islice(best, 5)]
    assert [int(row.split()[-1]) for row in walked.rows] == costs


def turtle_of(graph, form):
    return "".join(form.format(*leg) for leg in graph.edges.data("weight"))


@pytest.mark.parametrize("kind", PRICES)
async def test_cheapest_paths_in_local_data_agree_with_networkx(kind):
    price, form = PRICES[kind]
    for graph in map(weighted, range(3)):
        await agrees_with_networkx(graph, data(turtle_of(graph, form)), price, BASE)


@pytest.mark.parametrize("kind", PRICES)
async def test_cheapest_paths_by_documents_out_of_order(site, kind):
    price, form = PRICES[kind]
    for seed in range(4, 5):
        site.reset()
        graph, random = weighted(seed), Random(seed)
        site.delay = lambda path, random=random: random.choice([0, 0.001, 0.004])
        site.publish(turtle_of(graph, form))
        async with web() as source:
            await agrees_with_networkx(graph, source, price, site.url)


@pytest.mark.parametrize("kind", PRICES)
async def test_cheapest_paths_at_an_endpoint(site, kind):
    price, form = PRICES[kind]
    site.pages["/sparql"] = Endpoint(turtle_of(graph := weighted(1), form))
    async with web(f"{site.url}sparql") as source:
        await agrees_with_networkx(graph, source, price, BASE)


async def test_sums_are_exact_and_a_tie_goes_to_the_shorter_path():
    query = f"SELECT ?p (PATH_COST(?p) AS ?c) {{ <a> CHEAPEST 9 (:leg{ANNOTATED}+ AS ?p) <d> }}"
    walked = await Walked(query, data(ROADS))
    assert list(map(nodes, walked.found)) == ["a c d", "a b c d", "a d"]
    assert [row.split()[-1] for row in walked.rows] == ["5.3", "5.3", "9"]


async def test_steps_with_no_cost_are_free_and_a_cost_does_not_steer_shortest():
    path = "(:leg[COST { ?node :toll ?cost }] | :ferry)+"
    turtle = "<a> :leg <c>; :ferry <b>. <b> :ferry <c>. <c> :toll 7 ."
    query = "SELECT (PATH_COST(?p) AS ?c) (PATH_LENGTH(?p) AS ?n) {{ <a> {} ({} AS ?p) <c> }}"
    assert await rows(query.format("ANY CHEAPEST", path), turtle) == ["0 2"]
    assert await rows(query.format("ANY SHORTEST", path), turtle) == ["7 1"]
    assert await rows(query.format("ANY CHEAPEST", ":ferry+"), turtle) == ["2 2"]


async def test_a_step_with_no_number_is_not_taken_and_is_counted():
    turtle = """<a> :leg <b>, <c>, <d>, <e>, <f>, <g>. <b> :km 4, 3, -1 . <c> :km -1 .
        <d> :km "far". <f> :km "NaN"^^xsd:double. <g> :km 2.5e0 ."""
    query = """SELECT ?x (PATH_COST(?p) AS ?c)
        { <a> ANY CHEAPEST (:leg[COST { ?node :km ?cost }] AS ?p) ?x }"""
    walked = await Walked(query, data(f"PREFIX xsd: <{XSD}> {turtle}"))
    assert walked.rows == ["g 2.5", "b 3"]
    assert walked.said("for 4 steps")


async def test_a_cycle_that_costs_nothing_ends():
    query = "<a> CHEAPEST 3 (:p[COST { BIND(0 AS ?cost) }]+ AS ?p) <b>"
    walked = await Walked(query, data("<a> :p <b>. <b> :p <a>."))
    assert list(map(nodes, walked.found)) == ["a b", "a b a b", "a b a b a b"]


@pytest.mark.parametrize(
    "test", ["<< ?from :leg ?node >> :km ?km", "?from :leg ?node {| :km ?km |}"]
)
async def test_an_ask_reads_the_annotation_of_the_link_just_crossed(test):
    step = f":leg[ASK {{ {test} FILTER(?km < 0.25 || ?km = 5) }}]"
    found = await ask(f"<a> {step}+ ?x", ROADS)
    assert found.rows == ["b", "c", "d"]
    assert sorted(await rows(f"SELECT ?x {{ ?x {step}+ <c> }}", ROADS)) == ["a", "b"]
    assert await rows(f"SELECT ?x {{ <a> {step}/:leg ?x }}", ROADS) == ["c"]
    walked = await Walked(f"<a> ALL ACYCLIC ({step}+ AS ?p) <d>", data(ROADS))
    assert list(map(nodes, walked.found)) == ["a b c d"]


async def test_from_is_an_ordinary_variable_in_other_tests():
    assert await rows("<a> :p[ASK { ?node :q ?from }] ?x", "<a> :p <b>. <b> :q <c>.") == ["b"]
