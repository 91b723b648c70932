import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldtui.formats import rdfxml
from ldtui.formats.notes import Notes
from ldtui.formats.parsed import FaultError, UnreadableError
from ldtui.formats.rdfxml import rdfxml_lines, read_rdfxml
from ldtui.rdf.terms import RDF, XSD

BASE = "http://d.example/doc"
A, P = "<http://d.example/a>", "<http://v.example/p>"
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:v="http://v.example/">%s</rdf:RDF>'
ABOUT_A = XML % '<rdf:Description rdf:about="a">%s</rdf:Description>'
EVERY_FORM = XML % (
    '<v:T rdf:about="a" v:q="x" rdf:type="#U" xml:lang="de-CH"><v:p> ein &amp; "aus"\n</v:p>'
    f'<v:p rdf:datatype="{XSD}integer">01</v:p><v:p rdf:datatype="{XSD}string">s</v:p><v:p/>'
    '<v:p xml:lang="en">a<!-- no --></v:p><v:p rdf:nodeID="n"/>'
    '<v:p rdf:resource="../b" v:q="y"/><v:p v:q="z"/><rdf:li>1</rdf:li><rdf:li>2</rdf:li>'
    '<v:p rdf:ID="said" xml:base="http://e.example/x/y#z"> <v:T rdf:ID="t"/> </v:p>'
    '<v:p rdf:parseType="Resource"><v:p rdf:resource=""/><rdf:li>3</rdf:li></v:p>'
    '<v:p rdf:parseType="Collection"><v:T/><rdf:Description rdf:about="c"/></v:p>'
    '<v:q rdf:parseType="Collection"/></v:T>'
    '<T xmlns="http://w.example/" rdf:nodeID="n"><p><T><p>é</p></T></p></T>'
)


def values(text):
    lines, problems = read_rdfxml(text.encode(), BASE)
    return [line.removeprefix(f"{A} {P} ") for line in lines], problems


def canonical(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def parsed(lines):
    return list(ox.parse("".join(f"{line} .\n" for line in lines), ox.RdfFormat.N_TRIPLES))


def test_every_form_is_read_as_oxigraph_reads_it():
    lines, problems = read_rdfxml(EVERY_FORM.encode(), BASE)
    expected = ox.parse(EVERY_FORM, ox.RdfFormat.RDF_XML, base_iri=BASE)
    assert (canonical(parsed(lines)), problems) == (canonical(expected), [])
    assert [str(quad) for quad in parsed(lines)] == lines


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ('<v:p xml:lang="">v</v:p>', '"v"'),
        ("<v:p xml:lang = ''>xml:lang=\"\" x:nodeID='1'</v:p>", '"xml:lang=\\"\\" x:nodeID=\'1\'"'),
        ("<v:p>v</v:p>", '"v"@de'),
        ("<v:p>a\r\nb</v:p>", '"a\\nb"@de'),
        ('<v:p resource="b"/>', "<http://d.example/b>"),
        (f'<v:p datatype="{XSD}int">1</v:p>', f'"1"^^<{XSD}int>'),
        ('<v:p><rdf:Description about="b"/></v:p>', "<http://d.example/b>"),
        ('<v:p><rdf:Description ID="1"/></v:p>', f"<{BASE}#1>"),
        (f'<p xmlns="http://v.example/" xmlns:r="{RDF}" r:resource="b"/>', "<http://d.example/b>"),
        ('<v:p rdf:resource="b?x=1&y=2&amp;z"/>', "<http://d.example/b?x=1&y=2&z>"),
        ("<v:p>R & D &&amp; AT&T &</v:p>", '"R & D && AT&T &"@de'),
        ("<v:p>a<![CDATA[<b>&amp;]]><?pi?></v:p>", '"a<b>&amp;"@de'),
        ("<v:p>AT&T</v:p>", '"AT&T"@de'),
        ("<v:p>a\x0bb&#27;c&#x1;</v:p>", '"a\\u000Bb\\u001Bc\\u0001"@de'),
        ("<v:p>a<!-- x -- y -->b</v:p>", '"ab"@de'),
        (
            '<v:p parseType="Literal">a &lt; <v:b z="1" y=\'"\'><v:i/></v:b><br/></v:p>',
            '"a &lt; <v:b xmlns:v=\\"http://v.example/\\" y=\\"&quot;\\" z=\\"1\\">'
            f'<v:i></v:i></v:b><br></br>"^^<{RDF}XMLLiteral>',
        ),
    ],
)
def test_values(body, value):
    text = XML % f'<rdf:Description about="a" xml:lang="de">{body}</rdf:Description>'
    assert values(text) == ([value], [])


@pytest.mark.parametrize(
    "doctype",
    [
        "[<!ENTITY d 'http://d.example/'>]",
        "[<!ENTITY d '&h;d.example&#47;'> <!-- <!ENTITY h 'no'> --> <!ENTITY h \"http://\">]",
        "[<!ENTITY d 'http://d.example/'><!ENTITY d 'http://second.example/'>]",
        "[<!ENTITY % p \"<!ENTITY d 'http://d.example/'>\"> %p;]",
        "SYSTEM 'http://d.example/x.dtd' [<!ENTITY d 'http://d.example/'>]",
        "[<!ENTITY % x SYSTEM 'x.dtd'> %x; <!ENTITY d 'http://d.example/'>]",
        "[<!ENTITY broken '100% &'> <!ENTITY d 'http://d.example/'>]",
    ],
)
def test_entities(doctype):
    body = '<v:p rdf:resource="&d;b"/><v:p>& &d;</v:p><p xmlns="&d;">1</p>'
    assert values(f"\n<?xml version='1.0'?><!DOCTYPE rdf:RDF {doctype}>" + ABOUT_A % body) == (
        ["<http://d.example/b>", '"& http://d.example/"', f'{A} <http://d.example/p> "1"'],
        [],
    )


def test_entities_may_hold_markup_and_attributes_may_have_defaults():
    doctype = (
        "<!DOCTYPE x [<!ENTITY e '<v:p>&#38;#60;\"</v:p>'><!ATTLIST v:p xml:lang CDATA 'fr'>]>"
    )
    assert values(doctype + ABOUT_A % "&e;") == (['"<\\""@fr'], [])


@pytest.mark.parametrize("use", ["<v:p>x&e;</v:p>", '<v:p rdf:resource="x&e;"/>'])
@pytest.mark.parametrize("doctype", ["[<!ENTITY e SYSTEM '%s'>]", "SYSTEM '%s'"])
def test_external_entities_are_faults_and_never_read(tmp_path, doctype, use):
    (tmp_path / "e").write_text("<!ENTITY e 'private'>")
    text = f"<!DOCTYPE x {doctype % (tmp_path / 'e').as_uri()}>" + ABOUT_A % f"{use}<v:p>1</v:p>"
    found, [problem] = values(text)
    assert (found, "undefined entity" in problem.message) == (['"1"'], True)


def test_entities_within_the_ceiling_are_read():
    text = f"<!DOCTYPE x [<!ENTITY e '{'x' * 10_000}'>]>" + ABOUT_A % f"<v:p>{'&e;' * 1_000}</v:p>"
    assert len(values(text)[0][0]) == 10**7 + 2


@pytest.mark.parametrize(
    ("declarations", "reason"),
    [
        ("".join(f"<!ENTITY e{n} '&e{n + 1};'>" for n in range(300)), "nested deeper"),
        ("".join(f"<!ENTITY e{n} '&e{n + 1};'>" for n in range(3_000)), "hold others"),
        (f"<!ATTLIST v:p xmlx CDATA '{'x' * 10**5}'>", "entities expand"),
    ],
    ids=["deep", "many", "defaults"],
)
def test_ceilings(declarations, reason):
    with pytest.raises(UnreadableError, match=reason):
        values(f"<!DOCTYPE x [{declarations}]>" + ABOUT_A % ("<v:p>&e0;</v:p>" * 1_000))


BAD_PROPERTIES = [
    f'<v:p rdf:datatype="{XSD}string">a <v:b>bold</v:b> word</v:p>',
    f'<v:p rdf:datatype="{RDF}XMLLiteral"><v:b/></v:p>',
    "<v:p>a <b>bold</b> word</v:p>",
    "<v:p><v:em>word</v:em></v:p>",
    '<v:p><v:T rdf:about="b"/><v:T rdf:about="c"/></v:p>',
    '<v:p><v:T rdf:about="b"/> and more</v:p>',
    '<v:p rdf:resource="b">text</v:p>',
    '<v:p rdf:resource="b" rdf:nodeID="c"/>',
    '<v:p rdf:resource="two words"/>',
    '<v:p rdf:about="b"/>',
    '<v:p xml:lang="en_US">x</v:p>',
    '<v:p lang="en">x</v:p>',
    "<p>x</p>",
    '<rdf:Description rdf:about="b"><v:p>x</v:p></rdf:Description>',
    '<u:p><v:T rdf:about="b"><u:p>x</u:p></v:T></u:p>',
    '<v:p a="1" a="2">x</v:p>',
    "<v:p rdf:resource=b/>",
    '<v:p rdf:resource="b/>',
    '<v:p rdf:resource="b"',
    '<v:p rdf:resource="b">',
    '<v:p v:q="a<b"/>',
    "<v:p>a&nbsp;b</v:p>",
    "<v:p>a < b</v:p>",
    "<v:p>a\x00b</v:p>",
    "<v:p>a<br>b</v:p>",
    '<v:p rdf:parseType="Literal">a<br>b</v:p>',
    "<v:p>x</v:q>",
    "<v:p>x",
    "</v:p>",
    '<?v:p rdf:resource="b"/>',
    "<!-- left open <v:p>x</v:p> <!-- closed -->",
    "stray",
]


@pytest.mark.parametrize("bad", BAD_PROPERTIES)
def test_a_bad_element_costs_that_element(bad):
    body = f"<v:p>1</v:p>\n{bad}\n<v:p>2</v:p></rdf:Description>\n"
    found, problems = values(ABOUT_A % f'{body}<rdf:Description rdf:about="a"><v:p>3</v:p>')
    assert found == ['"1"', '"2"', '"3"']
    assert len(problems) == 1


@pytest.mark.parametrize(
    "bad",
    [
        '<v:T rdf:about="b" rdf:nodeID="c"><v:p>x</v:p></v:T>',
        '<v:T rdf:about="two words"><v:p>x</v:p></v:T>',
        '<v:T rdf:about="&unknown;b"><v:p><v:T/></v:p></v:T>',
        '<u:T rdf:about="b"><v:p>x</v:p></u:T>',
        '<rdf:Description rdf:about="b">',
        '<rdf:Description rdf:about="b"></rdf:description>',
        "<br>",
    ],
)
def test_a_bad_node_costs_that_node(bad):
    good = '<rdf:Description rdf:about="a"><v:p>%d</v:p></rdf:Description>\n'
    found, problems = values(XML % f"{good % 1}{bad}{good % 2}{good % 3}")
    assert found == ['"1"', '"2"', '"3"']
    assert problems


def test_each_fault_has_its_line():
    body = "\n<v:p>&x;</v:p>\n\n<p/>\n<v:p a=b/>\n<v:p>& 1</v:p>\n<v:p rdf:resource='^'/>"
    assert [problem.line for problem in values(ABOUT_A % body)[1]] == [2, 4, 5, 7]


@pytest.mark.parametrize(
    "text",
    [
        f'<rdf:Description xmlns:rdf="{RDF}" xmlns:v="http://v.example/" about="a" v:p="1"/>',
        f"<svg xmlns='http://s.example/'><g>x</g>{ABOUT_A % '<v:p>1</v:p>'}</svg>",
        f"{XML % ''}<?xml version='1.0'?>{ABOUT_A % '<v:p>1</v:p>'}\n0.2 s <b>late</b>",
    ],
)
def test_what_is_around_the_nodes(text):
    assert values(text) == (['"1"'], [])


def test_a_misspelt_namespace_is_reported():
    found, [problem] = values(ABOUT_A.replace("http://www.w3", "https://www.w3") % "")
    assert (found, "not in RDF's namespace" in problem.message) == ([], True)


def test_endless_faults_end_the_reading():
    problems = values(ABOUT_A % ("<v:p a=b/>" * 11_000))[1]
    assert problems[-1].message == "too many errors; the rest was not read"


def test_a_cut_anywhere_is_reported_and_gives_no_part_of_a_value():
    text = ABOUT_A % '<v:p>one &amp; <![CDATA[two]]></v:p><!-- x --><v:p rdf:resource="b"/>'
    whole = values(text)[0]
    for length in range(3, len(text)):
        found, problems = values(text[:length])
        assert (found, bool(problems)) == (whole[: len(found)], True), length


@given(
    st.lists(st.tuples(st.integers(0, len(EVERY_FORM)), st.integers(0, 9), st.text("<>/&\"' !-")))
)
def test_any_damage_gives_valid_triples(edits):
    text = EVERY_FORM
    for place, cut, insert in edits[:4]:
        text = text[:place] + insert[:3] + text[place + cut :]
    lines, _ = read_rdfxml(text.encode(), BASE)
    assert [str(quad) for quad in parsed(lines)] == lines


@pytest.mark.parametrize("size", [1, 7, 100])
def test_a_file_in_pieces(monkeypatch, size):
    def in_pieces(text):
        data = text.encode()
        return list(
            rdfxml_lines((data[n : n + size] for n in range(0, len(data), size)), BASE, Notes())
        )

    monkeypatch.setattr(rdfxml, "_SMALLEST_PIECE", 1)
    text = "<!DOCTYPE x [<!ENTITY e 'é'>]>" + ABOUT_A % ("<v:p>&e; & </v:p>\n" * 9)
    for whole in (EVERY_FORM, text):
        assert in_pieces(whole) == read_rdfxml(whole.encode(), BASE).lines
    with pytest.raises(FaultError, match=r"line 10: .*ends too soon"):
        in_pieces(text.removesuffix("</rdf:RDF>"))
