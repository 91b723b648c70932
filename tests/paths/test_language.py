"""The syntax, paths as values, and gas:service. All the data is made up."""

import pytest

from ldtui.query.parser import parse
from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX
from testbed.walks import Walked, data, web
from tests.paths.rig import nodes, rows
from tests.pipeline.asking import ask

DIAMOND = "<a> :p <b>, <c>. <b> :p <d>. <c> :p <d>. <d> :p <e>, 'text'. <z> :q <a>."
BOTH = "<a> ALL SHORTEST (:p+ AS ?p) <e>"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("", "any shortest walk"),
        ("ALL SHORTEST TRAILS", "SHORTEST 1 GROUP TRAIL"),
        ("SHORTEST 2 SIMPLE PATHS GROUPS", "SHORTEST 2 GROUPS SIMPLE"),
        ("ACYCLIC", "SHORTEST 1 ACYCLIC PATH"),
    ],
)
def test_spellings_that_mean_the_same(one, other):
    first, second = (parse(f"{PREFIX} :a {each} (:p+ AS ?p) ?x") for each in (one, other))
    assert first.pattern == second.pattern


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("<a> ALL (:p+ AS ?p) ?x", "ALL WALK has no end"),
        ("<a> SHORTEST 0 (:p+ AS ?p) ?x", "from 1 up"),
        ("<a> SHORTEST 1.5 (:p+ AS ?p) ?x", "whole number"),
        ("<a> DIVERSE (:p+ AS ?p) ?x", "as in DIVERSE 3"),
        ("<a> ALL CHEAPEST (:p+ AS ?p) ?x", "A selector is"),
        ("<a> (:p+ AS p) ?x", "a variable"),
        ("<a> (:p+ AS ?p)/:q ?x", "expected"),
        ("<a> :p[COST { ?node :km ?cost }]+ ?x", "COST needs a selector"),
        ("<a> ANY CHEAPEST (:p[COST { ?node :km ?km }]+ AS ?p) ?x", "has to bind"),
        ("<a> ANY CHEAPEST (:p+[COST { ?node :km ?cost }] AS ?p) ?x", "one link before"),
        ("<a> :p[ASK { ?node ANY (:p AS ?p) ?y }] ?x", "standard SPARQL only"),
        ("<a> (:p AS ?p) ?x . ?p path:step (?i ?from)", "takes"),
        ("<a> :p ?x . ?p path:via ?n", "is no path"),
        ("CONSTRUCT { <a> (:p AS ?p) ?x } { }", "is a path"),
    ],
)
async def test_what_is_refused(query, words):
    with pytest.raises(LdtuiError, match=words):
        await ask(query, DIAMOND)


async def test_the_standard_has_none_of_it():
    with pytest.raises(LdtuiError, match="SPARQL does not allow"):
        await ask(f"SELECT * {{ {BOTH} }}", DIAMOND, standard=True)


async def test_a_path_is_a_literal_from_subject_to_object():
    walked = await Walked("?x (:q/:p/^:p AS ?p) <a>", data(DIAMOND))
    text = walked.found[0].values["p"].replace(BASE, "").replace("http://v.example/", "")
    assert text == '"<z> <q> <a> <p> <b> ^<p> <a>"^^<urn:ldtui:path:Path>'


async def test_paths_are_grouped_filtered_and_joined_on():
    through = f"SELECT ?n (COUNT(*) AS ?k) {{ ?p path:via ?n . {BOTH} }} GROUP BY ?n ORDER BY ?n"
    assert await rows(through, DIAMOND) == ["b 1", "c 1", "d 2"]
    steps = f"SELECT ?i ?s ?v ?o ?in {{ {BOTH} . ?p path:via <c>; path:step (?i ?s ?v ?o ?in) }}"
    assert await rows(steps, DIAMOND) == [
        f"{each} made-up.ttl" for each in ("1 a p c", "2 c p d", "3 d p e")
    ]
    around = f"{BOTH} FILTER NOT EXISTS {{ ?p path:via <b> }}"
    assert list(map(nodes, (await Walked(around, data(DIAMOND))).found)) == ["a c d e"]
    twice = f"SELECT (COUNT(*) AS ?k) {{ {BOTH} . ?x ALL (:p{{3}} AS ?p) ?y }}"
    assert await rows(twice, DIAMOND) == ["2"]


async def test_it_stands_wherever_a_pattern_does():
    query = """SELECT ?s ?n { VALUES ?s { <a> <d> <z> } OPTIONAL {
        { SELECT ?s (COUNT(?p) AS ?n) { ?s ALL SHORTEST (:p+ AS ?p) <e> } GROUP BY ?s } } }"""
    assert sorted(await rows(query, DIAMOND)) == ["a 2", "d 1", "z -"]
    unnamed = "SELECT * { <z> :q ?s . ?s :p <b>; ALL SHORTEST :p+ <d>, <e> }"
    assert await rows(unnamed, DIAMOND) == ["a"] * 4


async def test_a_path_can_be_pasted_back():
    pasted = '"""<x:a> <x:p> <<( <x:a> <x:p> "b c" )>> ^<x:q> "d \\\\" e"@en"""^^path:Path'
    query = f"SELECT (PATH_LENGTH(?p) AS ?n) (PATH_COST(?p) AS ?c) {{ VALUES ?p {{ {pasted} 1 }} }}"
    assert await rows(query, DIAMOND) == ["2 -", "- -"]


def gas(parameters, kind="BFS"):
    return f"""SELECT ?x ?depth ?before {{ SERVICE gas:service {{
        gas:program gas:gasClass "com.bigdata.rdf.graph.analytics.{kind}"; {parameters};
        gas:out ?x; gas:out1 ?depth; gas:out2 ?before }} }}"""


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ("gas:in <a>; gas:linkType :p", "a 0 -, b 1 a, c 1 a, d 2 b, e 3 d"),
        ("gas:in <z>; gas:maxIterations 2", "z 0 -, a 1 z, b 2 a, c 2 a"),
        ("gas:in <z>; gas:maxVisited 2", "z 0 -, a 1 z"),
        ("gas:in <b>; gas:traversalDirection 'Reverse'", "b 0 -, a 1 b, z 2 a"),
        (
            "gas:in <b>; gas:traversalDirection 'Undirected'; gas:maxIterations 1",
            "b 0 -, a 1 b, d 1 b",
        ),
        ("gas:in <c>, <d>; gas:linkType :p", "c 0 -, d 0 -, e 1 d"),
        ("gas:in <c>; gas:target <e>", "c 0 -, d 1 c, e 2 d"),
    ],
)
async def test_gas_service(parameters, expected):
    assert sorted(await rows(gas(parameters), DIAMOND)) == sorted(expected.split(", "))


async def test_gas_service_is_walked_at_an_endpoint_that_lacks_it(site):
    site.pages["/sparql"] = Endpoint(DIAMOND)
    async with web(f"{site.url}sparql") as source:
        walked = await Walked(gas("gas:in <c>; gas:linkType :p", "SSSP"), source, plan="auto")
    assert [float(row.split()[1]) for row in walked.rows] == [0, 1, 2]
    assert walked.summary.plan == "walk" and "double" in walked.found[1].values["depth"]


async def test_the_rest_of_gas_service_is_left_to_blazegraph():
    with pytest.raises(LdtuiError, match="--plan send"):
        await ask(gas("gas:in <a>", "PR"), DIAMOND)
