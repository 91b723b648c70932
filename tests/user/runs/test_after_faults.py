"""A resume never turns a wrong result into a complete one, and changes no query."""

import pytest

from ldtui.user import folders, history
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, reply
from testbed.resuming import prompt_writing, resumed, settled, started, store

__all__ = ["prompt_writing"]

DATA = "<s> :p <a>, <b>, <c> . <a> :v 1 . <b> :v 2 . <c> :v 3 ."
VALUES = f"BASE <{BASE}> {PREFIX} SELECT ?v {{ <s> :p ?x . ?x :v ?v }}"


def at(site):
    return {"endpoints": {BASE: f"{site.url}sparql"}, "via": "endpoint"}


def numbers(going):
    return [int(values["v"].split('"')[1]) for values, _, _ in going.answers]


async def retried(going):
    await settled(going)
    going.run.retry_failed()
    await settled(going)
    return going.run.summary()


@pytest.mark.parametrize(
    "text", [VALUES, f"<{BASE}s> <http://v.example/p>/<http://v.example/v> ?v"]
)
async def test_a_query_that_was_refused_is_sent_again(site, text):
    site.pages["/sparql"] = reply("no", "text/plain", status=400)
    async with started(text, plan="send", **at(site)) as first:
        await settled(first)
    site.pages["/sparql"] = Endpoint(DATA)
    async with resumed() as second:
        assert (await retried(second)).complete
    assert sorted(numbers(second)) == [1, 2, 3]


async def test_a_cut_reply_comes_back_with_its_rows_and_its_failure(site):
    site.pages["/sparql"] = Endpoint(DATA, cap=2)
    async with started(VALUES, plan="send", **at(site)) as first:
        await settled(first)
    site.pages["/sparql"] = reply("no", "text/plain", status=400)
    async with resumed() as second:
        await settled(second)
        assert (numbers(second), second.run.summary().complete) == (numbers(first), False)
        site.pages["/sparql"] = Endpoint(DATA)
        assert (await retried(second)).complete
    assert sorted(numbers(second)) == [1, 2, 3]


@pytest.mark.parametrize("limit", [1, 3])
async def test_a_sort_that_a_retry_put_out_of_order_comes_back_right(site, limit):
    site.publish(DATA)
    site.pages["/a"] = reply(status=403)
    text = site.query(f"SELECT ?v {{ <s> :p ?x . ?x :v ?v }} ORDER BY ?v LIMIT {limit}")
    async with started(text) as first:
        await settled(first)
        site.pages.clear()
        assert not (await retried(first)).complete
        assert not (await retried(first)).complete
    async with resumed() as second:
        await settled(second)
        assert (numbers(second), second.run.summary().complete) == ([1, 2, 3][:limit], True)


async def test_blank_nodes_that_were_never_described_stay_a_failure(site):
    site.pages["/sparql"] = Endpoint(f"<s> :p ({' '.join(map(str, range(12)))}) .")
    text = f"BASE <{BASE}> {PREFIX} <s> :p/rdf:rest*/rdf:first"
    async with started(text, **at(site)) as first:
        await settled(first)
    async with resumed() as second:
        summary = await retried(second)
    assert (summary.complete, summary.answers) == (False, len(first.answers))


@pytest.mark.parametrize(
    "literal", ['"https://git@example.org/r.git"', "'see <https://a:b@example.org/>'"]
)
async def test_a_literal_is_data_whatever_it_looks_like(site, literal):
    site.publish(f"<s> :p <a> . <a> :repository {literal} ; :v 1 .")
    text = site.query(f"SELECT ?v {{ <s> :p ?x . ?x :v ?v ; :repository {literal} }}")
    async with started(text) as first:
        await settled(first)
    history.remember(folders.history_file(), text)
    assert store().find(None).query == history.recall(folders.history_file())[0].text == text
    async with resumed() as second:
        await settled(second)
    assert numbers(first) == numbers(second) == [1]
