"""A text is taken for the same format as a response, a small file and a streamed file."""

import bz2
import gzip
import lzma

import pytest

from ldtui.formats import streaming
from ldtui.formats.reading import Content, read_rdf
from ldtui.formats.sniffing import may_be_rdf
from testbed.rdf_files import read_rdf_file

BASE = "http://x.example/"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
PROPERTY = f'<p xmlns="{BASE}" xmlns:r="{RDF}" r:resource="b"/>'
TEXTS = {
    "Turtle that looks like tags": "<a> <p> <b> .",
    "JSON-LD": f'[{{"@id": "a", "{BASE}p": {{"@id": "b"}}}}]',
    "RDF/XML with no prefix, which mentions HTML": (
        f'<RDF xmlns="{RDF}"><!-- <div> --><Description about="a">{PROPERTY}</Description></RDF>'
    ),
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("name", TEXTS)
def test_every_way_of_reading_agrees(tmp_path, monkeypatch, name, pack):
    data, path = pack(TEXTS[name].encode()), tmp_path / "mislabelled.nq"
    path.write_bytes(data)
    expected = [(f"<{BASE}a>", f"<{BASE}p>", f"<{BASE}b>")]
    assert may_be_rdf(data)
    assert read_rdf(Content(data, BASE, "image/png"), "s", {}).triples == expected
    assert read_rdf_file(path, BASE, "s") == expected
    monkeypatch.setattr(streaming, "SMALL_BYTES", 0)
    assert read_rdf_file(path, BASE, "s") == expected


@pytest.mark.parametrize(
    "text",
    [
        '<!DOCTYPE r:RDF [<!ENTITY w "http://www.w3.org/">'
        '<!ENTITY r "&w;1999/02/22-rdf-syntax-ns#">]>'
        '<r:RDF xmlns:r="&r;">'
        '<r:Description r:about="a"><p xmlns="x:">b</p></r:Description></r:RDF>',
        f'<r:Description xmlns:r="{RDF}" r:about="a"><p xmlns="x:" r:parseType="Literal">'
        '<div xmlns="">b</div></p></r:Description>',
        f'<?xml version="1.0"?><!-- c --><Description xmlns="{RDF}" about="a">'
        '<p xmlns="x:" parseType="Literal"><html><body>b</body></html></p></Description>',
        f'<?xml version="1.0"?><!-- Not <html> {"licence " * 2_000}--><r:RDF xmlns:r="{RDF}">'
        '<r:Description r:about="a"><p xmlns="x:">b</p></r:Description></r:RDF>',
    ],
    ids=["nested entities", "a div", "a page", "a long comment"],
)
@pytest.mark.parametrize("media_type", ["application/rdf+xml", "text/html"])
def test_rdfxml_in_disguise(text, media_type):
    [triple] = read_rdf(Content(text.encode(), BASE, media_type), "s", {}).triples
    assert triple[:2] == (f"<{BASE}a>", "<x:p>")
