import gzip
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldtui import LdtuiError
from ldtui.formats.parsed import UnreadableError
from ldtui.formats.reading import Content, read_rdf
from ldtui.rdf.terms import RDF, XSD
from testbed.oxigraph import to_oxigraph
from testbed.rdf_files import read_rdf_file

BASE = "http://d.example/doc"
A, P = "<http://d.example/a>", "<http://v.example/p>"
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:v="http://v.example/">%s</rdf:RDF>'
NODE = {"@id": "a", "http://v.example/p": "é"}
SAMPLES = {
    "text/turtle": '@prefix v: <http://v.example/> . <a> v:p "é" .',
    "application/n-triples": f'{A} {P} "\\u00E9" .\n',
    "application/n-quads": f'{A} {P} "é" <http://d.example/g> .\n',
    "application/trig": f'<g> {{ <a> {P} "é" }}',
    "text/n3": f'<a> {P} "é" .',
    "application/rdf+xml": XML % '<rdf:Description rdf:about="a"><v:p>é</v:p></rdf:Description>',
    "application/ld+json": json.dumps(NODE, ensure_ascii=False),
    "text/html": f'<html><script type="application/ld+json">{json.dumps(NODE)}</script></html>',
    "application/xhtml+xml": '<html><p about="a" property="http://v.example/p">é</p></html>',
}
EXPECTED = [(A, P, '"é"')]


def read(data, media_type="text/turtle", charset=None):
    data = data.encode() if isinstance(data, str) else data
    return read_rdf(Content(data, BASE, media_type, charset), "t", {})


@pytest.mark.parametrize("format_", SAMPLES)
@pytest.mark.parametrize(
    "label", [None, "", "text/plain", "text/html", "application/rdf+xml", "text/turtle"]
)
def test_each_format_is_read_whatever_its_label(format_, label):
    assert read(SAMPLES[format_], format_ if label is None else label)[:2] == (EXPECTED, [])


@pytest.mark.parametrize("format_", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1", "gzip"])
def test_encodings_and_compression(format_, encoding):
    text = SAMPLES[format_]
    data = gzip.compress(text.encode()) if encoding == "gzip" else text.encode(encoding)
    assert read(data, format_, "iso-8859-1" if encoding == "latin-1" else None).triples == EXPECTED


def test_the_encoding_that_xml_declares():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + SAMPLES["application/rdf+xml"]
    assert read(text.encode("latin-1"), "").triples == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        f"<a> {P} 01 .",
        f'<html><p about="a" property="http://v.example/p" datatype="{XSD}integer">01</p></html>',
    ],
)
def test_literals_keep_their_lexical_form(text):
    assert read(text).triples == [(A, P, f'"01"^^<{XSD}integer>')]


@pytest.mark.parametrize(
    "bad",
    [
        f'<a> {P} <http://d.example/"quoted"> .',
        f"<a> {P} <http://d.example/a^b`c> .",
        f"<a> {P} <http://d.example/100%> .",
        f"<a> {P} <http://d.example/two words> .",
        f"<a> {P} <http://d.example/open .",
        f'<a> {P} "never closed .',
        f'<a> {P} "bad \\q escape" .',
        f"<a> {P} undeclared:x .",
        f"<a> {P} .",
        "this line is no RDF",
    ],
)
@pytest.mark.parametrize("media_type", ["text/turtle", "application/n-triples"])
def test_one_bad_line_costs_that_statement(bad, media_type):
    triples, problems, *_ = read(
        f'{A} {P} "1" .\n{bad}\n{A} {P} "2" .\n{A} {P} "3" .\n', media_type
    )
    assert [value for _, _, value in triples] == ['"1"', '"2"', '"3"']
    assert len(problems) == 1


@pytest.mark.parametrize("bad", ["<http://d.example/a b>", '"open', "undeclared:x"])
def test_a_bad_term_in_a_list_spares_its_neighbours(bad):
    triples, problems, *_ = read(f'<a> {P} "1" ;\n  {P} {bad} ;\n  {P} "2" .\n<b> {P} "3" .')
    assert [value for _, _, value in triples] == ['"1"', '"2"', '"3"']
    assert [problem.line for problem in problems] == [2]


def test_a_language_string_with_no_tag_is_a_plain_string():
    assert read(f'<a> {P} "é"^^<{RDF}langString> .').triples == EXPECTED


def test_n3_formulas_state_nothing():
    assert all(s[0] == "_" for s, _, _ in read(f"{{ <a> {P} <b> }} {P} <c> .", "text/n3").triples)


def test_rdfxml_with_publishers_mistakes():
    body = (
        '<rdf:Description rdf:about="a"><v:p rdf:nodeID="1x"/><v:p xml:lang="">R & D</v:p>'
        '<v:p rdf:resource="http://d.example/a b"/></rdf:Description>'
        '<rdf:Description rdf:nodeID="1x"><v:p>inner</v:p></rdf:Description>'
    )
    triples, problems, *_ = read(XML % body, "application/rdf+xml")
    assert triples == [(A, P, "_:tb0"), (A, P, '"R & D"'), ("_:tb0", P, '"inner"')]
    assert len(problems) == 1


def test_rdfxml_that_stops_halfway_is_reported():
    triples, problems, *_ = read(SAMPLES["application/rdf+xml"].removesuffix("</rdf:RDF>"))
    assert (triples, len(problems)) == (EXPECTED, 1)


def test_a_bad_iri_in_jsonld_is_reported():
    node = {**NODE, "http://v.example/q": {"@id": "http://d.example/a^b"}}
    triples, problems, *_ = read(json.dumps(node))
    assert (triples, len(problems)) == (EXPECTED, 1)


def test_everyday_xml_entities_work():
    doctype = '<!DOCTYPE rdf:RDF [<!ENTITY d "http://d.example/">]>'
    text = doctype + XML % '<rdf:Description rdf:about="&d;a"><v:p>é</v:p></rdf:Description>'
    assert read(text).triples == EXPECTED


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (
            '<html><head><meta property="og:title" content="Hi"></head></html>',
            "no RDF in this HTML",
        ),
        (
            '{"head": {"vars": ["s"]}, "results": {"bindings": [{"s": {"type": "uri"}}]}}',
            "not JSON-LD",
        ),
        ('<?xml version="1.0"?><feed><entry/></feed>', "not RDF/XML"),
        ("Sorry, we are closed.", "no RDF"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "no RDF"),
        ("", "empty"),
        (f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]>' + XML % "&e12;", "entities expand"),
        (f'<!DOCTYPE x [<!ENTITY e "{"x" * 99_999}">]>' + XML % ("&e;" * 9_999), "entities expand"),
        (f"@prefix x: <x:{'y' * 10**6}> ." + "x:a x:b x:c ." * 9_999, "triples expand"),
        (f"<a> {P} " + f"[ {P} " * 50_000, "nested deeper"),
        (f"<a> {P} " + f"<<( <a> {P} " * 50_000, "nested deeper"),
        (XML % ("<rdf:Description><v:p>" * 50_000), "nested deeper"),
        ('{"@id": "a", "x:p": ' + "[" * 50_000, "nested deeper"),
        ('{"@id": "a", "x:p": ' * 300 + "1" + "}" * 300, "nested deeper"),
        ("<html>" + '<div typeof="x">' * 20_000, "nested deeper"),
        (gzip.compress(b" " * (65 * 2**20), 1), "larger than the limit of 64 MB"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals(data, reason):
    with pytest.raises(UnreadableError, match=reason):
        read(data, "")


def test_nesting_just_within_the_limit_is_read():
    assert len(read('{"@id": "a", "x:p": ' * 250 + "1" + "}" * 250).triples) == 250


@given(
    st.sampled_from(list(SAMPLES)),
    st.integers(0, 170),
    st.integers(0, 3),
    st.sampled_from("<>\"' \\{}[]:.\n&@_\x00é"),
)
def test_a_damaged_document_gives_valid_terms_or_a_reason(format_, place, cut, insert):
    text = SAMPLES[format_]
    try:
        triples = read(text[:place] + insert + text[place + cut :], format_).triples
    except UnreadableError as error:
        assert str(error)
    else:
        assert all(str(to_oxigraph(term)) == term for triple in triples for term in triple)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ttl", f"<a> {P} <b> .\n\n<a> {P} ; .\n", r"a\.ttl, line 3"),
        ("a.ttl", f"<a> {P} <b> .\n<a> {P} <http://x/1 0> .\n", r"a\.ttl, line 2"),
        ("a.rdf", XML % '\n<rdf:Description rdf:about="a">\n<v:p>x</v:q>\n\n', r"a\.rdf.*line 3"),
        ("a.jsonld", '{"@id": "a",\n oops}', r"a\.jsonld.*line 2"),
        ("a.jsonld", '{"@context": "http://c.example/"}', "needs the JSON-LD context"),
    ],
)
def test_a_fault_in_a_local_file_names_the_file_and_line(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(LdtuiError, match=message):
        read_rdf_file(tmp_path / name, BASE, "f")
