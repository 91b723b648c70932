import json

import pytest

from ldtui.net.messages import FetchError, RefusedError, TimedOutError
from testbed.endpoint import BASE, Endpoint, FreePermit, lane_at, sent
from testbed.publisher import PREFIX, reply

DATA = "".join(f"<a> :p <m{i}> ." for i in range(30)) + "<b> :q _:x . <c> :q _:x ."
WIDE = f"{PREFIX} SELECT ?o {{ ?s :p ?o }}"


@pytest.fixture
def url(site):
    site.pages["/sparql"] = Endpoint(DATA)
    return f"{site.url}sparql"


async def test_each_form(url):
    assert (await sent(url, f"# select\n{PREFIX} ask {{ ?s :p ?o }}")).boolean is True
    assert (await sent(url, f"{PREFIX} ASK {{ ?s :none ?o }}")).boolean is False
    rows = await sent(url, WIDE)
    assert (len(rows.rows), rows.cut, rows.doubt) == (30, None, None)
    assert len((await sent(url, f"DESCRIBE <{BASE}a>")).triples) == 30
    nothing = await sent(url, f"{PREFIX} CONSTRUCT WHERE {{ ?s :none ?o }}")
    assert (nothing.triples, nothing.cut) == ([], None)


async def test_blank_nodes_are_one_within_a_reply_and_two_across_replies(site, url):
    lane, client = lane_at(url)
    query = f"{PREFIX} SELECT ?o {{ ?s :q ?o }}"
    replies = [await lane.send(query, FreePermit()) for _ in range(2)]
    await client.close()
    first, second = ({row["o"] for row in each.rows} for each in replies)
    assert (len(first), len(first | second)) == (1, 2)
    assert len(site.hits) == 3, "the check for a cap is made once"


@pytest.mark.parametrize("query", [WIDE, f"{PREFIX} CONSTRUCT WHERE {{ ?s :p ?o }}"])
@pytest.mark.parametrize("headers", [{}, {"X_SPARQL_MaxRows": "7"}])
async def test_a_cap_is_noticed_whether_or_not_it_is_declared(site, url, query, headers):
    site.pages["/sparql"] = Endpoint(DATA, cap=7, **headers)
    assert (await sent(url, query)).cut == "the endpoint cut the rows at 7"


async def test_a_querys_own_limit_is_no_cut(site, url):
    site.pages["/sparql"] = Endpoint(DATA, cap=7)
    assert (await sent(url, f"{WIDE} LIMIT 7", limit=7)).cut is None
    assert len(site.hits) == 1


async def test_a_check_that_fails_leaves_a_doubt(site, url):
    site.pages["/sparql"] = Endpoint(
        DATA, vice=lambda rows, _: len(rows) > 30 and reply(status=400)
    )
    results = await sent(url, WIDE)
    assert (len(results.rows), results.cut) == (30, None)
    assert "HTTP 400" in results.doubt


@pytest.mark.parametrize(
    "page",
    [
        reply(json.dumps({"exception": "Operation timed out."}), "application/json", 429),
        reply("SPARQL-QUERY: x\njava.util.concurrent.TimeoutException\n\tat a.b", status=500),
        reply('{"results": {"bindings": [{\njava.util.concurrent.TimeoutException'),
        reply('{"results": {"bindings": []}}', X_SQL_State="S1TAT"),
        reply(status=504),
    ],
)
async def test_a_time_out_is_told_apart_and_not_repeated(site, url, page):
    site.pages["/sparql"] = page
    with pytest.raises(TimedOutError):
        await sent(url, WIDE)
    assert len(site.hits) == 1


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (
            "Error SP030: no such\nfunction\n\nSPARQL query:\nSELECT",
            "Error SP030: no such function",
        ),
        ('{"query": "timed out", "exception": "Bad \\u001b[2Jtoken"}', "Bad \ufffd[2Jtoken"),
        ("<html><head><title>x</title></head><p>Too &quot;long&quot;</p>", 'Too "long"'),
        ("query=x\na.b.ExecutionException: c.d.MalformedException: no\n", "MalformedException: no"),
    ],
)
async def test_a_refusal_gives_the_servers_reason(site, url, body, reason):
    site.pages["/sparql"] = reply(body, "text/plain", 400)
    with pytest.raises(FetchError) as raised:
        await sent(url, WIDE)
    assert str(raised.value) == f"HTTP 400 Bad Request: {reason}"


@pytest.mark.parametrize("query", ["DROP ALL", "# SELECT\nPREFIX ask: <x:> INSERT DATA {}"])
async def test_an_update_is_never_sent(site, url, query):
    with pytest.raises(RefusedError):
        await sent(url, query)
    assert not site.hits
