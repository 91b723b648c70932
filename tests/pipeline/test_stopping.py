"""A query that would run for ever, or fill the memory, ends and says why.

How soon it ends is for the benchmark `stopping`.
"""

import pytest

from tests.pipeline.asking import ask

HOSTILE = '"^(?=a)(a|aa)+$"'
TEXTS = f':s :t "{"a" * 60}!" .'
NUMBERS = "".join(f":n{n} :v {n} .\n" for n in range(5_000))
PAIRS = "{ ?a :v ?b . ?c :v ?d }"


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT * {{ ?s :t ?t FILTER(REGEX(?t, {HOSTILE})) }}",
        f":s :t[ASK {{ FILTER(!REGEX(?node, {HOSTILE})) }}]",
        f'SELECT (COALESCE(REPLACE(?t, {HOSTILE}, ""), "") AS ?r) {{ ?s :t ?t }}',
    ],
)
async def test_a_regex_that_backtracks_for_ever_is_a_failure(query):
    summary = (await ask(query, TEXTS)).summary
    assert not summary.complete
    assert any("(a|aa)" in f"{each.url} {each.reason}" for each in summary.failures)


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT * {PAIRS} ORDER BY ?d",
        f"SELECT ?a ?c (COUNT(*) AS ?n) {PAIRS} GROUP BY ?a ?c",
        f"SELECT (COUNT(*) AS ?n) {{ SELECT DISTINCT ?b ?d {PAIRS} }}",
        f"SELECT (COUNT(DISTINCT ?b * 5000 + ?d) AS ?n) {PAIRS}",
        f"SELECT (GROUP_CONCAT(STR(?c)) AS ?all) {PAIRS}",
    ],
)
async def test_25_million_rows_outgrow_the_bound_on_memory(monkeypatch, query):
    monkeypatch.setattr("ldtui.execute.memory.MOST_BYTES", 2_000_000)
    reply = await ask(query, NUMBERS, max_time=20)
    assert (reply.rows, reply.summary.stopped, reply.summary.complete) == ([], "memory", False)
    assert "memory" in reply.summary.failures[0].reason


async def test_a_sort_with_a_limit_keeps_only_the_best_rows(monkeypatch):
    monkeypatch.setattr("ldtui.execute.memory.MOST_BYTES", 2_000_000)
    numbers = "".join(NUMBERS.splitlines()[:200])
    reply = await ask(f"SELECT ?b ?d {PAIRS} ORDER BY DESC(?d) ?b LIMIT 2", numbers)
    assert (reply.rows, reply.summary.complete) == (["0 199", "1 199"], True)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (COUNT(*) AS ?n) { ?a :v ?b, ?c, ?d, ?e }",
        ":s :p[ASK { ?node :v ?b, ?c, ?d, ?e FILTER(?b + ?c + ?d + ?e < 0) }]",
        ":s :p[ACT { SELECT (COUNT(*) AS ?n) { ?node :v ?b, ?c, ?d, ?e } }]",
        "SELECT ?x { :s :p ?x FILTER EXISTS { ?x :v ?b, ?c, ?d, ?e FILTER(?b + ?c + ?d < -?e) } }",
    ],
)
async def test_max_time_ends_a_cross_product(query):
    hub = f":s :p :hub . :hub :v {', '.join(map(str, range(300)))} ."
    summary = (await ask(query, hub, max_time=0.1)).summary
    assert (summary.stopped, summary.complete) == ("time", False)


@pytest.mark.parametrize(
    ("first", "doubled"), [('"ab"', "CONCAT(?v{0}, ?v{0})"), ("99", "?v{0} * ?v{0}")]
)
async def test_a_value_that_keeps_doubling_is_given_up_aloud(first, doubled):
    binds = " ".join(f"BIND({doubled.format(n)} AS ?v{n + 1})" for n in range(60))
    reply = await ask(f"SELECT (BOUND(?v60) AS ?b) {{ BIND({first} AS ?v0) {binds} }}", TEXTS)
    assert reply.rows != ["true"]
    assert reply.notices or reply.summary.failures


async def test_a_filter_of_5000_terms():
    terms = " || ".join(f"?v = {-n}" for n in range(5_000))
    assert (await ask(f"SELECT ?s {{ ?s :v ?v FILTER({terms}) }}", ":a :v -4999, 1 .")).rows == [
        "a"
    ]


async def test_a_union_of_800_branches():
    union = " UNION ".join(f"{{ :a :p{n} ?x }}" for n in range(800))
    assert (await ask(f"SELECT ?x {{ {union} }}", ":a :p799 :b .")).rows == ["b"]


async def test_a_chain_of_800_patterns():
    chain = " ".join(f"?x{n} :p ?x{n + 1} ." for n in range(800))
    assert (await ask(f"SELECT ?x800 {{ :a :p ?x0 . {chain} }}", ":a :p :a .")).rows == ["a"]
