from math import inf

import pytest

from ldtui.execute.node_tests import passes
from ldtui.plan.single_path import read_query
from ldtui.rdf.document import Document

V = "http://v.example/"


def parse(pattern):
    return read_query(f":a :p[ASK {{ {pattern} }}]", {"": V})


@pytest.mark.parametrize(
    ("pattern", "steps"),
    [
        ("FILTER(?node > 1)", 0),
        ("?node :p ?a ; ^:q|:r ?a . ?b ?p ?node FILTER NOT EXISTS { ?node :s 1 }", 1),
        ("?a :q ?b . ?node :p ?a", 2),
        ("?node :p [ :q/:r 1 ]", 3),
        ("?node :p ?a OPTIONAL { ?a :q ?b }", 2),
        ("{ ?node :p ?a } UNION { ?a :q ?b }", inf),
        ("?node a/rdfs:subClassOf* :C", inf),
    ],
)
def test_a_test_that_looks_beyond_its_node_says_so(pattern, steps):
    query = parse(pattern)
    assert query.path.path.parts[1].steps == steps
    assert ["looks beyond" in notice for notice in query.notices] == [True] * (steps > 1)


@pytest.mark.parametrize(
    ("pattern", "classes"),
    [
        ("?node a :C ; :p 1", "C"),
        ("{ ?node a :C } UNION { ?node a :D }", "CD"),
        ("VALUES ?t { :C :D } ?node a ?t", "CD"),
        ("?node a ?t FILTER(?t IN (:C, :D))", "CD"),
        ("?node a ?t FILTER(?t = :C || true)", ""),
        ("{ ?node a :C } UNION { ?node :p 1 }", ""),
        ("?node :p 1 OPTIONAL { ?node a :C } FILTER NOT EXISTS { ?node a :D }", ""),
    ],
)
def test_the_classes_that_a_test_demands(pattern, classes):
    assert parse(pattern).path.path.parts[1].classes == {f"<{V}{name}>" for name in classes}


def test_a_path_in_a_test_needs_only_its_own_links():
    needs = parse("?x ^:q/:p ?node").path.path.parts[1].needs
    assert (needs.forward, needs.inverse) == ({f"<{V}q>"}, {f"<{V}p>"})


def test_a_test_reads_no_further_along_a_list_than_it_can_see():
    class Watched(Document):
        def links(self, term, inverse):
            read.add(term)
            return super().links(term, inverse)

    read = set()
    chain = Watched("", [(f"_:b{n}", f"<{V}q>", f"_:b{n + 1}") for n in range(99)], pooled=True)
    test = parse("?node :q [ :q ?x ]").path.path.parts[1]
    assert [passes(test, node, [chain]) for node in ("_:b97", "_:b98")] == [True, False]
    assert read == {"_:b96", "_:b97", "_:b98", "_:b99"}
