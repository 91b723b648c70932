"""DOCUMENTS (START PATH) { PATTERN }."""

from random import Random

import pytest

from ldtui.rdf.document import Document
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE
from testbed.patterns import Queries, graph, ours, oxigraph_bag
from testbed.publisher import reply, turtle
from testbed.running import until
from testbed.walks import Walked, brief, data, web


@pytest.fixture
async def ask(site):
    site.pages |= {
        "/list": turtle("<list> :next <one> ; :has <one>, <two> ."),
        "/one": turtle('<one> :next <two> . <ann> :knows <bob> ; :name "Ann" .'),
        "/two": turtle('<two> :next <one> . <bob> :knows <cy> . <ann> :name "Ann" .'),
    }
    async with web() as source:
        yield lambda text, **settings: Walked(f"BASE <{site.url}> {text}", source, **settings)


@pytest.mark.parametrize(
    ("columns", "pattern", "rows"),
    [
        ("?x ?y", "DOCUMENTS (<list> :next+) { ?x :knows/:knows ?y }", ["ann cy"]),
        ("?y", "DOCUMENTS (<list> :next+) { <ann> :knows+ ?y }", ["bob", "cy"]),
        ("?n", "DOCUMENTS (<list> :next*) { ?x :name ?n }", ["Ann"]),
        ("?d", "DOCUMENTS (<list> :next*) { GRAPH ?d { ?x :name ?n } }", ["one", "two"]),
        ("?x", "DOCUMENTS (<list> :next*) { GRAPH <two> { ?x :knows ?y } }", ["bob"]),
        ("?x", "DOCUMENTS (<list> :next*) { GRAPH ?d { ?x :knows ?y ; :name ?n } }", ["ann"]),
        ("?x", "DOCUMENTS (<list> :next+) { ?x :knows ?y MINUS { ?y :knows ?z } }", ["bob"]),
        ("?s ?x", "DOCUMENTS (?s :none?) { ?x :knows ?y } <list> :has ?s", ["one ann", "two bob"]),
        ("?x ?y", "VALUES ?x { <bob> } DOCUMENTS (<list> :has) { ?x :knows ?y }", ["bob cy"]),
        ("?x", "DOCUMENTS (<list> :none) { ?x ?p ?y }", []),
        ("?x", "DOCUMENTS (<one> ~:next) { ?x :knows ?y }", ["bob"]),
        (
            "?s",
            "<list> :has ?s FILTER NOT EXISTS { DOCUMENTS (?s :none?) { ?x :knows <cy> } }",
            ["one"],
        ),
        (
            "?x",
            "DOCUMENTS (<list> :next) { ?a :next ?b DOCUMENTS (?b :none?) { ?x :knows ?y } }",
            ["bob"],
        ),
    ],
)
async def test_the_pattern_sees_the_documents_that_the_path_reaches(
    site, ask, columns, pattern, rows
):
    walked = await ask(f"SELECT {columns} {{ {pattern} }}")
    assert (sorted(walked.rows), walked.summary.complete) == (rows, True)
    assert set(site.hits) <= {"/list", "/one", "/two"}


async def test_a_row_comes_early_with_the_way_to_its_document(site, ask):
    gate = site.hold("/two")
    walked = ask("SELECT ?x { DOCUMENTS (<list> :next+) { ?x :knows ?y } }")
    await until(lambda: walked.found)
    gate.set()
    assert (await walked).rows == ["ann", "bob"]
    way, match = walked.found[1].witnesses()
    assert [brief(step.node) for step in way.route.steps] == ["one", "two"]
    assert match.route.steps[0].document.url == f"{site.url}two"


async def test_what_could_be_withdrawn_waits_for_every_document(site, ask):
    site.pages["/two"] = reply(status=403)
    site.delay = lambda path: 0.02 * (path == "/two")
    pattern = "?x :knows ?y OPTIONAL { ?y :knows ?z }"
    walked = await ask(f"SELECT ?x ?z {{ DOCUMENTS (<list> :has) {{ {pattern} }} }}")
    assert (walked.rows, walked.found[0].requests) == (["ann -"], 3)
    assert walked.said("DOCUMENTS needed")


async def test_a_start_that_nothing_binds_is_refused(ask):
    with pytest.raises(LdtuiError, match=r"no way into the pattern DOCUMENTS \(\?s :next\)"):
        ask("SELECT * { DOCUMENTS (?s :next) { ?x ?p ?y } }")


async def test_in_local_data_the_documents_are_the_files_that_mention_a_node():
    files = ("<a> :next <b> .", "<b> :p 1 . <c> :p 2 .", "<c> :p 3 .")
    source = LocalData(Document(f"file:///{n}", data(t).documents[0]) for n, t in enumerate(files))
    walked = await Walked(
        "SELECT ?d ?v { DOCUMENTS (<a> :next) { GRAPH ?d { ?x :p ?v } } }", source
    )
    assert sorted(walked.rows) == ["1 1", "1 2"]


async def test_any_pattern_gives_oxigraphs_rows_over_the_union(site):
    for seed in range(40):
        random = Random(f"union{seed}")
        triples, query = graph(random), Queries(random, rooted=False).query()
        rows, lines = oxigraph_bag(triples, query, BASE), triples.splitlines()
        if rows.total() > 300:
            continue
        for number in range(3):
            site.pages[f"/d{number}"] = turtle(f"@base <{BASE}> . {''.join(lines[number::3])}")
        site.pages["/list"] = turtle("<list> :has <d0>, <d1>, <d2> .")
        site.delay = lambda path, random=random: random.choice([0, 0.002])
        async with web() as source:
            text = f"SELECT * {{ DOCUMENTS (<{site.url}list> :has) {{ {ours(query)} }} }}"
            assert (await Walked(text, source)).bag == rows, query
