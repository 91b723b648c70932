"""SPARQL 1.2's patterns and functions give Oxigraph's rows, and its terms survive every format."""

import copy
import json
from pathlib import Path

import pyoxigraph as ox
import pytest
from rdflib import Literal, URIRef

from ldtui import DirectedString, QueryError, Search, TripleTerm
from ldtui.formats.parsed import UnreadableError
from ldtui.formats.sparql_results import read_rows
from ldtui.output.results import _json_cell, _xml_cell
from ldtui.query.parser import parse
from ldtui.rdf.rdflib_terms import from_rdflib, to_rdflib
from testbed.w3c import ntriples

PREFIX = 'VERSION "1.2" PREFIX : <x:> '
DATA = """:a :p :b ~ :r {| :since 1999 |} {| :by :c |} . << :b :p 1 >> :by :c ; :q "ع"@ar--rtl .
:c :says <<( :a :p <<( :b :p "x y"@en--ltr )>> )>>, <<( :a :p :a )>>, :a, "x"@en, "x", 1 ."""
EXPRESSIONS = """isTRIPLE(?o) SUBJECT(?o) PREDICATE(?o) OBJECT(?o) TRIPLE(?o,?p,?s) TRIPLE(?s,?o,1)
<<(?s?p?o)>> hasLANG(?o) hasLANGDIR(?o) LANG(?o) LANGDIR(?o) DATATYPE(?o) STR(?o) isIRI(?o)
UCASE(?o) CONCAT(?o,?o) CONCAT(?o,"z"@ar) CONTAINS(?o,"ع"@ar) STRLANGDIR(?o,"en","rtl")
STRLANGDIR(?o,"en","RTL") STRLANGDIR(?o,"","ltr") STRLANG(?o,"en--ltr")
?o=TRIPLE(:b,:p,1.0) sameTerm(?o,TRIPLE(:b,:p,1.0)) ?o!=TRIPLE(:a,:p,:a)"""
PATTERNS = [
    "?s :p ?o {| :since ?year |}",
    "?s ?p ?o ~ ?r",
    ":a :p :b ~ :r {| :since ?year |} {| :by ?who |}",
    "<<?s ?p ?o>> :by ?who",
    "<< [] :p ?o ~?r >>",
    "?who :says <<( ?s :p ?s )>>",
    "?who ?q <<( :a ?p <<( ?s ?p ?o )>> )>>",
    "?s :p ?o OPTIONAL { ?r ?q <<( ?s :p ?o )>> }",
    "?s ?p ?o FILTER NOT EXISTS { << ?s ?p ?o >> :by [] }",
    'VALUES ?t { <<( :a :p <<( :b :p "x y"@en--ltr )>> )>> <<( :a a 1 )>> } ?s ?p ?t',
    "VALUES ?s { :a 1 UNDEF } ?c :says <<( ?s :p ?o )>>",
    "{ SELECT ?o { ?s ?p ?o } ORDER BY DESC(?o) LIMIT 3 }",
    *(f"?s ?p ?o BIND({each} AS ?v)" for each in EXPRESSIONS.split()),
]
NESTED = '<<( <x:a> <x:p> <<( _:b <x:p> "a )>> \\" <b>"@ar--rtl )>> )>>'


async def rows_of(query):
    Path("a.ttl").write_text(PREFIX + DATA)
    async with Search(PREFIX + query, data=[Path("a.ttl")], standard=True) as search:
        return [row async for row in search.rows()]


def unlabelled(term):
    return " ".join("_" if word.startswith("_:") else word for word in term.split(" "))


def text_of(term):
    return unlabelled(f"<<( {term} )>>" if isinstance(term, ox.Triple) else str(term))


async def test_the_rows_are_those_of_oxigraph():
    store = ox.Store()
    store.load(PREFIX + DATA, ox.RdfFormat.TURTLE)
    for pattern in PATTERNS:
        query = f"SELECT * {{ {pattern} }}"
        for text in (PREFIX + query, parse(PREFIX + query).standard_text):
            solutions = store.query(text)
            names = sorted(variable.value for variable in solutions.variables)
            right = [
                [(n, text_of(row[n])) for n in names if row[n] is not None] for row in solutions
            ]
            ours = [
                sorted((n, ntriples(t)) for n, t in row.items()) for row in await rows_of(query)
            ]
            assert sorted(ours) == sorted(right), pattern


async def test_a_template_makes_triple_terms():
    rows = await rows_of("CONSTRUCT { ?o :q ?s ~ :r {| :by 2 |} } { ?s :p ?o }")
    assert sorted(ntriples(row["object"]) for row in rows)[1:] == [
        "<<( <x:b> <x:q> <x:a> )>>",
        "<x:a>",
    ]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("?s :p+ ?o {| :q ?v |}", "only a triple can be annotated"),
        ("<< ?s :p/:q ?o >> :q ?v", "expected a variable"),
        ("?s :p <<( ?s :p << ?a ?b ?c >> )>>", "cannot hold"),
        ("?s :p <<( ?s :p ?o >>", "expected '\\)>>'"),
        ("VALUES ?t { <<( 1 :p 2 )>> }", "subject must be an IRI"),
        ('?s :p "a"@en--up', "not a valid literal"),
        (r'?s :p "\uD83D\uDE00"', "uD83D is no character"),
        ("?s :p " + "<<( :a :p " * 500, "nested more than"),
    ],
    ids=range(8),
)
def test_what_is_not_allowed_is_named(pattern, message):
    with pytest.raises(QueryError, match=message):
        parse(f"{PREFIX} SELECT * {{ {pattern} }}")


def as_xml(cell):
    return (
        '<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head><variable name="t"/></head>'
        f'<results><result><binding name="t">{cell}</binding></result></results></sparql>'
    ).encode()


def test_results_are_written_as_oxigraph_reads_them_and_read_back():
    results = {"head": {"vars": ["t"]}, "results": {"bindings": [{"t": _json_cell(NESTED)}]}}
    for data, kind in ((json.dumps(results).encode(), "srj"), (as_xml(_xml_cell(NESTED)), "srx")):
        [row] = ox.parse_query_results(data, ox.QueryResultsFormat.from_extension(kind))
        assert f"<<( {row['t']} )>>" == NESTED
        assert read_rows(data, None) == ([{"t": NESTED}], [])
    with pytest.raises(UnreadableError, match="nested deeper"):
        read_rows(as_xml("<triple><object>" * 50_000), None)


def test_the_api_has_types_for_both_terms():
    term = to_rdflib(NESTED)
    text = term.object.object
    assert (term.subject, text.language, text.direction) == (URIRef("x:a"), "ar", "rtl")
    assert isinstance(text, DirectedString) and text != Literal(str(text), "ar") != text
    assert TripleTerm.of(term.subject, term.predicate, term.object) == copy.deepcopy(term)
    assert from_rdflib(term) == NESTED and copy.deepcopy(text) == text
