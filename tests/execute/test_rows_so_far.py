"""Sorts and groups as they stand, before a run has every row."""

import csv
import io
import json
from collections import Counter

import pyoxigraph as ox
import pytest

from ldtui.cli.headless import HeadlessRun, Prepared
from ldtui.cli.layout import Layout
from ldtui.cli.options import open_session
from ldtui.schedule import previews
from ldtui.schedule.events import Provisional
from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE
from testbed.patterns import EXAMPLES, examples
from testbed.publisher import PREFIX
from testbed.running import jsonl, until
from testbed.walks import Walked, brief, data, web

ITEMS = {f"i{n}": (n * 7 % 4, n * 5 % 13) for n in range(12)}
PATTERN = "<list> <has> ?i . ?i <kind> ?k ; <size> ?s"
TOP = f"SELECT ?k (COUNT(*) AS ?n) {{ {PATTERN} }} GROUP BY ?k ORDER BY DESC(?n) ?k LIMIT 3"
PUT_OFF = (
    "SELECT ?s ?name { <list> <has> ?i . ?i <size> ?s ; <by> ?p . ?p <name> ?name } "
    "ORDER BY ?s OFFSET 1 LIMIT 3"
)


class Previewed(Walked):
    def __init__(self, *arguments, **settings):
        self.offers = []
        super().__init__(*arguments, provisional=True, **settings)

    def _hear(self, event):
        super()._hear(event)
        if isinstance(event, Provisional):
            self.offers.append(event)

    async def so_far(self):
        await self
        await self.run.previews.settled()
        names = self.query.columns
        return [" ".join(brief(r.values.get(n)) for n in names) for r in self.offers[-1].results]


def described(name):
    kind, size = ITEMS[name]
    return f"<{name}> <kind> {kind} ; <size> {size} ; <by> <by-{name}> ."


def publish(site):
    parts = (f'<list> <has> <{n}> . {described(n)} <by-{n}> <name> "{n}" .' for n in ITEMS)
    site.publish("".join(parts), inverse=False)
    return f"BASE <{site.url}> "


def read_by(site):
    return [name for name in ITEMS if any(hit.path == f"/{name}" for hit in site.log)]


@pytest.mark.parametrize(
    "query",
    [
        TOP,
        f"SELECT ?i ?s {{ {PATTERN} }} ORDER BY DESC(?s * 2) OFFSET 1 LIMIT 3",
        f"SELECT DISTINCT ?k {{ {PATTERN} }} ORDER BY DESC(?k) LIMIT 2",
        f"SELECT ?k (SUM(?s) + 1 AS ?t) {{ {PATTERN} }} GROUP BY ?k HAVING (COUNT(*) > 1) "
        "ORDER BY ?t ?k",
        f"SELECT DISTINCT (COUNT(DISTINCT ?s) AS ?n) {{ {PATTERN} }} GROUP BY ?k ORDER BY ?n",
        f"SELECT (MAX(?n) AS ?most) {{ {{ SELECT (SUM(?s) AS ?n) {{ {PATTERN} }} GROUP BY ?k }} }}",
    ],
)
async def test_they_are_the_result_on_what_was_read(site, query):
    query = publish(site) + query
    async with web() as source:
        walked = Previewed(query, source, max_requests=7, parallel=1)
        rows, read = await walked.so_far(), read_by(site)
        store = ox.Store()
        text = "".join(f"<list> <has> <{name}> . {described(name)}" for name in read)
        store.load(text, ox.RdfFormat.TURTLE, base_iri=site.url)
        assert rows == [" ".join(brief(str(term)) for term in row) for row in store.query(query)]
        assert (len(read), walked.found, walked.summary.answers) == (6, [], 0)
        assert walked.said("provisional") and not walked.summary.complete
        walked.run.update(max_requests=0)
        assert (await walked).rows == (await Walked(query, source)).rows


async def test_patterns_that_were_put_off_stay_unread(site):
    async with web() as source:
        walked = Previewed(publish(site) + PUT_OFF, source, max_requests=7, parallel=1)
        rows = await walked.so_far()
        assert rows == [f"{s} -" for s in sorted(ITEMS[name][1] for name in read_by(site))[1:4]]
        assert (walked.offers[-1].remark, walked.summary.requests) == ("?name not yet read", 7)
        walked.run.update(max_requests=15)
        rows = await walked.so_far()
        assert (walked.rows, rows) == (["1 i8"], ["2 -", "3 -"])
        assert [row.rank for row in walked.offers[-1].results] == [2, 3]


async def test_they_come_while_a_server_keeps_the_run_waiting(site, monkeypatch):
    monkeypatch.setattr(previews, "EVERY_SECONDS", 0.01)
    query = publish(site) + f"SELECT (COUNT(*) AS ?n) (SUM(?i) AS ?bad) {{ {PATTERN} }}"
    gate = site.hold("/i11")
    async with web() as source:
        walked = Previewed(query, source)
        await until(lambda: walked.offers and "11" in walked.offers[-1].results[0].values["n"])
        gate.set()
        assert (await walked).rows == ["12 -"]
        assert walked.said("left 1 value unbound")


async def test_batches_of_local_data_at_a_pause():
    source = data("".join(f"<n{n}> <kind> {n % 3} ." for n in range(150)))
    query = (
        f"BASE <{BASE}> SELECT ?k (COUNT(*) AS ?n) {{ ?a <kind> ?k . ?b <kind> ?j }} GROUP BY ?k"
    )
    walked = Previewed(query, source, max_answers=2)
    work, step = walked.run._work, walked.run._step

    def step_until_gathered(late):
        if work.outlook().held > 16_000:
            walked.run.pause()
            return False
        return step(late)

    walked.run._step = step_until_gathered
    rows = await walked.so_far()
    assert (len(rows), walked.offers[-1].remark, walked.found) == (2, "the first 2", [])
    assert 0 < sum(int(row.split()[1]) for row in rows) <= work.outlook().held < 150 * 150


@pytest.mark.parametrize(
    "around",
    [
        "{}",
        "SELECT ?a (COUNT(*) AS ?n) {{ {} }} GROUP BY ?a ORDER BY ?n",
        "SELECT * {{ {{ SELECT * {{ {} }} ORDER BY ?a ?b }} OPTIONAL {{ ?a ?p ?o }} }} ORDER BY ?o",
    ],
)
async def test_a_preview_at_every_step_changes_nothing(around):
    offered = 0
    for _, turtle, inner, _ in examples("so far", EXAMPLES // 4):
        query = around.format(inner)
        plain, walked = await Walked(query, data(turtle)), Walked(query, data(turtle))

        def previewing(late, run=walked.run, step=walked.run._step):
            nonlocal offered
            offered += sum(len(offer.results) for offer in run._rows_so_far() if offer)
            return step(late)

        walked.run._step = previewing
        await walked
        assert (walked.bag, walked.summary.notices) == (plain.bag, plain.summary.notices), query
    assert offered or around == "{}"


def written(query, format_name, **flags):
    async def prepare(session):
        return Prepared(await session.read(PREFIX + query))

    texts = []
    session = open_session({"no_cache": True, "parallel": 1, "max_requests": 7} | flags)
    layout = Layout(format_name, False, False, "all", provisional=True)
    HeadlessRun(session, texts.append).run(prepare, layout)
    return "".join(texts)


def test_run_marks_them_or_refuses(site):
    query = publish(site) + TOP
    assert [line["provisional"] for line in jsonl(written(query, "jsonl"))] == [True] * 3
    assert {line[0] for line in written(query, "table").splitlines()} == {"~"}
    rows = csv.DictReader(io.StringIO(written(query, "csv")))
    assert Counter(row["provisional"] for row in rows) == {"true": 3}
    rows = json.loads(written(query, "json"))["results"]["bindings"]
    assert [row["provisional"]["value"] for row in rows] == ["true"] * 3
    assert "provisional" not in written(query, "jsonl", max_requests=0)
    assert "true" not in written(query, "tsv", max_requests=0)
    with pytest.raises(LdtuiError, match="turtle cannot mark"):
        written(query, "turtle")
    built = f"{publish(site)} CONSTRUCT {{ ?i <is> ?s }} {{ {PATTERN} }} ORDER BY ?s LIMIT 2"
    assert [line["provisional"] for line in jsonl(written(built, "jsonl"))] == [True] * 2
