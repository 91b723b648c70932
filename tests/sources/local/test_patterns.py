from collections import Counter
from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from ldtui.rdf.document import Document
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.words import folded

NODES, PREDICATES = ["<x:a>", "<x:b>", "<x:é>"], ["<x:p>", "<x:q>"]
VALUES = [*NODES, '"a"']
files = st.lists(
    st.lists(st.tuples(*map(st.sampled_from, (NODES, PREDICATES, VALUES))), max_size=12),
    min_size=1,
    max_size=3,
)


@settings(max_examples=30)
@given(files)
def test_a_pattern_gives_each_triple_once_with_the_first_file_that_states_it(files):
    data = LocalData(Document(str(number), each) for number, each in enumerate(files))
    first = {t: str(number) for number, each in reversed(list(enumerate(files))) for t in each}
    for pattern in product(*([None, "<x:z>", *terms] for terms in (NODES, PREDICATES, VALUES))):
        expected = [
            (triple, url)
            for triple, url in first.items()
            if all(want in (None, term) for want, term in zip(pattern, triple, strict=True))
        ]
        assert sorted((t, each.url) for t, each in data.match(*pattern)) == sorted(expected)
        assert data.estimate(*pattern) >= len(expected)
    assert data.predicates() == Counter(p for each in files for _, p, _ in set(each))
    assert sorted(data.nodes()) == sorted({term for s, _, o in first for term in (s, o)})


def test_literals_are_found_by_their_words():
    texts = ['"Kurt GÖDEL"@de', '"Godel, \\"Kurt\\""', '"Kurt"', "<x:kurt-godel>", '"a"@kurt-godel']
    triples = [("<x:a>", "<x:p>", text) for text in texts] + [("<x:a>", "<x:q>", texts[0])]
    data = LocalData([Document("1", triples), Document("2", triples)])
    assert [triple for triple, _ in data.find(["<x:p>"], "gödel  kurt")] == triples[:2]


def test_letters_with_strokes_and_ligatures_fold_too():
    assert folded("Søren Łódź Œuvre Straße") == "soren lodz oeuvre strasse"
