"""A SPARQL endpoint with the vices of real ones, for a Publisher to serve."""

import json
from contextlib import nullcontext

import pyoxigraph as ox

from ldtui.net.client import Client
from ldtui.net.options import NetOptions
from ldtui.sources.blanks import Blanks
from ldtui.sources.endpoints.lane import EndpointLane
from ldtui.sources.identity import Identity
from ldtui.sources.reader import ResponseReader
from testbed.publisher import PREFIX, reply
from testbed.running import search

BASE = "http://d.example/"


class Endpoint:
    def __init__(self, turtle, *, cap=None, vice=None, **headers):
        """`vice(rows, body)` may return a page to send instead."""
        self.queries = []
        self._store = ox.Store()
        self._store.load(PREFIX + turtle, ox.RdfFormat.TRIG, base_iri=BASE)
        self._cap = cap
        self._headers = headers
        self._vice = vice or (lambda rows, body: None)

    async def __call__(self, request):
        form = await request.post() if request.method == "POST" else request.query
        self.queries.append(form["query"])
        graphs = [ox.NamedNode(each) for each in form.getall("default-graph-uri", ())]
        solutions = self._store.query(form["query"], **{"default_graph": graphs} if graphs else {})
        if isinstance(solutions, ox.QueryTriples):
            rows = list(solutions)[: self._cap]
            body, kind = "".join(f"{triple} .\n" for triple in rows), "text/turtle"
        else:
            results = json.loads(solutions.serialize(format=ox.QueryResultsFormat.JSON))
            rows = results.get("results", {}).get("bindings", [])
            del rows[self._cap or len(rows) :]
            body, kind = json.dumps(results), "application/sparql-results+json"
        return await (self._vice(rows, body) or reply(body, kind, **self._headers))(request)


def ask(site, query, **options):
    """Searches with the site's /sparql for an endpoint, and its other pages for documents."""
    endpoints = {BASE: f"{site.url}sparql"}
    return search(
        PREFIX + query, base=BASE, endpoints=endpoints, mirrors={BASE: site.url}, **options
    )


def lane_at(url):
    """An endpoint's lane outside any run, and the client to close afterwards."""
    client = Client(NetOptions(use_proxies=False), [url], print)
    return EndpointLane(url, client, ResponseReader(client, Identity(()), Blanks())), client


class FreePermit:
    """Lets every request go at once."""

    def __init__(self):
        self.requests = []
        self.log = self.requests.append
        self.parked = nullcontext

    async def ready(self, *, counted):
        pass

    def sent(self, *, counted):
        pass

    def landed(self):
        pass


async def sent(url, query, **options):
    lane, client = lane_at(url)
    try:
        return await lane.send(query, FreePermit(), **options)
    finally:
        await client.close()
