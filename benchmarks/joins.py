"""What a walked query with several patterns costs, in requests and in processor time."""

import asyncio
import time
from functools import partial

from benchmarks.data import ROOT, serving
from benchmarks.harness import SiteTransport, in_turns
from ldtui.compare.fast_forward import FastForwardLoop
from ldtui.net.options import NetOptions
from ldtui.plan.single_path import read_query
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.serve.latency import Latency
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from ldtui.support.garbage import collect_less_often, free_ended_runs
from testbed.oxigraph import Oxigraph
from testbed.patterns import oxigraph_bag
from testbed.walks import Walked
from testbed.walks import data as in_memory

_COAUTHORS = """SELECT ?name (COUNT(?paper) AS ?papers) WHERE {
  ?paper dc:creator START , ?other . ?other foaf:name ?name FILTER(?other != START)
} GROUP BY ?other ?name ORDER BY DESC(?papers)"""
_FIRST_NAMES = "SELECT * { START (^dc:creator/dc:creator)* ?a . ?a foaf:name ?n } LIMIT 50"
_PREFIXES = "".join(f"PREFIX {name}: <{BUILT_IN_PREFIXES[name]}>\n" for name in ("dc", "foaf"))

# Each has a hub <s> with n members, and each member has a number and a successor.
_CORNERS = {
    "two subqueries with limits": "SELECT * { { SELECT * { ?a :number ?k } LIMIT 9999999 } "
    "{ SELECT * { ?b :number ?k } LIMIT 9999999 } }",
    "a hub that every row comes back to": "SELECT * { <s> :has ?a . ?h :has ?a . ?h :name ?n }",
    "a chain tested from each of its nodes": "SELECT * { <s> :has ?a FILTER EXISTS { "
    "<m0> :next* ?a } }",
    "a chain tested towards its end": "SELECT * { <s> :has ?a FILTER EXISTS { ?a :next* <end> } }",
    "a test that many rows share": "SELECT * { VALUES ?h { <s> } ?h :has ?a FILTER NOT EXISTS { "
    "?h :has ?b . ?b :number ?k FILTER(?k < 0) } }",
    "OPTIONAL, MINUS and a sort": "SELECT * { <s> :has ?a OPTIONAL { ?a :next ?b } "
    "MINUS { ?a :number 7 } } ORDER BY DESC(?b)",
    "a group for each row": "SELECT ?a (SUM(?k) AS ?t) { <s> :has ?a . ?a :number ?k } GROUP BY ?a",
    "a group that may not see the outer row": "SELECT * { <s> :has ?a . ?a :number ?k "
    "{ <s> :has ?b OPTIONAL { ?b :number ?k } } }",
}


def requests(data):
    """requests for an author's co-authors with counts, and for 50 names, 8 in parallel"""
    author = f"<{ROOT}{'pid/w/JenniferWidom' if data.real else data.starts['dblp']}>"
    site = data.site("names")
    turtle = "".join(f"{s} {p} {o} .\n" for s, p, o in site.graph)
    counts, names = (each.replace("START", author) for each in (_COAUTHORS, _FIRST_NAMES))
    right = oxigraph_bag(turtle, _PREFIXES + counts, ROOT)
    with Oxigraph() as server:
        server.load(turtle)
        at_endpoint = [asyncio.run(_walk(each, endpoint=server.url)) for each in (counts, names)]
    with asyncio.Runner(loop_factory=FastForwardLoop) as runner:
        transport = SiteTransport(site, Latency(0.1, long_tail=True))
        by_documents = [runner.run(_walk(each, transport)) for each in (counts, names)]
    for way, (counted, named), most in (
        ("documents", by_documents, 450),
        ("endpoint", at_endpoint, 20),
    ):
        spent, is_right = counted.summary.requests, counted.bag == right
        rows = f"{len(counted.found)} rows, {'as' if is_right else 'NOT as'} Oxigraph's"
        yield f"co-authors, by {way}: {spent}; {rows} (target: {most})", is_right and spent <= most
        spent = named.summary.requests
        yield f"LIMIT 50, by {way}: {spent} (target: 200)", len(named.found) == 50 and spent <= 200


def join_time(data):
    """processor time of a join, against the path that reads the same documents (target: 2 times)"""
    with serving(data.file("names")) as url:
        start, path = f"<{url}{data.starts['dblp']}>", "(^dc:creator/dc:creator){0,2}"
        queries = (
            f"{start} {path}/foaf:name",
            f"SELECT * {{ {start} {path} ?a . ?a foaf:name ?n }}",
        )
        rounds = [[_timed(_walk(query)) for query in queries] for _ in range(3)]
    (alone, one), (joined, other) = (
        min(each, key=lambda r: r[0]) for each in zip(*rounds, strict=True)
    )
    read = f"{other.summary.requests:,} and {one.summary.requests:,} documents"
    yield (
        f"{joined / alone:.2f} times: {joined:.2f} s against {alone:.2f} s; {read}",
        joined <= 2 * alone,
    )


def join_growth(data):
    """processor time of joins at 2,000 and 20,000 rows (target: at most 12 times)"""
    collect_less_often()
    hubs = [_hub(2_000), _hub(20_000)]

    def seconds(source, query):
        return _timed(_walk_on(source, query))[0]

    for name, query in _CORNERS.items():
        small, large = in_turns(*(partial(seconds, hub, query) for hub in hubs))
        yield (
            f"{name}: {large / small:.1f} times; {small:.2f} s, {large:.2f} s",
            large <= 12 * small,
        )


def _hub(size):
    members = (f"<s> :has <m{n}> . <m{n}> :number {n} ; :next <m{n + 1}> .\n" for n in range(size))
    return in_memory(f'<s> :name "hub" . <m{size}> :next <end> . {"".join(members)}')


def _timed(walking):
    free_ended_runs()
    began = time.process_time()
    walked = asyncio.run(walking)
    return time.process_time() - began, walked


async def _walk(text, transport=None, endpoint=None):
    options = WebOptions(
        {ROOT: endpoint} if endpoint else {},
        via="endpoint" if endpoint else "auto",
        net=NetOptions(use_proxies=False),
    )
    web = Web(options, print, transport)
    try:
        return await _walk_on(web, read_query(text))
    finally:
        await web.close()


async def _walk_on(source, query):
    run = (walked := Walked(query, source, max_time=0)).run
    await run.halted()
    await run.close()
    return walked
