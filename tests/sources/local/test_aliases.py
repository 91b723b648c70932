"""Many terms are looked up at once, from any thread. A scan of the data is the judge."""

import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ldtui import Search
from ldtui.sources.identity import alias_in
from ldtui.sources.local.aliases import spelt_in, spelt_in_all
from ldtui.sources.local.data import LocalData

pytestmark = pytest.mark.usefixtures("all_is_large")

P = "<x:p>"
HOSTS = ["http://e.example", "https://e.example", "https://E.example:443", "http://f.example:80"]
PIECES = ["a", "A", "%61", "é", "%C3%A9", "%c3%A9", "/", "%2F", "%2f", "1", "2"]


@pytest.fixture(params=[None, Path("kept")], ids=["in memory", "on an index"])
def documents_with(request):
    def opened(nodes):
        Path("a.nt").write_text("".join(f"{node} {P} <x:end> .\n" for node in nodes))
        return LocalData.from_files([Path("a.nt")], None, request.param).documents

    return opened


def some_iris(chance, count):
    paths = ("".join(chance.choices(PIECES, k=chance.randrange(5))) for _ in range(count))
    return [f"<{chance.choice(HOSTS)}/{path}{chance.choice(['', '', '#me'])}>" for path in paths]


@pytest.mark.parametrize(("held", "asked"), [(5, 300), (400, 300), (1000, 20)])
def test_the_aliases_are_those_that_a_scan_finds(documents_with, held, asked):
    chance = random.Random(held)
    documents = documents_with(some_iris(chance, held))
    terms = [*some_iris(chance, asked), "<x:end>", "<x:none>", '"text"']
    scanned = {term: alias_in(documents, term) or term for term in terms}
    spellings, _ = spelt_in_all(documents, terms)
    assert spellings
    assert spellings == {term: other for term, other in scanned.items() if other != term}
    assert {term: spelt_in(documents, term)[0] for term in terms} == scanned


@pytest.mark.parametrize(
    ("absent", "last"),
    [
        (10, "<http://e.example/9> is not in the data."),
        (11, "2 more terms are not in the data as they are spelt."),
        (2000, "1,991 more terms are not in the data as they are spelt."),
    ],
)
def test_the_notices_are_few(documents_with, absent, last):
    documents = documents_with(f"<https://e.example/{name}>" for name in ("a", "b", "0#me"))
    terms = [f"<http://e.example/{name}>" for name in ("a", "b", *range(absent), 0)]
    _, notices = spelt_in_all(documents, terms)
    assert (len(notices), notices[-1]) == (11, last)
    assert "with https for http" in notices[0]


def test_threads_may_read_at_once(documents_with):
    nodes = [f"<https://e.example/{number}>" for number in range(300)]
    documents = documents_with(nodes)

    def read(_):
        return (
            len(list(documents[0].match(None, P, None))),
            [documents[0].estimate(node, P, "<x:end>") for node in nodes],
            list(spelt_in_all(documents, [n.replace("https", "http") for n in nodes])[0].values()),
        )

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(read, range(8))) == [(300, [1] * 300, nodes)] * 8


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("?s ?p ?o FILTER(?p = <http://v.example/name>)", 1),
        ("?s ?p ?o FILTER(?p NOT IN (<http://v.example/name>))", 2),
        ("VALUES ?p { <http://v.example/name> } ?s ?p ?o", 1),
        ("?s a ?o FILTER(?o != <http://v.example/Set>)", 0),
        (":d a ?o FILTER(?o = <http://v.example/Set>)", 1),
        ("?s a ?o FILTER(STR(?o) = STR(<http://v.example/Set>))", 0),
    ],
)
async def test_an_iri_that_is_compared_is_read_as_the_data_spells_it(tmp_path, pattern, count):
    (file := tmp_path / "d.ttl").write_text(
        "PREFIX : <x:> PREFIX v: <https://v.example/> :d a v:Set ; v:name 1 ; v:size 2 ."
    )
    async with Search(f"PREFIX : <x:> SELECT * {{ {pattern} }}", data=[file]) as search:
        assert len([row async for row in search.rows()]) == count
