"""A text is taken for the same format as a response, a small file and a streamed file."""

import bz2
import gzip
import lzma

import pytest

from ldtui.formats import streaming
from ldtui.formats.files import read_rdf_file
from ldtui.formats.reading import Content, read_rdf
from ldtui.formats.sniffing import may_be_rdf
from ldtui.support.errors import LdtuiError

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


def streamed(path):
    triples = []
    streaming.FileStream(path, BASE, lambda share: None).feed(
        lambda found: triples.__setitem__(slice(None), [quad[:3] for quad in found])
    )
    return triples


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("name", TEXTS)
def test_every_way_of_reading_agrees(tmp_path, monkeypatch, name, pack):
    monkeypatch.delattr(streaming, "read_quads")
    data, path = pack(TEXTS[name].encode()), tmp_path / "mislabelled.nq"
    path.write_bytes(data)
    expected = [(f"<{BASE}a>", f"<{BASE}p>", f"<{BASE}b>")]
    assert may_be_rdf(data)
    assert read_rdf(Content(data, BASE, "image/png"), "s", {}).triples == expected
    assert read_rdf_file(path, BASE, "s") == expected
    assert streamed(path) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (bz2.compress(b"<a> <p> <b> ."), "packed with bzip2"),
        (lzma.compress(b"<a> <p> <b> ."), "packed with xz"),
        (gzip.compress(b"<a> <p> <b> .")[:-9], "gzip compression is damaged"),
        (gzip.compress(b"<a> <p> <b> .")[:-8] + bytes(8), "gzip compression is damaged"),
    ],
    ids=["bzip2", "xz", "cut short", "wrong checksum"],
)
def test_a_compression_that_cannot_be_read_is_named(tmp_path, data, message):
    path = tmp_path / "data.ttl"
    path.write_bytes(data)
    for read in (streamed, lambda path: read_rdf_file(path, BASE, "s")):
        with pytest.raises(LdtuiError, match=message):
            read(path)
