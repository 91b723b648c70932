"""Walks queries with several patterns, below the API, and keeps all that comes out."""

import asyncio
from collections import Counter
from contextlib import asynccontextmanager

import pyoxigraph as ox

from ldtui.net.options import NetOptions
from ldtui.query.parser import parse
from ldtui.rdf.document import Document
from ldtui.schedule.settings import Settings
from ldtui.search.results import Result
from ldtui.session import new_run
from ldtui.sources.local.data import LocalData
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from testbed.endpoint import BASE
from testbed.publisher import PREFIX


class Walked:
    def __init__(self, query, source, services=None, **settings):
        self.found = []
        self.query = parse(PREFIX + query, None, BASE) if isinstance(query, str) else query
        settings = Settings(**{"max_answers": 0, "max_triples": 0, "plan": "walk", **settings})
        self.run = new_run(self.query, source, settings, self._hear, services)
        self.run.start()

    def __await__(self):
        yield from asyncio.wait_for(self.run.halted(), 30).__await__()
        return self

    @property
    def summary(self):
        return self.run.summary()

    @property
    def rows(self):
        """Each row's columns, shortened and joined by spaces, with - for one that is unbound."""
        names = self.query.variables
        return [" ".join(brief(row.values.get(name)) for name in names) for row in self.found]

    @property
    def bag(self):
        return Counter(frozenset(row.values.items()) for row in self.found)

    def said(self, words):
        return any(words in notice for notice in self.summary.notices)

    def _hear(self, event):
        if isinstance(event, Result):
            self.found.append(event)


def brief(term):
    if term is None or term.startswith("_"):
        return "_" if term else "-"
    return term[:-1].rpartition("/")[2] if term.startswith("<") else term.split('"')[1]


def data(turtle, base=BASE):
    quads = ox.parse(PREFIX + turtle, ox.RdfFormat.TURTLE, base_iri=base)
    return LocalData([Document("file:///made-up.ttl", (tuple(map(str, q.triple)) for q in quads))])


@asynccontextmanager
async def web(endpoint=None, **net):
    """With an `endpoint`, that describes everything under BASE."""
    options = WebOptions(
        {BASE: endpoint} if endpoint else {},
        via="endpoint" if endpoint else "auto",
        net=NetOptions(use_proxies=False, **net),
    )
    source = Web(options, print)
    try:
        yield source
    finally:
        await source.close()
