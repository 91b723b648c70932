"""An index gives what memory gives, in the same order."""

import bz2
import gzip
import json
from itertools import product
from pathlib import Path

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldtui import LdtuiError
from ldtui.formats import data_file, streaming
from ldtui.rdf.terms import RDF, XSD
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.index_reader import IndexedDocument

pytestmark = pytest.mark.usefixtures("all_is_large")

BASE, P = "http://d.example/", "<http://v.example/p>"
NODES = ["<a>", "<https://d.example/é/>", "<x:𝄞>", "<x:\ufb01>", "_:x", "_:y", "_:z"]
VALUES = [*NODES, "01", '"1"', '"a\\tb\\n_:f1b0\\u0000"@en', f'"{"long " * 20}"', "[]"]
PREDICATES = [P, "<q>"]
statements = st.lists(st.tuples(*map(st.sampled_from, (NODES, PREDICATES, VALUES))), max_size=40)
TURTLE = f'<a> {P} "é", 01, 1.50, _:x, <b> . _:x {P} "é"@fr . <b> {P} _:y, _:x, <a> .'
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:v="http://v.example/">\n%s</rdf:RDF>'


def seen_in(data, terms):
    """All that the data can be asked."""
    predicates = [None, P, f"<{BASE}q>", "<x:none>"]
    return (
        list(data.nodes()),
        list(data.predicates().items()),
        [len(document) for document in data.documents],
        [
            (data.estimate(*pattern), [(t, each.url) for t, each in data.match(*pattern)])
            for pattern in product([None, *terms], predicates, [None, *terms[-2:]])
        ],
        [list(each.links(*end)) for each in data.documents for end in product(terms, (0, 1))],
        [triple for triple, _ in data.find([P], "LONG")],
        [data.spelt(f"<{BASE}{name}>") for name in ("%C3%A9", "a#b")],
    )


def assert_alike(*paths, base=BASE):
    memory, indexed = (LocalData.from_files(paths, base, cache) for cache in (None, Path("kept")))
    assert all(isinstance(document, IndexedDocument) for document in indexed.documents)
    terms = ["<x:none>", *memory.nodes()]
    assert seen_in(indexed, terms) == seen_in(memory, terms)
    return indexed


def written(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(name)


@settings(max_examples=15)
@given(statements, statements)
def test_any_two_files_in_either_order(first, second):
    paths = [
        written(f"{name}.ttl", "# made up\n" + "".join(f"{s} {p} {o} .\n" for s, p, o in each))
        for name, each in enumerate((first, second))
    ]
    assert_alike(*paths)
    assert_alike(*paths[::-1])


def sample(suffix):
    quads = list(ox.parse(TURTLE, ox.RdfFormat.TURTLE, base_iri=BASE))
    syntax = ox.RdfFormat.from_extension(suffix)
    if syntax.supports_datasets:
        quads[1:] = [ox.Quad(*quad.triple, ox.NamedNode("x:g")) for quad in quads[1:]]
    return ox.serialize(quads, format=syntax).decode()


@pytest.mark.parametrize("suffix", ["ttl", "nt", "nq", "trig", "n3", "rdf", "jsonld"])
def test_each_format_in_each_encoding_under_any_name(suffix, monkeypatch):
    monkeypatch.delattr(streaming, "read_statements")
    text = sample(suffix)
    for name, content in {
        f"a.{suffix}": text.encode("utf-8-sig"),
        "b": text.encode("utf-16"),
        "c.nt": text.encode("utf-16-be"),
        f"d.{suffix}.gz": gzip.compress(text.replace("\n", "\r\n").encode()),
    }.items():
        indexed = assert_alike(written(name, content))
        assert indexed.estimate(None, None, None) == 9
        assert indexed.mentions(f'"01"^^<{XSD}integer>')


NODE_LIST = [{"@id": f"_:n{n % 3}", "p": [n + 0.5, {"p": "é" * 50 * n}]} for n in range(6)]
CONTEXT = {"p": P[1:-1]}


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"@graph": NODE_LIST, "@id": "g", "@context": CONTEXT}, indent=1),
        json.dumps({"@context": CONTEXT, "@graph": NODE_LIST, "p": 1}),
        json.dumps({"@context": CONTEXT, "@graph": NODE_LIST[1]}),
        json.dumps([{"@context": CONTEXT, **node} for node in NODE_LIST]),
        f'<html><p about="a" property="{P[1:-1]}">é</p></html>',
        f'<a> {P} "é"^^<{RDF}langString>, "b"@ar--rtl .',
        f"{{ <a> {P} <b> }} {P} <c> .",
        f"<x:a> {P} <x:b> .\n" * 30 + f"<a> {P} <b> .\n<g> {{ <c> {P} <d> }}",
        (
            "<?xml version='1.0' encoding='ISO-8859-1'?>"
            + XML % '<v:T rdf:about="a" xml:lang="de"><v:p>é</v:p></v:T>'
        ).encode("latin-1"),
    ],
    ids=range(9),
)
def test_less_usual_files(content):
    assert assert_alike(written("a", content)).estimate(None, P, None)


GOOD = f"<a> {P} <b> .\n" * 20


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ttl", f"{GOOD}<a> {P} ; .\n{GOOD}", "a.ttl, line 21"),
        ("a.nt", f"{GOOD}<a> {P} <http://x/1 0> .\n", "a.nt, line 21"),
        ("a.ttl", f"{GOOD}<a> {P}", "a.ttl, line 21"),
        ("a.ttl", f"{GOOD}# é".encode("latin-1"), "a.ttl, line 21: bytes that are not UTF-8"),
        ("a.ttl.gz", gzip.compress(GOOD.encode())[:-9], "gzip compression is damaged"),
        ("a.ttl", f'<a> {P} "a"^^<{RDF}langString>, <x: > .', "a.ttl, line 1.*Invalid IRI"),
        ("a.rdf", XML % ("<v:T/>\n" * 30 + "<v:T><v:p>x</v:q>\n\n"), "a.rdf, line 32"),
        ("a.rdf", (XML % ("<v:T/>\n" * 30))[:-10], "a.rdf, line 32"),
        ("a.jsonld", "[" + '{"@id": "a"},\n' * 30 + "{oops}]", "a.jsonld.*line 31"),
        ("a.jsonld", "[" + '{"@id": "a"},\n' * 30 + '{"@id": "a"}', "a.jsonld.*line 31"),
        ("a.jsonld", "[" + '{"@id": "a"},\n' * 30 + '{"@id": "x:/>", "x:p": 1}]', "line 31"),
        ("a.nt.bz2", bz2.compress(GOOD.encode())[:-5], "bzip2 compression is damaged"),
        ("a.jsonld", '[{"@id": "a"}]\n[]', "a.jsonld.*line 2"),
        ("a.jsonld", '{"@context": "http://c.example/", "@graph": []}', "needs the JSON-LD"),
    ],
    ids=range(14),
)
def test_a_fault_is_placed_as_in_memory_and_leaves_no_index(name, content, message):
    for cache in (None, Path("kept")):
        with pytest.raises(LdtuiError, match=message):
            LocalData.from_files([written(name, content)], BASE, cache)
    assert not list(Path("kept/indexes").iterdir())


def test_nesting_that_would_crash_the_parser_is_refused(monkeypatch):
    monkeypatch.setattr(data_file, "PIECE_BYTES", 2**18)
    text = f"<x:a> {P} {f'<<( <x:a> {P} ' * 100_000} 1 {')>>' * 100_000} ."
    with pytest.raises(LdtuiError, match="nested deeper"):
        LocalData.from_files([written("a.ttl", text)], BASE, Path("kept"))
