"""An error in an expression is never silent: one notice says how many, where and why."""

import json

import pytest

from testbed.publisher import PREFIX
from testbed.running import ldtui
from tests.pipeline.asking import ask, written

YEARS = ':s :p :b . :b :y "2013" .' + "".join(f":s :p :a{n} . :a{n} :y 200{n} ." for n in range(9))
NOTICE = 'FILTER(?y > "2010") dropped 9 rows: ?y is an integer, and "2010" a string'
SOME_COUNTED = ":s :p :a, :b . :a :k 1 ."


def the_notice(reply):
    assert len(reply.notices) == 1, reply.notices
    return reply.notices[0]


@pytest.mark.parametrize(
    "query",
    [
        'SELECT ?y { ?x :y ?y FILTER(?y > "2010") }',
        'SELECT ?y { :s :p/:y ?y FILTER(?y > "2010") }',
        'SELECT ?y { :s :p/:y ?y FILTER(?y > "2010") } ORDER BY ?y',
        ':s :p/:y ?y FILTER(?y > "2010")',
    ],
)
async def test_a_filter(query):
    reply = await ask(query, YEARS)
    assert reply.rows == ["2013"]
    assert NOTICE in the_notice(reply)
    assert reply.summary.complete


async def test_one_row_is_singular():
    reply = await ask('SELECT ?x { ?x :y ?y FILTER(?y > "2010") }', ':a :y 2012 . :b :y "2013" .')
    assert reply.rows == ["b"]
    assert "dropped 1 row:" in the_notice(reply)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        (':s :p[ASK { ?node :y ?y FILTER(?y > "2010") }]', 1),
        ('SELECT * { :s :p[ASK { ?node :y ?y FILTER(?y > "2010") }] ?x . ?x :y ?z }', 1),
        (':s :p[ACT { SELECT ?y { ?node :y ?y FILTER(?y > "2010") } }]', 10),
        ('SELECT ?x { :s :p ?x FILTER EXISTS { ?x :y ?y FILTER(?y > "2010") } }', 1),
        ('SELECT * { :s :p ?x OPTIONAL { ?x :y ?y FILTER(?y > "2010") } }', 10),
        ('SELECT * { { SELECT ?x { ?x :y ?y FILTER(?y > "2010") } } }', 1),
        ('SELECT ?y { ?x :y ?y } GROUP BY ?y HAVING(?y > "2010")', 1),
        ('SELECT * { ?x :y ?y BIND(?y > "2010" AS ?late) }', 10),
        ('SELECT (?y > "2010" AS ?late) { ?x :y ?y }', 10),
        ('SELECT * { ?x :y ?y } ORDER BY (?y > "2010")', 10),
        ('SELECT (COUNT(*) AS ?n) { ?x :y ?y } GROUP BY (?y > "2010")', 2),
    ],
)
async def test_wherever_the_expression_stands(query, rows):
    reply = await ask(query, YEARS)
    assert len(reply.rows) == rows
    for part in '?y > "2010"', " 9 ", '?y is an integer, and "2010" a string':
        assert part in the_notice(reply)


async def test_by_documents(site):
    site.publish('<s> :p <a>, <b> . <a> :y 2012 . <b> :y "2013" .')
    reply = await ask('<s> :p[ASK { ?node :y ?y FILTER(?y > "2010") }]', base=site.url)
    assert reply.rows == ["b"]
    assert "?y is an integer" in the_notice(reply)


async def test_errors_in_two_places_share_the_notice():
    reply = await ask('SELECT * { ?x :y ?y BIND(1 / 0 AS ?z) FILTER(?y > "2010") }', YEARS)
    assert NOTICE in the_notice(reply)
    assert "zero" in the_notice(reply)


@pytest.mark.parametrize("aggregate", ["SUM", "AVG"])
async def test_an_aggregate_of_an_unbound_variable_names_the_cure(aggregate):
    query = f"SELECT ({aggregate}(%s) AS ?t) {{ :s :p ?x OPTIONAL {{ ?x :k ?k }} }}"
    reply = await ask(query % "?k", SOME_COUNTED)
    assert reply.rows == ["-"]
    assert f"{aggregate}(?k)" in the_notice(reply)
    assert "COALESCE" in the_notice(reply)
    cured = await ask(query % "COALESCE(?k, 0)", SOME_COUNTED)
    assert (cured.rows, cured.notices) == ([{"SUM": "1", "AVG": "0.5"}[aggregate]], [])


async def test_a_sum_of_text():
    reply = await ask("SELECT (SUM(?y) AS ?t) { ?x :y ?y }", YEARS)
    assert reply.rows == ["-"]
    assert "string" in the_notice(reply)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?x { :s :p ?x OPTIONAL { ?x :k ?k } FILTER(?k > 0) }", ["a"]),
        ("SELECT ?x { :s :p ?x OPTIONAL { ?x :k ?k } FILTER(STRLEN(STR(?k)) = 1) }", ["a"]),
        ("SELECT (COUNT(?k) AS ?n) { :s :p ?x OPTIONAL { ?x :k ?k } }", ["1"]),
        ("SELECT ?x { :s :p ?x OPTIONAL { ?x :k ?k } } ORDER BY ?k", ["b", "a"]),
        ('SELECT ?x { ?x :k ?k FILTER(?k > "0" || ?k = 1) }', ["a"]),
        ("SELECT (COALESCE(?k / 0, 7) AS ?v) { ?x :k ?k }", ["7"]),
        ("SELECT (IF(?k = 1, 7, ?k / 0) AS ?v) { ?x :k ?k }", ["7"]),
    ],
)
async def test_what_is_ordinary_or_handled_draws_none(query, rows):
    reply = await ask(query, SOME_COUNTED)
    assert (reply.rows, reply.notices) == (rows, [])


async def test_a_run_that_a_limit_ends_says_it_too():
    reply = await ask("SELECT * { ?x :y ?y BIND(1 / 0 AS ?z) }", YEARS, max_answers=2)
    assert reply.summary.stopped == "answers"
    assert "zero" in the_notice(reply)


def test_the_command_says_it_once_and_keeps_it_in_the_stats(tmp_path):
    query = PREFIX + ':s :p/:y ?y FILTER(?y > "2010")'
    done = ldtui("run", query, "--data", written(YEARS), "--stats", "stats.json")
    assert (done.returncode, done.stderr.count(NOTICE)) == (0, 1)
    assert NOTICE in json.loads((tmp_path / "stats.json").read_text())["notices"][0]
