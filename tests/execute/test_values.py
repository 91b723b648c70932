"""Expressions, order and aggregates, and queries of unusual size."""

import pytest

from ldtui import Search
from ldtui.rdf.terms import XSD
from testbed.walks import Walked, data

SPELT = '<a> :v "01"^^xsd:integer . <b> :v 1 . <c> :v "1"^^xsd:int . <d> :v 1.50 .'


async def rows(query, turtle=""):
    return (await Walked(query, data(f"PREFIX xsd: <{XSD}> {turtle}"))).rows


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("?v", ["01", "1", "1", "1.50"]),
        ("STR(?v)", ["01", "1", "1", "1.50"]),
        ("COALESCE(?none, ?v)", ["01", "1", "1", "1.50"]),
        ("IF(?v > 1, ?v, 0)", ["0", "0", "0", "1.50"]),
        ('STRAFTER(STR(DATATYPE(?v)), "#")', ["integer", "integer", "int", "decimal"]),
        ("sameTerm(?v, ?one)", ["false", "true", "false", "false"]),
        ("sameTerm(01, ?v)", ["true", "false", "false", "false"]),
        ("(+2.50)", ["+2.50"] * 4),
        ("?v = ?one", ["true", "true", "true", "false"]),
        ('CONCAT("STR(?v)", STR(?v + 1))', ["STR(?v)2"] * 3 + ["STR(?v)2.5"]),
        ("?v / 0", ["-"] * 4),
    ],
)
async def test_a_literal_keeps_its_spelling(expression, values):
    query = f"SELECT ({expression} AS ?r) {{ ?s :v ?v . <b> :v ?one }} ORDER BY ?s"
    assert await rows(query, SPELT) == values


@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ("sameTerm(?v, 1)", ["1"]),
        ("sameTerm(01, $v)", ["01"]),
        ("sameTerm(?v, '01'^^xsd:integer) || sameTerm(?v, 1.5)", ["01"]),
        ("!sameTerm(?v, 1) && !sameTerm(?v, 1.50)", ["01", "1", "x"]),
        ("sameTerm(?v, 'x') || STR(?v) = '1.50'", ["1.50", "x"]),
        ("DATATYPE(?v) = xsd:int", ["1"]),
    ],
)
async def test_so_it_does_in_the_filter_of_one_path(tmp_path, condition, kept):
    (file := tmp_path / "d.ttl").write_text(
        f"PREFIX xsd: <{XSD}> <x:a> <x:v> 01, 1, '1'^^xsd:int, 1.50, 'x' ."
    )
    async with Search(f"<x:a> <x:v> ?v FILTER({condition})", data=[file]) as search:
        assert sorted([str(answer.term) async for answer in search]) == kept


@pytest.mark.parametrize(
    "ordered",
    [
        ["UNDEF", "<a>", "<b>", "-1e3", "2", "2.5", "10", '""', '"a"', '"a b"@en', '"ab"', '"é"'],
        [
            '"-0500-01-01T00:00:00Z"^^xsd:dateTime',
            '"-0044-03-15T00:00:00Z"^^xsd:dateTime',
            '"2020-01-01T01:00:00+02:00"^^xsd:dateTime',
            '"2020-01-01T00:00:00Z"^^xsd:dateTime',
            '"2020-02-29"^^xsd:date',
            '"12020-01-01"^^xsd:date',
        ],
        ['"PT90M"^^xsd:duration', '"PT2H"^^xsd:duration', '"P1D"^^xsd:duration', "false", "true"],
    ],
)
async def test_order(ordered):
    listed = "SELECT ?v {{ VALUES ?v {{ {} }} }}".format
    expected, shuffled = await rows(listed(" ".join(ordered))), listed(" ".join(sorted(ordered)))
    assert await rows(f"{shuffled} ORDER BY ?v") == expected
    assert await rows(f"{shuffled} ORDER BY DESC(?v)") == expected[::-1]


@pytest.mark.parametrize(
    ("aggregate", "values", "result"),
    [
        ("SUM(?v)", "1 2.50 0.1", "3.6"),
        ("SUM(?v)", "1 2e0", "3"),
        ("SUM(?v)", '1 "x"', "-"),
        ("SUM(DISTINCT ?v)", "1 1 2", "3"),
        ("AVG(?v)", "1 2", "1.5"),
        ("AVG(?v)", "", "0"),
        ("MAX(?v)", "", "-"),
        ("MAX(?v)", "9 010", "010"),
        ("MAX(?v)", "1 UNDEF", "-"),
        ("COUNT(?v)", "1 UNDEF 1", "2"),
        ("COUNT(DISTINCT *)", "1 UNDEF 1", "2"),
        ("SAMPLE(?v)", "UNDEF 4", "4"),
        ("GROUP_CONCAT(?v; SEPARATOR='+')", '1 "b"@en UNDEF', "1+b"),
    ],
)
async def test_aggregates(aggregate, values, result):
    assert await rows(f"SELECT ({aggregate} AS ?r) {{ VALUES ?v {{ {values} }} }}") == [result]


async def test_a_limit_stops_a_scan_and_the_top_of_a_long_sort_is_right():
    source = data("".join(f"<s{n}> :v {n * 7 % 3000} ." for n in range(3000)))
    first = await Walked("SELECT * { ?s :v ?v FILTER(?v > 5) } LIMIT 2", source)
    assert (len(first.found), first.summary.triples < 300) == (2, True)
    top = await Walked("SELECT ?v { ?s :v ?v } ORDER BY DESC(?v) OFFSET 1 LIMIT 2", source)
    assert (top.rows, top.summary.complete) == (["2998", "2997"], True)


@pytest.mark.parametrize(
    ("pattern", "count", "most_triples"),
    [
        ("?a :next ?b . ?a :next* <n500>", 500, 5_000),
        ("?a :next ?b . <n0> :next* ?a", 500, 5_000),
        ("<n498> :next ?a . ?a :next* <n500>", 1, 10),
        ("?a :in ?hub FILTER NOT EXISTS { ?b :in ?hub ; :next ?b }", 500, 2_000),
    ],
)
async def test_rows_share_their_work(pattern, count, most_triples):
    source = data("".join(f"<n{n}> :next <n{n + 1}> ; :in <hub> ." for n in range(500)))
    walked = await Walked(f"SELECT * {{ {pattern} }}", source)
    assert len(walked.found) == count
    assert walked.summary.triples <= most_triples
    for witness in walked.found[-1].witnesses():
        assert all(next(source.match(*triple), None) for triple in witness.route.triples())


async def test_the_time_limit_bites_in_an_endless_product():
    source = data("".join(f"<s{n}> :v {n} ." for n in range(200)))
    query = "SELECT (COUNT(*) AS ?n) { ?a :v ?b . ?c :v ?d . ?e :v ?f . ?g :v ?h }"
    walked = await Walked(query, source, max_time=0.05)
    assert (walked.rows, walked.summary.stopped) == ([], "time")


@pytest.mark.parametrize(
    "part",
    [
        "?x{0} :p ?x{1} .",
        "OPTIONAL {{ ?x{0} :p ?x{1} }}",
        "BIND(?x{0} AS ?x{1}) FILTER(?x{1} != <z>)",
        "MINUS {{ ?x0 :q ?y{0} }} ?x{0} :p ?x{1} .",
    ],
)
async def test_very_many_patterns(part):
    body = " ".join(part.format(n, n + 1) for n in range(120))
    assert await rows(f"SELECT ?x120 {{ <a> :p ?x0 . {body} }}", "<a> :p <a> .") == ["a"]


@pytest.mark.parametrize("start", ["<a>", "?s"])
async def test_actions_and_steps_along_any_subject_work_in_a_join(start):
    source = data("<a> :p <b> . <b> :v 1 . <c> :q <d> . <d> :v 2 .")
    acting = f"{start} :p[ACT {{ SELECT ?v {{ ?node :v ?v }} }}] ?x . ?x :v ?k"
    [row] = (await Walked(f"SELECT * {{ {acting} }}", source)).found
    [acted] = [each for witness in row.witnesses() for each in witness.route.actions]
    assert acted.rows == ({"v": row.values["k"]},)
    anywhere = await Walked(f"SELECT DISTINCT ?k {{ {start} ~:q ?x . ?x :v ?k }}", source)
    assert anywhere.rows == ["2"]


async def test_a_file_without_named_graphs_matches_no_graph_pattern():
    walked = await Walked("SELECT * { GRAPH ?g { ?s ?p ?o } }", data("<a> :p <b> ."))
    assert (walked.rows, walked.said("no named graphs")) == ([], True)


async def asked(tmp_path, query, turtle):
    """As a user's query goes, so that one path takes its own way."""
    path = tmp_path / "made-up.ttl"
    path.write_text(f"PREFIX xsd: <{XSD}> PREFIX : <http://e.example/> {turtle}")
    text = f"PREFIX : <http://e.example/> PREFIX wdt: <http://e.example/> {query}"
    async with Search(text, data=path) as search:
        found = [" ".join(map(str, row.values())) async for row in search.rows()]
        assert search.summary.complete
        return sorted(found), search.notices


@pytest.mark.parametrize("form", ["{}", "{} BIND(1 AS ?several)"])
@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ('STR(?v) = "01"', ["01"]),
        ("DATATYPE(?v) = xsd:short", ["3"]),
        ('REGEX(?v, "A(?=b)", "i")', ["ab"]),
        ('REPLACE(?v, "(a)(.)", "$2_$1\\\\$") = "b_a$"', ["ab"]),
        ('REPLACE(?v, "(?<=a)(c)", "$1$1") = "acc"', ["ac"]),
        ('?v < "1900-01-01"^^xsd:dateTime', ["1850-03-01T00:00:00Z"]),
        ('?v < "+1900-01-01T00:00:00Z"^^xsd:dateTime', ["1850-03-01T00:00:00Z"]),
        ('"1850-03-03T12:00:00Z"^^xsd:dateTime - ?v = 2.5', ["1850-03-01T00:00:00Z"]),
        (
            '"1850-03-03T00:00:00Z"^^xsd:dateTime - ?v = "P2D"^^xsd:dayTimeDuration',
            ["1850-03-01T00:00:00Z"],
        ),
        ("?v - 1 = 2", ["3"]),
    ],
)
async def test_a_filter_loses_no_row_to_oxigraphs_ways(tmp_path, form, condition, kept):
    turtle = ':a :P1 01, 1, "3"^^xsd:short, "ab", "ac", "1850-03-01T00:00:00Z"^^xsd:dateTime .'
    group = form.format(f":a wdt:P1 ?v FILTER({condition})")
    assert (await asked(tmp_path, f"SELECT ?v {{ {group} }}", turtle))[0] == kept


async def test_a_pattern_that_cannot_be_read_draws_a_notice(tmp_path):
    _, notices = await asked(tmp_path, ':a :p ?v FILTER(REGEX(?v, "(a"))', ':a :p "(a" .')
    assert any("dropped 1 row" in notice and '"(a"' in notice for notice in notices)


async def test_bnode_gives_one_node_for_a_string_within_a_row_only(tmp_path):
    pairs = '("a b" "a b") ("a b" "a b") ("a b" "")'
    query = f"SELECT (BNODE(?x) AS ?a) (BNODE(?y) AS ?b) {{ VALUES (?x ?y) {{ {pairs} }} }}"
    nodes = [set(row.split()) for row in (await asked(tmp_path, query, ":a :p :b ."))[0]]
    assert sorted(map(len, nodes)) == [1, 1, 2]
    assert len(set().union(*nodes)) == 4


async def test_for_wikidata_a_bind_onto_a_used_variable_must_agree(tmp_path):
    query = "SELECT ?n ?v { ?s wdt:P1 ?n OPTIONAL { ?s :v ?v } BIND(7 AS ?v) }"
    turtle = ":a :P1 1 ; :v 7 . :b :P1 2 ; :v 8 . :c :P1 3 ."
    assert (await asked(tmp_path, query, turtle))[0] == ["1 7", "3 7"]


AROUND = 'wikibase:around { ?x wdt:P625 ?at . bd:serviceParam wikibase:radius "120" ; '
BOX = 'wikibase:box {{ ?x wdt:P625 ?at . bd:serviceParam wikibase:cornerWest "Point({})" ; '
BOX += 'wikibase:cornerEast "Point({})" }}'


@pytest.mark.parametrize(
    ("service", "found"),
    [
        (AROUND + 'wikibase:center "Point(0 0)" }', ["a", "b"]),
        (AROUND + "wikibase:center ?c ; wikibase:distance ?d } :b wdt:P625 ?c", ["a 111", "b 0"]),
        (BOX.format("-1 2", "1 0.5"), ["b"]),
        (BOX.format("170 -9", "-170 9"), ["c"]),
        ("bd:sample { ?x wdt:P625 ?at . bd:serviceParam bd:sample.limit 9 }", list("abcd")),
        ("bd:slice { ?x wdt:P625 ?at . bd:serviceParam bd:slice.limit 0 }", []),
    ],
)
async def test_wikidatas_services_that_choose_among_matches(tmp_path, service, found):
    places = "Point(0 0)", "Point(0 1)", "Point(179 0)", "<http://e.example/moon> Point(0 1)"
    turtle = "".join(
        f':{n} :P625 "{at}" ; :n "{n}" .' for n, at in zip("abcd", places, strict=True)
    )
    query = f"SELECT ?n (ROUND(?d) AS ?km) {{ ?x :n ?n SERVICE {service} }}"
    assert (await asked(tmp_path, query, turtle))[0] == found


async def test_for_wikidata_a_column_left_out_of_group_by_is_grouped_by(tmp_path):
    query = "SELECT ?n (COUNT(*) AS ?c) { ?s wdt:P1 ?v ; :n ?n } GROUP BY ?s"
    found, notices = await asked(tmp_path, query, ':a :P1 1, 2 ; :n "a" . :b :P1 1 ; :n "b" .')
    assert found == ["a 2", "b 1"]
    assert "?n is not in GROUP BY" in notices[0]
