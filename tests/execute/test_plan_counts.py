"""The rows that the plan shows for each step, on local data. The data is made up."""

import pyoxigraph
import pytest

from ldtui.schedule.settings import Settings
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.tui.model.empty_steps import where_rows_ran_out
from ldtui.user.config import make_setup

PREFIX = "PREFIX : <http://v.example/> "
DATA = PREFIX + "".join(
    f":p{n} :by :a{n % 37}, :a{n % 11}; :year {1990 + n % 30} . :a{n % 37} :born {1980 + n % 37} ."
    + (f":p{n} :cites :p{n // 2} ." if n % 3 else "")
    for n in range(1, 400)
)


async def finished(tmp_path, text, most_triples=0):
    (path := tmp_path / "data.ttl").write_text(DATA)
    session = Session(make_setup({}, {}), LocalData.from_files([path], None))
    settings = Settings(max_answers=0, max_triples=most_triples)
    run = await session.start(session.parse(PREFIX + text), settings, lambda event: None)
    await run.halted()
    return run.progress().outlook


@pytest.mark.parametrize(
    "group",
    [
        "?p :by ?a . ?p :year ?y FILTER(?y > 2010) ?a :born ?b BIND(?y - ?b AS ?age)",
        "?p :year ?y . ?a :born ?b FILTER(?y = ?b)",
        "?p :cites+ ?q . ?q :by :a3 . ?p :by ?a",
        "?p :by/^:by ?q . ?p :cites ?q",
        "?p ?link :a3 . ?p :cites|^:cites ?q",
    ],
)
async def test_each_count_is_that_of_the_steps_so_far(tmp_path, group):
    store = pyoxigraph.Store()
    store.load(DATA, pyoxigraph.RdfFormat.TURTLE)
    outlook, so_far = await finished(tmp_path, f"SELECT * {{ {group} }}"), ""
    for line, stage in zip(outlook.plan, outlook.stages, strict=True):
        so_far += f"{line.text} . "
        assert stage.done == len(list(store.query(f"{PREFIX} SELECT * {{ {so_far} }}"))), so_far


@pytest.mark.parametrize(
    "text",
    [
        "SELECT * { ?p :year ?y OPTIONAL { ?p :cites ?q } }",
        "SELECT * { ?p :year ?y OPTIONAL { ?p :cites ?q . ?q :by ?a FILTER(?a != :a3) } }",
        "SELECT * { ?p :year ?y FILTER EXISTS { ?p :by ?a } }",
        "SELECT * { ?p :year ?y FILTER NOT EXISTS { ?p :cites ?q } }",
        "SELECT * { ?p :year ?y MINUS { ?p :by ?a } }",
        "SELECT DISTINCT ?p { ?p :year ?y { ?p :by ?a } UNION { ?p :cites ?q } }",
        "SELECT ?l (COUNT(*) AS ?n) { ?s ?l ?o } GROUP BY ?l ORDER BY ?n LIMIT 2",
        "SELECT * { ?a :born ?b { SELECT ?a (COUNT(*) AS ?n) { ?p :by ?a } GROUP BY ?a } }",
    ],
)
async def test_batches_count_as_single_rows_do(tmp_path, text):
    """A limit on triples turns batches off."""
    batched, singly = await finished(tmp_path, text), await finished(tmp_path, text, 10**9)
    assert batched.stages == singly.stages


@pytest.mark.parametrize(
    ("group", "step"),
    [
        ("?p :by :a3 . ?p :yaer ?y", "?p :yaer ?y"),
        ("?p :by :a3 OPTIONAL { ?p :yaer ?y }", None),
        ("?p :by :a3 { ?p :yaer ?y } UNION { ?p :year ?y }", None),
        ("?p :by :a3 { ?p :yaer ?y } UNION { ?p :yr ?y }", "UNION"),
        ("?p :by :a3 MINUS { ?p :year ?y }", "MINUS"),
        ("{ SELECT ?p { ?p :yaer ?y } LIMIT 5 } ?p :by ?a", "?p :yaer ?y"),
        ("{ SELECT (COUNT(*) AS ?n) { ?p :by ?a } } FILTER(?n < 3)", "FILTER (?n < 3)"),
        ("?p :by :a3 { SELECT (COUNT(*) AS ?n) { ?q :yaer ?y } }", None),
    ],
)
async def test_where_the_rows_ran_out(tmp_path, group, step):
    outlook = await finished(tmp_path, f"SELECT * {{ {group} }}")
    found = where_rows_ran_out(outlook.plan, outlook.stages)
    assert (None if found is None else outlook.plan[found].text) == step
