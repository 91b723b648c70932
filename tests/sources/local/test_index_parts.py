"""An index keeps graphs and files apart as memory does, and damage never gives a wrong answer."""

import sqlite3
from contextlib import closing, suppress
from itertools import product
from pathlib import Path
from random import Random

import pytest

from ldtui.sources.local.document import MemoryDocument
from ldtui.sources.local.index_reader import IndexedDocument
from ldtui.sources.local.index_writer import IndexWriter

NODES = [f"<x:{name}>" for name in "abcd"]
VALUES = [*NODES, '"a b"@ar--rtl', '<<( <x:a> <x:p> <<( <x:a> <x:p> "_:f1b0 )>>" )>> )>>']
PREDICATES = ["<x:p>", "<x:q>"]
GRAPHS = ["", "<x:g>", "<x:h>"]


class DamageError(Exception):
    pass


def on_damage():
    raise DamageError


def indexed(files, path=":memory:", scope="f1"):
    database = sqlite3.connect(path)
    with closing(IndexWriter(None)) as writer:
        for file, statements in files:
            writer.read(statements, file)
        writer.write(database, lambda share: None, {"note": "é"})
    database.commit()
    return IndexedDocument("x:all", database, scope, on_damage)


@pytest.mark.usefixtures("all_is_large")
@pytest.mark.parametrize("seed", range(12))
def test_each_triple_is_found_in_the_parts_that_state_it(seed):
    random = Random(seed)
    every = list(product(NODES, PREDICATES, VALUES, GRAPHS))
    names = ["x:1", "x:2"] if seed % 2 else [""]
    files = [(name, random.choices(every, k=seed * 6 + 3)) for name in names]
    stated = [(quad[:3], file, quad[3]) for file, quads in files for quad in quads]
    false_start = names[-1], [("<x:a>", "<x:gone>", "<x:gone>", "<x:g>"), *every[:30]]
    on_disk = indexed([*files[:-1], false_start, files[-1]])
    for document in (MemoryDocument.of_files("x:all", files), on_disk):
        assert sorted(document) == sorted({triple for triple, _, _ in stated})
        assert len(document) == len(list(document)) and not document.mentions("<x:gone>")
        placed = [
            ((s, p, o), *document.part(number)[1:3])
            for o in VALUES
            for p, s, number in document.placed(o, True, None)
        ]
        assert sorted(placed) == sorted(set(stated))
        for name in ("<x:g>", "<x:2>"):
            parts = document.parts_named(name)
            found = [triple for part in parts for triple in document.triples_in(part.number, None)]
            assert set(found) == {t for t, file, graph in stated if name in (graph, f"<{file}>")}
            assert len(found) == sum(part.size for part in parts)
        for triple, file, graph in reversed(stated):
            first = next(each for each in stated if each[0] == triple)
            if first == (triple, file, graph):
                assert document.stating(triple).url == (graph[1:-1] or file or "x:all")
        for predicate in PREDICATES:
            own = {triple for triple, _, _ in stated if triple[1] == predicate}
            ends = [len({triple[end] for triple in own}) for end in (0, 2)]
            assert document.counts(predicate) == (len(own), *ends)
    assert on_disk.kept["note"] == "é"


def test_blank_nodes_are_a_files_own_also_in_triple_terms_and_as_graphs():
    quad = "_:x", "<x:p>", '<<( _:x <x:p> <<( _:y <x:p> "a _:x" )>> )>>', "_:y"
    document = indexed([("x:1", [quad]), ("x:2", [quad])], scope="f2")
    value = '<<( _:f2b2 <x:p> <<( _:f2b3 <x:p> "a _:x" )>> )>>'
    assert list(document.links(value, True)) == [("<x:p>", "_:f2b2")]
    assert list(document.graphs()) == [("_:f2b1", 1), ("_:f2b3", 1)]
    assert [part.file for part in document.parts_named("_:f2b3")] == ["x:2"]
    assert not document.mentions(value.replace("f2", "f1"))


def test_zeroing_any_512_bytes_gives_the_right_answer_or_an_error():
    quads = [(f"<x:s{n}>", "<x:p>", "<x:hub>", f"<x:g{n % 2}>") for n in range(1200)]
    indexed([("", quads)], "whole")
    whole = Path("whole").read_bytes()

    def answers(path):
        with closing(sqlite3.connect(path)) as database:
            document = IndexedDocument("", database, "f1", on_damage)
            return (
                len(list(document.links("<x:hub>", True))),
                sum(document.mentions(quad[0]) for quad in quads[::25]),
                len(list(document.terms(False))),
                len(list(document.pairs("<x:p>"))),
                sum(part.size for part in document.parts_named("<x:g1>")),
            )

    assert answers("whole") == (1200, 48, 1200, 1200, 600)
    for at in range(0, len(whole), 512):
        if any(whole[at : at + 512]):
            Path("damaged").write_bytes(whole[:at] + bytes(512) + whole[at + 512 :])
            with suppress(DamageError):
                assert answers("damaged") == (1200, 48, 1200, 1200, 600)
