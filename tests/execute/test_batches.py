"""Batches, hash joins and the order from counts give Oxigraph's rows, in every order."""

import asyncio
from collections import Counter
from itertools import permutations
from random import Random

import pytest

from ldtui.execute import batch, memory
from ldtui.execute.batches import ends, links, paths
from ldtui.plan import local_order
from ldtui.rdf.document import Document
from ldtui.sources.local.data import LocalData
from testbed.endpoint import BASE
from testbed.patterns import EXAMPLES, examples, oxigraph_bag
from testbed.publisher import PREFIX
from testbed.walks import Walked, data
from tests.execute.test_properties import check_witnesses

ONE_BY_ONE = {"max_triples": 10**9}
"""Under a limit on triples, rows do not move in batches."""

JOINS = [
    ("*", ["?a :p ?b", "?b :p ?c", "?c :p ?a"], ""),
    ("*", ["?a :p ?a", "?a ?r ?b", "?b :n 1"], ""),
    ("*", ["?a :q+ <n0>", "?a :n 2"], ""),
    ("*", ["?a :q+ ?b", "?b ^:p/:q* ?c"], "FILTER(?a != ?c)"),
    ("*", ["?a :q* ?b", "?b !(:n|:q) ?c"], ""),
    ("*", ["?a :n ?x", "?b :m ?y"], "FILTER(?x = ?y)"),
    ("*", ["?a :p ?x", "?y :q ?b", "?b :n ?k"], "FILTER(STR(?y) = STR(?x)) FILTER(?k > 0)"),
    ("*", ["?a :n ?x", "?a :m ?y"], "BIND(?x + ?y AS ?z) FILTER(?x <= ?y || !BOUND(?z))"),
    ("*", ["?a :p ?b", "?b :n ?k"], "OPTIONAL { ?b :q ?c . ?c :n ?j FILTER(?j > ?k) }"),
    ("*", ["?a :p ?b", "{ ?b :q ?c } UNION { ?b :n ?k }"], "OPTIONAL { ?c :p ?d }"),
    ("*", ["?a :p ?b", "?a :n ?k"], "FILTER NOT EXISTS { ?b :q ?c } MINUS { ?a :q ?b }"),
    ("*", ["?a :p ?b", "VALUES ?k { 0 1 }", "?b :n ?k"], "FILTER EXISTS { ?c :q ?a }"),
    ("*", ["?a (:q|^:p)+ ?b", "?b :n 1"], ""),
    ("*", ["?a :n ?k", "{ SELECT ?a (COUNT(*) AS ?c) { ?a :p ?b } GROUP BY ?a }", "?a :q ?d"], ""),
    ("DISTINCT ?a ?c", ["?a :p ?b", "?b :p ?c"], ""),
]
GROUPS = [
    "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    "SELECT ?p (COUNT(?o) AS ?n) { ?s ?p ?o } GROUP BY ?p",
    "SELECT (COUNT(*) AS ?n) { ?s :p ?s }",
    "SELECT (COUNT(?x) AS ?n) { ?s :p ?o }",
    "SELECT (COUNT(*) AS ?n) { ?s :none ?o }",
    "SELECT * { ?s :n 1 { SELECT ?s (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?s } }",
    "SELECT ?k (COUNT(DISTINCT ?b) AS ?n) (SUM(DISTINCT ?j) AS ?t) (MAX(?j) AS ?m) "
    "{ ?a :n ?k ; :p ?b . ?b :n ?j } GROUP BY ?k",
    "SELECT ?c (COUNT(?k) AS ?n) { ?a :p ?b OPTIONAL { ?b :q ?c } OPTIONAL { ?a :n ?k } } "
    "GROUP BY ?c",
    "SELECT ?a ?b (COUNT(*) AS ?n) { ?x :p ?a , ?b FILTER(STR(?a) < STR(?b)) } GROUP BY ?a ?b "
    "ORDER BY DESC(?n) ?a ?b LIMIT 3",
    "SELECT * { ?a :p ?b . ?b :n ?k } ORDER BY ?k DESC(?a) ?b OFFSET 2 LIMIT 4",
]


@pytest.fixture
def small_batches(monkeypatch):
    """Gives a function that sets the thresholds at random, so low that tiny graphs cross them."""
    monkeypatch.setattr(batch, "FEWEST_REORDERED", 1)
    monkeypatch.setattr(local_order, "WORTH_A_CHANGE", 0)
    monkeypatch.setattr("ldtui.execute.operators.modifiers._SPARE_ROWS", 0)

    def choose(random):
        monkeypatch.setattr(batch, "MOST_ROWS", random.choice([2, 5, 2048]))
        monkeypatch.setattr(links, "LINKS_FOR_A_LOOKUP", random.choice([0, 3, 50, 50]))
        monkeypatch.setattr(paths, "_LONGEST_SEARCHED", random.choice([1, 24]))
        monkeypatch.setattr(ends, "_FIRST_ROWS", random.choice([0, 32, 32]))

    return choose


def graph(random, size=9):
    nodes = [f"<n{n}>" for n in range(size)]
    objects = {":p": nodes, ":q": nodes, ":n": "012", ":m": ["1", "2.5", "2e0", '"1"', "<n1>"]}
    return "".join(
        f"{random.choice(nodes)} {predicate} {random.choice(values)} .\n"
        for predicate, values in objects.items()
        for _ in range(size * (3 if predicate == ":p" else 1))
    )


def in_files(turtle, random):
    """Whole, or in two files that overlap."""
    if random.random() < 0.7:
        return data(turtle)
    triples = list(data(turtle).documents[0])
    halves = triples[: len(triples) * 2 // 3], triples[len(triples) // 3 :]
    return LocalData([Document(f"file:///{n}.ttl", half) for n, half in enumerate(halves)])


def by_value(bag):
    """Oxigraph respells the one double."""
    respelt = Counter()
    for row, times in bag.items():
        respelt[frozenset((k, v.replace('"2e0"', '"2"')) for k, v in row)] += times
    return respelt


@pytest.mark.parametrize(("columns", "patterns", "rest"), JOINS)
async def test_every_order_gives_oxigraphs_rows(small_batches, columns, patterns, rest):
    for seed in range(max(2, EXAMPLES // 30)):
        turtle = graph(random := Random(seed))
        for order in permutations(patterns):
            query = f"SELECT {columns} {{ {' . '.join(order)} {rest} }}"
            small_batches(random)
            walked = await Walked(query, in_files(turtle, random))
            right = oxigraph_bag(PREFIX + turtle, PREFIX + query, BASE)
            assert by_value(walked.bag) == by_value(right), query
            check_witnesses(walked, turtle, BASE)


@pytest.mark.parametrize("query", GROUPS)
async def test_groups_and_sorts_give_oxigraphs_rows(small_batches, query):
    for seed in range(max(4, EXAMPLES // 15)):
        turtle = graph(random := Random(seed))
        small_batches(random)
        walked = await Walked(query, in_files(turtle, random))
        assert walked.bag == oxigraph_bag(PREFIX + turtle, PREFIX + query, BASE)


async def test_random_queries_give_oxigraphs_rows(small_batches):
    for random, turtle, query, rows in examples("batches", EXAMPLES, rooted=False):
        small_batches(random)
        walked = await Walked(query, data(turtle))
        assert walked.bag == rows, query
        check_witnesses(walked, turtle, BASE)


@pytest.mark.parametrize(("columns", "patterns", "rest"), JOINS[:-1])
async def test_witnesses_and_notices_are_those_of_single_rows(
    small_batches, columns, patterns, rest
):
    def told(walked):
        def paths(row):
            # Of two paths that are as short, or two matches of an EXISTS, either will do.
            return tuple((w.pattern, len(w.route.steps)) for w in row.witnesses())

        rows = Counter((frozenset(row.values.items()), paths(row)) for row in walked.found)
        return rows, [notice.partition(":")[0] for notice in walked.summary.notices]

    source = in_files(
        graph(random := Random(1)) + '<n1> :m "x"^^:odd . <n2> :n "y"^^:odd .', random
    )
    query = f"SELECT {columns} {{ {' . '.join(patterns)} {rest} }}"
    small_batches(random)
    assert told(await Walked(query, source)) == told(await Walked(query, source, **ONE_BY_ONE))


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("{ GRAPH <g> { SELECT (COUNT(*) AS ?c) { ?s :p ?o } } }", "1"),
        ("{ GRAPH <g> { SELECT (COUNT(*) AS ?c) { ?s ?p ?o } } }", "3"),
        ("{ SELECT (COUNT(*) AS ?c) { ?s :p ?o } }", "3"),
        ("{ SELECT (COUNT(*) AS ?c) { ?a :says ?x . ?b :says ?y FILTER(?x = ?y) } }", "4"),
    ],
)
async def test_counts_in_named_graphs_and_of_triple_terms(tmp_path, query, count):
    (file := tmp_path / "made-up.trig").write_text(
        PREFIX + "<a> :p 1, 2, 3 . <g> { <a> :p 1 ; :says <<( <a> :p 1 )>>, <<( <a> :p 01 )>> }"
    )
    assert (await Walked(f"SELECT ?c {query}", LocalData.from_files([file], BASE))).rows == [count]


def chain(size):
    return data("".join(f"<n{n}> :next <n{n + 1}> ; :n {n} .\n" for n in range(size)))


async def test_a_limit_reads_little():
    walked = await Walked("SELECT * { ?a :next ?b . ?b :n ?k } LIMIT 3", chain(2000))
    assert len(walked.found) == 3 and walked.summary.triples < 20


async def test_an_equality_is_a_join():
    walked = await Walked("SELECT * { ?a :n ?x . ?b :n ?y FILTER(?x + 1 = ?y) }", chain(500))
    assert len(walked.found) == 499 and walked.summary.triples == 1000
    assert [stage[1] for stage in walked.run.progress().outlook.stages] == [500, 500 * 500, 499]


@pytest.mark.parametrize("order", [1, -1])
async def test_the_rarer_end_is_the_start(order):
    tree = "".join(f"<n{n}> :under <n{n // 3}> ; a :Common .\n" for n in range(1, 1000))
    patterns = " . ".join(["?x :under+ <n0>", "?x a :Rare"][::order])
    walked = await Walked(f"SELECT ?x {{ {patterns} }}", data(f"{tree} <n900> a :Rare ."))
    assert walked.rows == ["n900"] and walked.summary.triples < 200


async def test_a_table_gives_way_to_what_must_be_kept(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 200_000)
    query = "SELECT ?a (COUNT(*) AS ?c) { ?a :next ?b . ?b :n ?k } GROUP BY ?a"
    walked = await Walked(query, chain(600))
    assert len(walked.found) == 599 and walked.summary.complete


async def test_a_huge_join_can_be_paused():
    query = "SELECT (COUNT(*) AS ?c) { ?a :next ?b . ?c1 :next ?d . ?e :next* ?f }"
    walked = Walked(query, chain(500))
    await asyncio.sleep(0.02)
    walked.run.pause()
    assert ((await walked).rows, walked.summary.stopped) == ([], "interrupted")
