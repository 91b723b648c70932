"""Cached replies serve a later run, whatever its batches are."""

import json
from functools import partial
from hashlib import blake2b
from urllib.parse import urlencode

import pytest

from ldtui.net.cache import Cache
from ldtui.net.messages import Response
from ldtui.user import folders
from testbed.endpoint import BASE, Endpoint, ask

ask = partial(ask, cache=True)

DATA = "".join(
    f"<a> :p <m{i}> . <m{i}> :p <z{i}>, <y{i}>, <x{i}>; :q [ :r {i} ] ." for i in range(100)
)
# As the first release sent it, for `<a> :p`.
FORMER_ROWS = (
    "SELECT DISTINCT ?i ?s ?p ?o WHERE {\n"
    "  { VALUES (?i ?n) { (0 <http://d.example/a>) } "
    "VALUES ?p { <http://v.example/p> } ?n ?p ?o }\n}"
)
FORMER_QUERY = (
    "SELECT ?i ?s ?p ?o ?total WHERE {\n"
    f"{{ SELECT (COUNT(*) AS ?total) WHERE {{ {{ {FORMER_ROWS} }} }} }}\n"
    f"{{ {FORMER_ROWS} }}\n}} LIMIT 50000"
)


@pytest.mark.parametrize("cap", [None, 40])
@pytest.mark.parametrize("query", ["<a> :p+", "<a> :p/:q/:r", "<a/> :p/:p", "<none> :p"])
async def test_offline_replays_a_run_in_other_batches(site, query, cap):
    site.pages["/sparql"] = Endpoint(DATA, cap=cap)
    first = await ask(site, query, via="endpoint")
    sent = len(site.log)
    again = await ask(site, query, via="endpoint", offline=True, algorithm="dfs", parallel=3)
    assert (sorted(again.names), again.notices[:1]) == (sorted(first.names), first.notices[:1])
    assert (again.summary.complete, len(site.log)) == (True, sent)


async def test_offline_says_what_the_cached_run_never_read(site):
    site.pages["/sparql"] = Endpoint(DATA)
    await ask(site, "<a> :p/:p", via="endpoint", max_requests=2)
    again = await ask(site, "<a> :p/:p", via="endpoint", offline=True, algorithm="dfs")
    assert (len(again.answers), len(again.reasons)) == (8 * 3, 92)
    assert "offline" in again.reasons[0]


@pytest.mark.parametrize(("rule", "asks"), [("max-age=600", False), ("no-cache", True)])
async def test_online_only_fresh_replies_are_used(site, rule, asks):
    site.pages["/sparql"] = Endpoint(DATA, Cache_Control=rule)
    await ask(site, "<a> :p/:p")
    again = await ask(site, "<a> :p/:p", algorithm="dfs", parallel=1)
    assert (len(again.answers), bool(again.summary.requests)) == (300, asks)


async def test_a_reply_that_the_first_release_cached_is_still_found(site):
    url = f"{site.url}sparql?{urlencode({'query': FORMER_QUERY})}"
    accept = "application/sparql-results+json, application/sparql-results+xml;q=0.5"
    cells = {"i": "0", "p": "http://v.example/p", "o": f"{BASE}b", "total": "1"}
    row = {n: {"type": "uri" if ":" in v else "literal", "value": v} for n, v in cells.items()}
    cache = Cache(folders.cache_folder(), 2**20, print)
    cache.put(
        blake2b(f"{url} {accept} None".encode(), digest_size=16).hexdigest(),
        Response(url, 200, {}, json.dumps({"results": {"bindings": [row]}}).encode()),
    )
    cache.close()
    outcome = await ask(site, "<a> :p", via="endpoint", offline=True)
    assert (outcome.names, outcome.summary.complete) == (["b"], True)
