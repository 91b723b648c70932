from pathlib import Path

import pytest

from ldtui.guide.blank_nodes import in_words
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.sources.local.data import LocalData

HEAD = "@prefix : <http://v.example/> . " + "".join(
    f"@prefix {name}: <{BUILT_IN_PREFIXES[name]}> . " for name in ("owl", "rdf", "rdfs", "xsd")
)
ON = "a owl:Restriction; owl:onProperty"


def load(turtle):
    Path("d.ttl").write_text(HEAD + turtle)
    return LocalData.from_files([Path("d.ttl")], None)


@pytest.mark.parametrize(
    ("turtle", "words"),
    [
        (f"[{ON} :has; owl:someValuesFrom :Cheese]", "has some Cheese"),
        (f"[{ON} :has; owl:allValuesFrom [owl:unionOf (:A :B)]]", "has only (A or B)"),
        (f"[{ON} [owl:inverseOf :has]; owl:hasValue :x]", "(inverse has) value x"),
        (f"[{ON} :has; owl:minCardinality '3'^^xsd:nonNegativeInteger]", "has min 3"),
        (f"[owl:onClass :A; owl:qualifiedCardinality 2; {ON} :has]", "has exactly 2 A"),
        (f"[{ON} :likes; owl:hasSelf true]", "likes Self"),
        (
            f"[owl:intersectionOf (:A [owl:complementOf [{ON} :p; owl:hasValue 'x']])]",
            'A and (not (p value "x"))',
        ),
        (f"[{ON} :p; owl:someValuesFrom [owl:oneOf (:a :b)]]", "p some {a, b}"),
        ("[owl:onDatatype xsd:int; owl:withRestrictions ([xsd:minInclusive 4])]", "int[>= 4]"),
        ("(:a 1 ('x'))", '(a, 1, ("x"))'),
        ("[rdfs:label 'Named'; :p 1]", "Named"),
        ("[:p 1; :q 2; :r 3; a :Kind]", "[a Kind; p 1; q 2; …]"),
        (f"[{ON} :p]", "[a Restriction; onProperty p]"),
        ("_:x . _:x rdf:first :a; rdf:rest _:x", "(a, …)"),
        ("_:x . _:x owl:complementOf _:x", "not …"),
        ("[]", None),
    ],
)
def test_in_words(turtle, words):
    data = load(f":s :is {turtle} .")
    [((_, _, blank), _)] = data.match(None, "<http://v.example/is>", None)
    assert in_words(blank, data.documents, ["en"]) == words


def test_shared_nodes_do_not_multiply_without_end():
    levels = (f"_:n{n} owl:unionOf ({f'_:n{n + 1} ' * 25}) ." for n in range(9))
    data = load(f":s :is _:n0 . {' '.join(levels)}")
    [((_, _, blank), _)] = data.match(None, "<http://v.example/is>", None)
    assert len(in_words(blank, data.documents, ["en"])) < 10_000
