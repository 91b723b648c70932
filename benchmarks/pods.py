"""Solid pods: SolidBench's, if the data has pods.nq.gz, or else made-up ones."""

import asyncio
import gzip
from dataclasses import replace
from itertools import islice
from random import Random
from statistics import mean, median

import pyoxigraph as ox

from ldtui.compare.fast_forward import FastForwardLoop
from ldtui.net.messages import Response
from ldtui.net.options import NetOptions
from ldtui.plan.single_path import read_query
from ldtui.schedule.settings import Settings
from ldtui.search.results import Result
from ldtui.serve.latency import Latency
from ldtui.session import new_run
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from testbed.oxigraph import to_oxigraph
from testbed.pods import ACROSS_PODS, DISCOVER, PREFIXES, ROOT, Pods, made_up_pods

_LATENCY = Latency(0.1, long_tail=True)
_SETTINGS = Settings(parallel=8, max_answers=0, max_triples=0, max_time=0)
_STARTS, _MOST = 5, 850


class _PodTransport:
    def __init__(self, pods):
        self.asked = []
        self._pods = pods

    async def exchange(self, url, *_, **__):
        path = url[len(ROOT) - 1 :]
        if path != "/robots.txt":
            self.asked.append(url)
            await asyncio.sleep(_LATENCY.of(path))
        body = self._pods.document(path)
        return Response(url, 200 if body else 404, {"content-type": "text/turtle"}, body or b"")

    async def close(self):
        pass


def discover(data):
    """the "discover" queries for everyone with a pod, 8 in parallel, at a simulated 0.1 s"""
    pods = _load(data)
    owners = pods.rows(f"{PREFIXES}SELECT ?who ?pod {{ ?who pim:storage ?pod }}")
    for name, text in DISCOVER.items():
        right, strays, runs = 0, 0, []
        for who, pod in owners:
            query = PREFIXES + text % {"who": who}
            rows, found, summary, asked = _simulated(pods, query)
            right += (summary.complete or not rows) and _as_stored(rows) == pods.rows(query)
            needed = _documents_needed(pods, name, who)
            strays += sum(not url.startswith(pod[1:-1]) and url not in needed for url in asked)
            runs += (
                [(summary.requests, found[0].requests, found[0].seconds, summary.seconds)]
                if rows
                else []
            )
        yield f"{name}: Oxigraph's rows for {right} of {len(owners)} people", right == len(owners)
        yield f"  {strays} requests beyond the pod and what the rows need (target: 0)", not strays
        requests, until_first, first, last = zip(*runs, strict=True)
        yield (
            f"  for the {len(runs)} with rows, median (most): "
            f"{median(requests):g} ({max(requests)}) requests; "
            f"first row after {median(until_first):g} ({max(until_first)}) and "
            f"{median(first):.2f} ({max(first):.2f}) s; last after {median(last):.2f} "
            f"({max(last):.2f}) s",
            None,
        )


def across_pods(data):
    """short 3 and 7 and complex 2, 7, 8 and 9 with --reach linked, for people picked at random"""
    pods = _load(data)
    people = pods.rows(f"{PREFIXES}SELECT ?who {{ ?who pim:storage ?pod }}")
    answered = pods.rows(f"{PREFIXES}SELECT DISTINCT ?m {{ ?c snvoc:replyOf ?m }}")
    for name, text in ACROSS_PODS.items():
        starts = answered if "%(what)s" in text else people
        queries = [PREFIXES + text % {"who": start, "what": start} for (start,) in starts]
        Random(name).shuffle(queries)
        queries = list(islice(filter(pods.rows, queries), _STARTS))
        right, honest, requests = 0, 0, []
        for query in queries:
            rows, _, summary, _ = _simulated(pods, query, "own")
            honest += not summary.complete or _as_stored(rows) == pods.rows(query)
            rows, _, summary, asked = _simulated(pods, query, "linked")
            right += _as_stored(rows) == pods.rows(query)
            requests.append(len(asked))
        if count := len(queries):
            yield f"{name}: Oxigraph's rows for {right} of {count} starts", right == count
            yield (
                f"  {mean(requests):.0f} requests, at most {max(requests)} (target: {_MOST})",
                max(requests) <= _MOST,
            )
            yield f"  with --reach own, {honest} are right or not complete", honest == count


def _simulated(pods, query, reach="own"):
    with asyncio.Runner(loop_factory=FastForwardLoop) as runner:
        return runner.run(_run(pods, query, replace(_SETTINGS, reach=reach)))


def _load(data):
    for path in data.folder.rglob("pods.nq.gz") if data.real else ():
        return Pods(ox.parse(gzip.decompress(path.read_bytes()), ox.RdfFormat.N_QUADS))
    return made_up_pods(people=12, posts=60)


async def _run(pods, text, settings):
    transport, events, query = _PodTransport(pods), [], read_query(text)
    web = Web(WebOptions(net=NetOptions(use_proxies=False)), print, transport)
    run = new_run(query, web, settings, events.append)
    run.start()
    await run.halted()
    await run.close()
    await web.close()
    found = [event for event in events if isinstance(event, Result)]
    rows = [tuple(each.values[name] for name in query.variables) for each in found]
    return rows, found, run.summary(), transport.asked


def _as_stored(rows):
    """Oxigraph rewrites literals, such as xsd:long to xsd:integer, and ldtui does not."""
    store = ox.Store()

    def rewritten(term):
        store.clear()
        store.add(ox.Quad(ox.BlankNode(), ox.NamedNode("x:p"), to_oxigraph(term)))
        return str(next(iter(store)).object)

    return sorted(tuple(map(rewritten, row)) for row in rows)


def _documents_needed(pods, name, who):
    """Outside the person's own pod."""
    forums = f"{who} ^snvoc:hasCreator/^snvoc:containerOf"
    path = {"forums": forums, "moderators": f"{forums}/snvoc:hasModerator?"}.get(name)
    rows = pods.rows(f"{PREFIXES}SELECT ?x {{ {path} ?x }}") if path else []
    return {term[1:-1].partition("#")[0] for (term,) in rows}
