"""What a search costs an endpoint, and how often it has to wait for one."""

import asyncio
import os
import tarfile
from contextlib import contextmanager
from pathlib import Path
from random import Random
from statistics import median
from unittest.mock import patch

import pyoxigraph as ox

from benchmarks.data import ROOT
from benchmarks.harness import run_on
from ldtui.net.options import NetOptions
from ldtui.sources.endpoints import batch_sizing, sparql_text
from ldtui.sources.endpoints.former_text import former_pattern
from ldtui.sources.options import WebOptions
from ldtui.sources.publishers import known_publishers
from ldtui.sources.web import Web
from testbed import virtuoso
from testbed.oxigraph import Oxigraph

_RUNS = 5
_DBPEDIAS_CAP = 10_000
_SUBCLASS_OF = "<http://www.wikidata.org/prop/direct/P279>"
_LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
_ENTITY = "http://www.wikidata.org/entity/"


def cost(data):
    """the endpoint's processor time for `names` to 1,000 answers, the median of 5 runs"""
    graph, query = _names_graph(data), data.query("names")
    with Oxigraph() as server:
        _, load = _timed(server, lambda: server.load(graph))
        for how, gap in (("8 in parallel", 0), ("paced", 0.01)):
            requests, seconds = _typical(server, query, gap)
            yield (
                f"Oxigraph, {how}: {seconds:.2f} s in {requests} requests, which is "
                f"{seconds / load:.2f} times the {load:.2f} s that it takes to load (target: 3)",
                seconds < 3 * load,
            )
    if not virtuoso.is_installed():
        yield "Virtuoso is not installed; `make interop` installs it", None
        return
    with _virtuoso(data, "cost") as server:
        server.load(graph)
        requests, seconds = _typical(server, query)
        with _plain_batches():
            their_requests, theirs = _typical(server, query)
        yield (
            f"Virtuoso: {seconds:.2f} s in {requests} requests; with doubling batches and the "
            f"predicates in VALUES, {theirs:.2f} s in {their_requests} (target: no more)",
            seconds <= theirs,
        )


def trips(data):
    """requests to an endpoint, where each is a wait"""
    graph = _names_graph(data) + _hierarchy(data)
    workloads = [
        ("the superclasses of Q68", f"<{_ENTITY}Q68> {_SUBCLASS_OF}*", 0, 3),
        ("`names` to 1,000 answers, paced", data.query("names"), 0.01, 7),
    ]
    servers = [Oxigraph(), *([_virtuoso(data, "trips")] if virtuoso.is_installed() else [])]
    for server in servers:
        with server:
            server.load(graph)
            for title, query, gap, target in workloads:
                summary, seconds = _run(server, query, gap)
                yield (
                    f"{type(server).__name__}, {title}: {summary.requests} requests for "
                    f"{summary.answers:,} answers, and {seconds:.2f} s of its time "
                    f"(target: {target})",
                    summary.requests <= target,
                )


def _names_graph(data):
    return "".join(f"{s} {p} {o} .\n" for s, p, o in data.site("names").graph)


def _hierarchy(data):
    """Wikidata's classes with their links, or else made-up ones, nine deep."""
    archive = data.real and next(data.folder.rglob("wikidata-classes.tar.xz"), None)
    if not archive:
        random = Random(4)
        levels = [["Q68"], *([f"Q{depth}0{n}" for n in range(5)] for depth in range(1, 10))]
        tops = "".join(f'<{_ENTITY}{top}> {_LABEL} "top" .\n' for top in levels[-1])
        return tops + "".join(
            f"<{_ENTITY}{child}> {_SUBCLASS_OF} <{_ENTITY}{parent}> .\n"
            for depth, level in enumerate(levels[:-1])
            for child in level
            for parent in random.sample(levels[depth + 1], 2)
        )
    with tarfile.open(archive) as documents:
        return "".join(
            f"{quad.triple} .\n"
            for member in documents
            if member.isfile()
            for quad in ox.parse(documents.extractfile(member), ox.RdfFormat.TURTLE, lenient=True)
            if str(quad.predicate) == _SUBCLASS_OF
            or (str(quad.predicate) == _LABEL and quad.object.language == "en")
        )


def _virtuoso(data, name):
    folder = data.scratch / f"virtuoso-{name}"
    folder.mkdir()
    return virtuoso.Virtuoso(folder, _DBPEDIAS_CAP)


@contextmanager
def _plain_batches():
    """The baseline: batches that double, all slots in use, and the obvious wording."""

    def pattern(wants, aliases, blanks, split):
        return former_pattern(wants, with_blanks=blanks is not None)

    with (
        patch.object(sparql_text, "links_pattern", pattern),
        patch.object(batch_sizing.BatchSizer, "at_once", 8),
        patch.object(
            batch_sizing.BatchSizer, "batch_size", lambda _, turn, gap: min(4 << turn, 200)
        ),
    ):
        yield


def _typical(server, query, gap=0):
    runs = [_run(server, query, gap) for _ in range(_RUNS)]
    return median(each.requests for each, _ in runs), median(seconds for _, seconds in runs)


def _run(server, query, gap):
    """With the default limit on triples, which reading ahead must not run into."""
    at_server = {"endpoint": server.url, "endpoint_delay": gap}
    publishers = known_publishers({"bench": {"iris": ROOT, **at_server}, "wikidata": at_server})
    options = WebOptions(via="endpoint", publishers=publishers, net=NetOptions(use_proxies=False))

    async def search():
        web = Web(options, print)
        try:
            return (await run_on(web, query, max_triples=100_000)).summary
        finally:
            await web.close()

    summary, seconds = _timed(server, lambda: asyncio.run(search()))
    assert summary.stopped in ("answers", "exhausted")
    assert not summary.failures
    return summary, seconds


def _timed(server, work):
    """What the work gives, and the server's processor time meanwhile, as Linux counts it."""

    def used():
        fields = Path(f"/proc/{server.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before = used()
    return work(), used() - before
