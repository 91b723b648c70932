"""On real engines, every run either gives the right rows or is not complete."""

from collections import Counter
from random import Random

import pytest

from ldtui.expressions.values import number
from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE
from testbed.jena import Jena
from testbed.patterns import EXAMPLES, MOST_ROWS, Queries, graph, ours, oxigraph_bag
from testbed.publisher import PREFIX
from testbed.virtuoso import Virtuoso
from testbed.walks import Walked, web

pytestmark = pytest.mark.interop

# Each graph has its own nodes and predicates, so that one server can hold them all.
HEADS = [f"BASE <{BASE}{number}/> PREFIX : <{BASE}{number}/v/>\n" for number in range(40)]
GRAPHS = {head: head + graph(Random(head)) for head in HEADS}
OTHERS = "<a:s> <a:p> <a:o> . <z:s> <z:p> <z:o> ."
"""Stands for them all, at both ends of any order."""
CASES = f"""BASE <{BASE}> {PREFIX} PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
<a> :down <b>, <c> . <b> :down <d> . <c> :down <d> . <a> :round <b> . <b> :round <a> .
<a> :size 1 . <b> :size 1 ; :ok true ; :price 1.50 ; :mass 1.0e3 ; :name "colour"@en-GB .
<c> :size 1 ; :ok false ; :price 2.0 ; :at "2020-01-01T00:00:00.000+00:00"^^xsd:dateTime .
<d> :size 1 ; :name "colour"@en-GB ; :home [ :town [ :name "T" ] ] ; :code "x"@DE .
<c> :code "x"@DE .
"""
TWICE = f"BASE <{BASE}> <a> :twice <b>, <c> . <b> :twice <d> . <c> :twice <d> ."


@pytest.fixture(scope="module", params=["virtuoso", "jena"])
def engine(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    turtle = "".join(GRAPHS.values()) + CASES + TWICE
    (folder / "data.ttl").write_text(turtle)
    is_jena = request.param == "jena"
    with Jena(folder / "data.ttl") if is_jena else Virtuoso(folder, 10_000) as server:
        if not is_jena:
            server.load(turtle)
            server.load(PREFIX + TWICE, "http://graph.example/second")
        yield server


def by_value(bag):
    """Engines differ in how they spell a number, and in the digits of an average."""
    found = Counter()
    for row, times in bag.items():
        cells = ((k, t if number(t) is None else round(float(number(t)), 5)) for k, t in row)
        found[frozenset(cells)] += times
    return found


async def run(engine, query, plan):
    async with web(engine.url) as source:
        done = await Walked(query, source, plan=plan)
        await done.run.close()
    return done


@pytest.mark.parametrize("plan", ["auto", "walk"])
async def test_generated_queries(engine, plan):
    tally, wrong = Counter(), []
    for seed in range(2 * EXAMPLES):
        random = Random(f"{plan}{seed}")
        head = random.choice(HEADS)
        query = head + Queries(random, rooted=seed % 10 > 0).query()
        rows = oxigraph_bag(GRAPHS[head], query, BASE)
        sees_other_graphs = rows != oxigraph_bag(GRAPHS[head] + OTHERS, query, BASE)
        if rows.total() > MOST_ROWS or sees_other_graphs:
            continue
        try:
            done = await run(engine, ours(query), plan)
        except LdtuiError:
            tally["refused"] += 1
            continue
        tally[done.summary.plan if done.summary.complete else "not complete"] += 1
        if done.summary.complete and by_value(done.bag) != by_value(rows):
            wrong.append((done.summary.plan, ours(query)))
    print(tally)
    assert wrong == []
    assert tally["walk"] + tally["send"] > 0.75 * tally.total()
    assert bool(tally["send"]) == (plan == "auto")


@pytest.mark.parametrize("plan", ["auto", "walk"])
@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT (COUNT(*) AS ?n) { <a> :down+ ?x . ?x :size ?s }", "3"),
        ("SELECT ?x { <a> :round+ ?x . ?x :size ?s }", "a b"),
        ("SELECT ?x { <a> :down ?x . ?x :ok true }", "b"),
        ("SELECT ?x { ?x :ok false ; :size 1 }", "c"),
        ("SELECT ?x { <a> :down ?x . ?x :price 1.50 ; :mass 1.0e3 }", "b"),
        ("SELECT ?x { <a> :down ?x . ?x :price ?p VALUES ?p { 2.0 } }", "c"),
        ("SELECT ?x { <a> :down ?x. ?x :at '2020-01-01T00:00:00.000+00:00'^^xsd:dateTime }", "c"),
        ("SELECT ?x { <a> :down[ASK { ?node :ok true }] ?x }", "b"),
        ("SELECT ?x { <b> :name/^:name ?x }", "b d"),
        ("SELECT ?x { <c> :code/^:code ?x }", "c d"),
        ("SELECT ?x { ?x :name 'colour'@en-gb ; :size ?s }", "b d"),
        ("SELECT ?n { <d> :home/:town/:name ?n }", "T"),
        ("SELECT (COUNT(*) AS ?n) { <a> :twice ?x . ?x :twice ?y }", "2"),
        ("SELECT ?x { <a> :twice ?x . ?x :twice ?y }", "b c"),
        ("SELECT (SUM(?s) AS ?n) { <d> :down ?x . ?x :size ?s }", "0"),
        ("SELECT (?s / 2 AS ?half) { <b> :down ?x . ?x :size ?s }", "0.5"),
        ("SELECT (?s > 0 AS ?big) { <b> :down ?x . ?x :size ?s }", "true"),
    ],
)
async def test_what_an_engine_respells_or_gets_wrong(engine, plan, query, rows):
    done = await run(engine, query, plan)
    assert (sorted(done.rows), done.summary.complete) == (rows.split(), True)


async def test_a_query_that_has_to_be_sent_is_right_or_draws_a_warning(engine):
    done = await run(engine, "SELECT (COUNT(*) AS ?n) { <a> :down+ ?x . ?x :size ?s }", "send")
    assert done.summary.complete == (done.rows == ["3"]) != done.said("may be wrong")
