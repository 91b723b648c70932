"""A SPARQL endpoint with the vices of real ones, for a Publisher to serve."""

import json

import pyoxigraph as ox

from testbed.publisher import PREFIX, reply

BASE = "http://d.example/"


class Endpoint:
    def __init__(self, turtle, *, cap=None, vice=None):
        """`vice(rows, body)` may return a page to send instead."""
        self.queries = []
        self._store = ox.Store()
        self._store.load(PREFIX + turtle, ox.RdfFormat.TURTLE, base_iri=BASE)
        self._cap = cap
        self._vice = vice or (lambda rows, body: None)

    async def __call__(self, request):
        form = await request.post() if request.method == "POST" else request.query
        self.queries.append(form["query"])
        solutions = self._store.query(form["query"])
        results = json.loads(solutions.serialize(format=ox.QueryResultsFormat.JSON))
        rows = results["results"]["bindings"] = results["results"]["bindings"][: self._cap]
        body = json.dumps(results)
        return await (self._vice(rows, body) or reply(body, "application/sparql-results+json"))(
            request
        )
