"""A user's file, small or streamed: faults, invalid terms, RDF 1.2 and other formats."""

import json
import re
from pathlib import Path

import pyoxigraph as ox
import pytest

from ldtui.formats import data_file, streaming
from ldtui.formats.data_file import DataFile
from ldtui.formats.notes import Notes
from ldtui.formats.reading import Content, read_rdf
from ldtui.rdf.terms import RDF
from ldtui.support.errors import LdtuiError

BASE = "http://d.example/"
XML = f'<r:RDF xmlns:r="{RDF}" xmlns="x:" xmlns:i="http://www.w3.org/2005/11/its" %s>\n%s</r:RDF>'


@pytest.fixture(autouse=True, params=["small", "large"])
def size(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(streaming, "SMALL_BYTES", 0)
        monkeypatch.setattr(data_file, "PIECE_BYTES", 23)


def read(name, text, skip_bad=False):
    Path(name).write_bytes(text.encode(errors="surrogateescape"))
    notes, quads = Notes(skip_bad), []
    stream = streaming.FileStream(DataFile.at(Path(name)), BASE, notes, lambda share: None)
    stream.feed(lambda found: quads.__setitem__(slice(None), found))
    return [" ".join(filter(None, quad)) for quad in quads], notes


def canonical(lines):
    dataset = ox.Dataset(ox.parse("".join(f"{line} .\n" for line in lines), ox.RdfFormat.N_QUADS))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


@pytest.mark.parametrize("iri", ["x:a#b?c#d", "x:[", 'x:"a', "x:\ue000", "x:{a}|^`", "x:100%"])
@pytest.mark.parametrize("tag", ["zh-classical", "en_us"])
def test_an_invalid_iri_or_tag_is_kept(iri, tag):
    node = {"@id": iri, "x:p": {"@value": "é", "@language": tag}, "undefined": {"x:q": 1}}
    about = iri.replace('"', "&quot;")
    for name, text in {
        "a.nt": f'<{iri}> <x:p> "é"@{tag} .\n',
        "a.ttl": f'@prefix : <x:> .\n<{iri}> :p\n "é"@{tag} .',
        "a.jsonld": json.dumps([node]),
        "a.rdf": XML
        % ("", f'<r:Description r:about="{about}" xml:lang="{tag}"><p>é</p></r:Description>'),
    }.items():
        lines, notes = read(name, text)
        assert (lines, [*notes.invalid]) == ([f'<{iri}> <x:p> "é"@{tag}'], [f"<{iri}>", f"@{tag}"])


BAD = [
    "<x:a> <x:p> <x:two words> .",
    "<x:a> <x:p> <x:open#a .",
    '<x:a> <x:p> "never. closed .',
    '<x:a> <x:p> """never closed .',
    '<x:a> <x:p> "bad \\q" .',
    '<x:a> <x:p> "caf\udce9" .',
    "<x:a> <x:p> no:prefix .",
    "<x:a> <x:p> <x:b> <x:c> <x:d> .",
    "<x:a> <x:p> <x:b>",
    "<x:a> <x:p> {oops} .",
    "this line is no RDF",
]


@pytest.mark.parametrize("bad", BAD)
@pytest.mark.parametrize(
    ("name", "layout", "graph"),
    [
        ("a.nt", "#\n{0} .\n{bad}\n{1} .\n{2} .\n", ""),
        ("a.nq", "#\n{0} <x:g> .\n{bad}\n{1} <x:g> .\n{2} <x:g> .", " <x:g>"),
        ("a", "\n{0} <x:g> .\n{bad}\n{1} <x:g> .\n{2} <x:g> .", " <x:g>"),
        ("a.ttl", "PREFIX : <x:>\n{0} .\n{bad}\n{1} ;\n  :p '3' .", ""),
        ("a.ttl", "PREFIX : <x:> GRAPH :g {{\n {0} .\n {bad}\n {1} }} :g {{ {2} }}", " <x:g>"),
    ],
    ids=["nt", "nq", "unnamed nq", "ttl", "trig"],
)
def test_a_bad_statement_is_an_error_or_is_skipped_alone(name, layout, graph, bad):
    good = [f'<x:s> <x:p> "{n}"' for n in (1, 2, 3)]
    text = layout.format(*good, bad=bad)
    with pytest.raises(LdtuiError, match=rf"{name}, line 3: .*--skip-bad"):
        read(name, text)
    lines, notes = read(name, text, skip_bad=True)
    assert (lines, [each.line for each in notes.skipped]) == ([g + graph for g in good], [3])


def test_a_bad_term_spares_its_neighbours_and_gives_none_to_another_subject():
    text = """@prefix : <x:> .
:a :p :1 ;
   :p no:x ;
   :p :2
:b :p :3 ;
   :p :4 ."""
    lines, notes = read("a.ttl", text, skip_bad=True)
    assert lines == ["<x:a> <x:p> <x:1>", "<x:b> <x:p> <x:3>", "<x:b> <x:p> <x:4>"]
    assert notes.skipped[0].line == 3


def test_a_relative_iri_in_nquads_has_its_own_line():
    with pytest.raises(LdtuiError, match="line 2"):
        read("a.nq", "<x:a> <x:p> <x:b> <x:g> .\n<> <x:p> <x:b> <x:g> .\n")


@pytest.mark.parametrize("end", ["\r", "\r\n"])
def test_other_line_ends(end):
    lines, notes = read("a.nq", f"<x:a> <x:p> <x:b> <x:g>{end}<x:a> <x:p> <x:c> <x:g> .{end}", True)
    assert (lines, notes.skipped_count) == (["<x:a> <x:p> <x:c> <x:g>"], 1)


def test_a_graph_that_is_not_closed_is_a_fault():
    with pytest.raises(LdtuiError, match="not closed"):
        read("a.trig", "<x:g> { <x:a> <x:p> <x:b> .\n")


def test_the_rest_of_rdfxml_and_jsonld_is_read():
    node = '<r:Description r:about="%s"><p>b</p></r:Description>\n'
    xml = XML % ("", node % "x:a" + node % "x:&lt;" + node % "x:c")
    nodes = json.dumps([{"@id": name, "x:p": "b"} for name in ("x:a", "x:/<", "x:c")], indent=0)
    for name, text, line in (("a.rdf", xml, 3), ("a.jsonld", nodes, 7)):
        lines, notes = read(name, text, skip_bad=True)
        assert lines == ['<x:a> <x:p> "b"', '<x:c> <x:p> "b"']
        assert [each.line for each in notes.skipped] == [line]


def test_rdfxml_12_as_oxigraph_reads_it():
    text = XML % (
        'r:version="1.2" i:version="2.0"',
        """<r:Description r:about="x:a" xml:lang="ar" i:dir="rtl">
        <p r:annotation="x:r">b</p><p i:dir="ltr">c</p>
        <p r:annotationNodeID="n" r:resource="x:b"/><p xml:lang="">d</p>
        <q r:parseType="Triple"><r:Description r:nodeID="n"><q r:parseType="Triple">
        <r:Description r:about="x:b"><p>e</p></r:Description></q></r:Description></q>
        </r:Description>""",
    )
    lines = read("a.rdf", text)[0]
    directed = [*re.findall(r'"\w"[@\w-]*', " ".join(lines))]
    assert directed == ['"b"@ar--rtl', '"b"@ar--rtl', '"c"@ar--ltr', '"d"', '"e"@ar--rtl']
    # Oxigraph passes no direction on to inner elements.
    expected = map(str, ox.parse(text.replace('<p xml:lang="">d</p>', ""), ox.RdfFormat.RDF_XML))
    ours, theirs = (
        canonical(re.sub("--(ltr|rtl)", "", line) for line in each)
        for each in (lines, [*expected, '<x:a> <x:p> "d"'])
    )
    assert ours == theirs


QUOTED = '<< <x:a> <x:p> "b >> c" >>'
NODE = {"@id": "x:a", "x:p": "b >> c"}
ANNOTATED = {"@id": "x:a", "x:p": {"@value": "b >> c", "@annotation": {"x:q": "1", "x:r": "2"}}}


@pytest.mark.parametrize(
    ("name", "text", "graph", "asserted"),
    [
        ("a.ttl", f'{QUOTED} <x:q> "1"; <x:r> "2" .', "", False),
        ("a.ttl", '<x:g> { <x:a> <x:p> "b >> c" {| <x:q> "1"; <x:r> "2" |} }', " <x:g>", True),
        ("a.nt", f'{QUOTED} <x:q> "1" .\n{QUOTED} <x:r> "2" .\n', "", False),
        ("a.nq", f'{QUOTED} <x:q> "1" <x:g> .\n{QUOTED} <x:r> "2" <x:g> .\n', " <x:g>", False),
        ("a.jsonld", json.dumps({"@id": NODE, "x:q": "1", "x:r": "2"}), "", False),
        ("a.jsonld", json.dumps({"@id": "x:g", "@graph": [ANNOTATED]}), " <x:g>", True),
    ],
    ids=range(6),
)
def test_rdf_star_gives_a_reifier_in_a_file_and_in_a_response(name, text, graph, asserted):
    triple = '<x:a> <x:p> "b >> c"'
    expected = [f"_:r <{RDF}reifies> <<( {triple} )>>", '_:r <x:q> "1"', '_:r <x:r> "2"']
    expected = canonical(line + graph for line in expected + [triple] * asserted)
    assert canonical(read(name, text)[0]) == expected
    media_type = {"a.nt": "application/n-triples", "a.nq": "application/n-quads"}.get(name, "")
    quads = read_rdf(Content(text.encode(), BASE, media_type), "s", {}).quads
    assert canonical(map(" ".join, quads)) == expected


def test_a_literal_is_never_taken_for_a_graph_s_name():
    values = ['"a <b>"', '"a _:b"@en--rtl', '"a <b"^^<x:t>', '<<( <x:a> <x:p> "a _:b" )>>']
    text = "".join(f"<x:a> <x:p> {v} {g} .\n" for v in values for g in ("", '<x:"g>'))
    quads = []
    Path("a.nq").write_text(text)
    stream = streaming.FileStream(DataFile.at(Path("a.nq")), BASE, Notes(), lambda share: None)
    stream.feed(lambda found: quads.__setitem__(slice(None), found))
    assert [quad[2:] for quad in quads] == [(v, g) for v in values for g in ("", '<x:"g>')]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format-version: 1.2\n\n[Term]\nid: X:1\n", "OBO.*robot convert --input a.owl"),
        ("Prefix(:=<x:>)\nOntology(<x:o>)", "functional syntax.*robot"),
        ("Prefix: : <x:>\nOntology: <x:o>\n", "Manchester syntax.*robot"),
        (f'<?xml version="1.0"?><Ontology xmlns:rdf="{RDF}"><Prefix/></Ontology>', "OWL/XML"),
        ("$HDT\x01<http://purl.org/HDT/hdt#HDTv1>\0", "HDT.*hdt2rdf"),
        ('<TriX xmlns="http://www.w3.org/2004/03/trix/trix-1/"/>', "TriX.*rdfpipe"),
        ('// made up\n{"@id": "x:a"}', "JSON-LD: line 1: JSON has no comments"),
        ('{"@graph": [],\n /* made up */ "@id": "x:a"}', "JSON-LD: line 2: JSON has no comments"),
    ],
    ids=range(8),
)
def test_another_format_is_named(text, message):
    with pytest.raises(LdtuiError, match=message):
        read("a.owl", text)


def test_other_text_is_not_called_faulty_turtle():
    with pytest.raises(LdtuiError, match=r"README\.md: no RDF.*as Turtle, line 3"):
        read("README.md", "# Made up\n\nWords.\n")


def test_each_format_gives_its_prefixes():
    for name, text in {
        "a.ttl": "@prefix v: <x:v#> . v:a v:p v:b .",
        "b.ttl": "@prefix v: <x:v#> . v:a v:p <x:[> .",
        "a.rdf": XML % ('xmlns:v="x:v#"', ""),
        "a.jsonld": json.dumps({"@context": {"v": "x:v#", "p": "x:p"}, "@graph": []}),
    }.items():
        prefixes = read(name, text)[1].prefixes
        assert (prefixes["v"], "p" in prefixes) == ("x:v#", False)
