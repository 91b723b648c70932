"""Actions, fragments, and the step along any subject's links."""

import asyncio
import json
from pathlib import Path

import pytest
import rdflib
from hypothesis import given

from ldtui import LdtuiError, QueryError, Search
from ldtui.plan.single_path import read_query
from ldtui.rdf.document import Document
from ldtui.schedule.settings import Settings
from ldtui.search.fragment import Fragment
from ldtui.search.results import Result
from ldtui.session import new_run
from ldtui.sources.local.data import LocalData
from testbed import paths as judge
from testbed.endpoint import BASE, Endpoint
from testbed.paths import graphs, paths, spelt
from testbed.publisher import PREFIX, turtle
from testbed.running import jsonl, ldtui, search, short

FRIENDS = """
    <a> :knows <b>, <c>, <dead> . <b> :knows <d> . <c> :knows <d> . <d> :knows <b> .
    <b> :name 'Bo'; :age '07'^^<http://www.w3.org/2001/XMLSchema#integer> .
    <c> :name 'Cy', 'Cyrus' . <d> :name 'Di' .
"""
NAMES = "[ACT { SELECT ?n WHERE { ?node :name ?n } ORDER BY ?n }]"


def said(action):
    return short(action.node), [{k: str(v) for k, v in row.items()} for row in action.rows]


@pytest.fixture(params=["documents", "endpoint", "data"])
def options(request, site):
    if request.param == "documents":
        site.publish(FRIENDS)
        site.site.remove(f"<{site.url}dead>")
        return {"base": site.url}
    if request.param == "endpoint":
        site.pages["/sparql"] = Endpoint(FRIENDS)
        return {"base": BASE, "endpoints": {BASE: f"{site.url}sparql"}, "via": "endpoint"}
    Path("d.ttl").write_text(PREFIX + FRIENDS)
    return {"base": BASE, "data": "d.ttl"}


async def test_an_action_runs_once_at_each_node_and_leaves_the_answers_alone(options):
    acted = []
    outcome = await search(f"{PREFIX} <a> (:knows{NAMES})+", on_action=acted.append, **options)
    lengths = {short(answer.term): answer.length for answer in outcome.answers}
    assert lengths == {"b": 1, "c": 1, "dead": 1, "d": 2}
    assert sorted(map(said, acted)) == [
        ("b", [{"n": "Bo"}]),
        ("c", [{"n": "Cy"}, {"n": "Cyrus"}]),
        ("d", [{"n": "Di"}]),
        ("dead", []),
    ]
    path = outcome.answers[-1].path
    assert [action.node for action in path.actions] == [step.node for step in path.steps]


async def test_an_actions_literals_keep_their_spelling_and_it_can_count(options):
    select = "SELECT ?age (COUNT(*) + 6 AS ?n) { ?node :age ?age } GROUP BY ?age"
    [answer] = (await search(f"{PREFIX} <a> :knows[ACT {{ {select} }}] <b>", **options)).answers
    # The endpoint's own store rewrites the literal.
    age = "7" if "endpoints" in options else "07"
    assert [said(each) for each in answer.path.actions] == [("b", [{"age": age, "n": "7"}])]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ("{ ?node :p ?o }", "SELECT"),
        ("{ SELECT * { SERVICE <http://x.example/> { ?s ?p ?o } } }", "SERVICE is refused"),
        ("{ SELECT ?n { ?node :p } }", "expected"),
        ("'touch owned'", "SELECT"),
    ],
)
def test_an_action_is_a_select_and_nothing_else(action, message):
    with pytest.raises(QueryError, match=message):
        read_query(f"{PREFIX} :a :p[ACT {action}]")


def test_actions_are_in_the_output_and_go_to_the_users_command():
    Path("d.ttl").write_text(PREFIX + FRIENDS.replace("Di", "$(touch owned)"))
    query = f"{PREFIX} <a> :knows{NAMES}/:knows{NAMES} <d>"
    flags = ("--data", "d.ttl", "--base", BASE, "--on-action", "tee piped; exit 3")
    done = ldtui("run", query, *flags)
    [line] = jsonl(done.stdout)
    assert line["actions"] == [
        {"node": f"<{BASE}b>", "rows": [{"n": '"Bo"'}]},
        {"node": f"<{BASE}d>", "rows": [{"n": '"$(touch owned)"'}]},
    ]
    piped = [json.loads(text) for text in Path("piped").read_text().splitlines()]
    assert all(action in piped for action in line["actions"])
    assert ("status 3" in done.stderr, Path("owned").exists()) == (True, False)


@pytest.mark.parametrize(
    ("kind", "target", "expected"),
    [
        ("visited", "", "ab ac ae bd cx xd"),
        ("successful", "<d>", "ab ac bd cx xd"),
        ("successful", "<x>", "ac cx"),
    ],
)
def test_the_fragments(kind, target, expected):
    links = "".join(f"<{s}> :p <{o}> ." for s, o in ("ab", "ac", "ae", "bd", "cx", "xd", "za"))
    Path("d.ttl").write_text(f"{PREFIX}{links} <a> :q <z> .")
    query = f"{PREFIX} <a> :p+ {target}"
    done = ldtui("run", query, "--data", "d.ttl", "--base", BASE, "--fragment", kind)
    graph = rdflib.Graph().parse(data=done.stdout, format="nt")
    assert sorted(short(s) + short(o) for s, _, o in graph) == expected.split()
    assert "no path" not in done.stderr and "not to the target" not in done.stderr


@given(graphs(), paths())
def test_a_link_is_successful_if_some_walk_to_an_answer_takes_it(edges, path):
    triples = [(s.replace("<", "<x:"), f"<x:{p}>", o.replace("<", "<x:")) for s, p, o in edges]

    async def fragments():
        source, events, fragment = (
            LocalData([Document("x:d", triples, pooled=True)]),
            [],
            Fragment(),
        )
        query = read_query(f":a {spelt(path)}", {"": "x:"})
        run = new_run(query, source, Settings(), events.append)
        run.start()
        run.watch(on_move=fragment.note)
        await run.halted()
        return fragment.triples("successful", {e.term for e in events if isinstance(e, Result)})

    def is_used(edge):
        # The second of two copies of the graph is reached only by way of this link.
        def links(place):
            node, used = place
            for p, inverse, to in judge.links_in(edges)(node):
                yield (
                    p,
                    inverse,
                    (to, used or edge == ((to, p, node) if inverse else (node, p, to))),
                )

        return any(used for _, used in judge.shortest(path, {("<a>", False): 0}, links, None))

    expected = {triple for triple, edge in zip(triples, edges, strict=True) if is_used(edge)}
    assert set(asyncio.run(fragments())) == expected


async def test_a_step_along_any_subjects_links(site):
    site.pages = {
        "/a": turtle("<a#Thing> :label 'x' . <a#ontology> :imports <b> . [] :imports <c> ."),
        "/b": turtle("<http://elsewhere.example/b> :imports <d>, <a#Thing> ."),
        "/c": turtle("<c> :label 'y' ."),
        "/d": turtle("<other> :label 'z' ."),
    }
    outcome = await search(site.query("<a#Thing> ~:imports+"))
    lengths = {short(answer.term): answer.length for answer in outcome.answers}
    assert (lengths, outcome.summary.complete) == ({"b": 1, "c": 1, "d": 2, "a#Thing": 2}, True)
    assert sorted(site.hits) == ["/a", "/b", "/c", "/d"]
    mixed = await search(site.query("<a#Thing> (:label|~:imports/~:label) 'y'"))
    assert [answer.length for answer in mixed.answers] == [2]


def test_such_a_step_is_written_as_the_triple_that_was_stated():
    Path("a.nt").write_text("<x:a> <x:q> <x:z> .\n<x:other> <x:p> <x:b> .\n")
    Path("b.nt").write_text("<x:unrelated> <x:p> <x:c> .\n")
    done = ldtui("run", "<x:a> ~<x:p>", "--data", "a.nt", "--data", "b.nt", "--format", "ntriples")
    assert done.stdout == "<x:other> <x:p> <x:b> .\n"


@pytest.mark.parametrize("query", [":a ^~:p", "?x ~:p :a"])
async def test_it_cannot_be_taken_backwards(query):
    with pytest.raises(LdtuiError, match="backwards"):
        async with Search(PREFIX + query, data=rdflib.Graph()):
            pass
