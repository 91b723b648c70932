"""Paths in every format that shows them, on made-up data."""

import csv
import io
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ldtui import Search
from ldtui.output.formats import format_for
from ldtui.output.path_text import path_in
from ldtui.rdf.terms import literal
from ldtui.support.errors import LdtuiError
from testbed.running import jsonl, ldtui
from tests.output.test_rows import A, B, C, P, written

D, Q = "<http://v.example/d>", "<http://v.example/q>"
DIAMOND = [(A, P, B), (A, P, C), (D, Q, B), (D, Q, C)]
ACROSS = ":a (:p|^:q)+ :d"
NAMES = {A: "Ay", B: "Bee", C: "=Cee", D: "Dee"}
AWKWARD = 'x"]; <b>&amp; `a` %% #1; |\n\x1b $$y$$ style:#'
EVERY = {"paths": "all-shortest", "labels": NAMES}


def ladder(rungs):
    """It has 2 ** rungs shortest paths from :a to :d."""
    joints = [A, *(f"<x:{n}>" for n in range(1, rungs)), D]
    return [
        triple
        for n in range(rungs)
        for side in (f"<x:l{n}>", f"<x:r{n}>")
        for triple in ((joints[n], P, side), (side, P, joints[n + 1]))
    ]


async def test_steps():
    rows = list(csv.reader(io.StringIO(await written(ACROSS, "steps", DIAMOND, **EVERY))))
    assert ",".join(rows[0]) == "path,step,from,predicate,inverse,to,source,fromLabel,toLabel"
    assert rows[2] == ["1", "2", B[1:-1], Q[1:-1], "true", D[1:-1], "d", "Bee", "Dee"]
    assert [(row[0], row[1], row[-1]) for row in rows[3:]] == [
        ("2", "1", "'=Cee"),
        ("2", "2", "Dee"),
    ]


@pytest.mark.parametrize(
    "name", ["table", "jsonl", "csv", "tsv", "steps", "turtle", "dot", "mermaid", "graphml"]
)
async def test_labels_name_every_node_of_a_path(name):
    text = await written(ACROSS, name, DIAMOND, **EVERY)
    assert all(label.strip("=") in text for label in NAMES.values())


@pytest.mark.parametrize(
    ("name", "node", "link"),
    [("dot", '[label=":d"]', " -> "), ("mermaid", '(":d")', "-->"), ("graphml", ">:d<", "<edge ")],
)
async def test_a_picture_has_each_node_and_link_once_however_many_paths(name, node, link):
    text = await written(":a :p+ :d", name, ladder(40), paths="all-shortest", max_paths=0)
    assert (text.count(node), text.count(link)) == (1, 160)


async def test_graphml_has_the_triples_the_way_round_that_they_were_stated():
    text = await written(ACROSS, "graphml", DIAMOND, paths="all-shortest", labels={B: AWKWARD})
    graph = ElementTree.fromstring(text).find("{*}graph")
    nodes = {node.get("id"): [data.text for data in node] for node in graph.findall("{*}node")}
    edges = [
        (nodes[edge.get("source")][1], f"<{edge[1].text}>", nodes[edge.get("target")][1])
        for edge in graph.findall("{*}edge")
    ]
    assert sorted(edges) == sorted(DIAMOND)
    assert [AWKWARD.replace("\x1b", "\ufffd"), B, "false"] in nodes.values()
    assert [":d", D, "true"] in nodes.values()


async def test_text_stays_text_in_mermaid():
    text = await written(ACROSS, "mermaid", DIAMOND, labels={A: AWKWARD, D: "1. _a_b http://x"})
    assert (
        '("x#34;#93;#59; #60;b#62;#38;amp#59; #96;a#96; #37;#37; #35;1#59; #124; #65533; '
        '#36;#36;y#36;#36; style#58;#35;")'
    ) in text
    assert '("1#46; #95;a_b http#58;//x")' in text


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
async def test_svg_shows_text_as_it_is():
    picture = ElementTree.fromstring(
        await written(ACROSS, "svg", DIAMOND, labels={A: '<b>&lt;"\\N'})
    )
    assert '<b>&lt;"\\N' in [text.text for text in picture.findall(".//{*}text")]


async def test_svg_without_graphviz(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(LdtuiError, match="svg needs Graphviz"):
        await written(ACROSS, "svg", DIAMOND)


def test_the_cap_on_paths_is_named_and_labels_are_found():
    triples = [*ladder(8), ("<x:3>", "<http://www.w3.org/2000/01/rdf-schema#label>", '"Three"')]
    Path("d.nt").write_text("".join(f"{' '.join(triple)} .\n" for triple in triples))
    done = ldtui("run", f"{A} {P}+ {D}", "--data", "d.nt", "--paths", "all-shortest", "--labels")
    [line] = jsonl(done.stdout)
    assert (line["pathCount"], len(line["paths"]), line["path"][5]["label"]) == (256, 100, "Three")
    assert "has 256 shortest paths" in done.stderr
    assert "--max-paths" in done.stderr


async def test_the_api_names_the_cap_too():
    Path("d.nt").write_text("".join(f"{' '.join(triple)} .\n" for triple in ladder(8)))
    async with Search(f"{A} {P}+ {D}", data="d.nt", paths="all-shortest") as found:
        assert [len(list(answer.paths())) async for answer in found] == [100]
    assert "has 256 shortest paths" in found.notices[0]


async def test_a_path_that_is_a_value_is_shown_in_words():
    value = literal(f'{A} {P} "x \\" <y>"@en ^{Q} <<( {A} {P} _:b )>>', None, "urn:ldtui:path:Path")
    assert path_in(value).nodes == [A, '"x \\" <y>"@en', f"<<( {A} {P} _:b )>>"]
    for text in ("", "words", f"{A} {P}", f'{A} "p" {B}'):
        assert path_in(literal(text, None, "urn:ldtui:path:Path")) is None
    query = f'SELECT ?p {{ BIND("{A} {P} {B} ^{Q} {D}"^^<urn:ldtui:path:Path> AS ?p) }}'
    assert ":a -:p-> :b <-:q- :d\n" in await written(query, "table")
    labelled = json.loads(await written(query, "jsonl", labels=NAMES))
    assert labelled["labels"] == {"p": "Ay -:p-> Bee <-:q- Dee"}


def test_the_ending_picks_the_format():
    names = ["a.steps.csv", "steps.csv", "a.MMD", "a.graphml", "a.svg"]
    assert [format_for(Path(n)) for n in names] == ["steps", "csv", "mermaid", "graphml", "svg"]
