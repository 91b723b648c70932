"""Shapes of data on which a cost could grow faster than the size. All the data is made up."""

import asyncio
import resource
import subprocess
from contextlib import ExitStack, contextmanager
from functools import partial
from threading import Thread

from benchmarks.data import serving
from benchmarks.harness import NO_LIMITS, in_turns
from testbed.oxigraph import free_port, installed

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"


def corners(data):
    """processor time above start-up, at ten times the size (target: 12)"""
    for label, (case, size) in _CASES.items():
        with ExitStack() as cases:
            runs = [cases.enter_context(case(data, each)) for each in (2, size, 10 * size)]
            idle, small, large = in_turns(*(partial(_processor_time, each) for each in runs))
        ratio = (large - idle) / (small - idle)
        figure = f"{small:.2f} s for {size:,}, {large:.2f} s for {10 * size:,}, {idle:.2f} s for 2"
        yield f"{label}: {ratio:.1f} times; {figure}; {large / small:.1f} in all", ratio <= 12


def _processor_time(arguments):
    command = [installed("ldtui"), "run", *arguments, *NO_LIMITS, "--no-cache"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _chain(size):
    return [(f"<x:n{i}>", "<x:p>", f"<x:n{i + 1}>") for i in range(size)]


def _local(triples, query, *flags):
    @contextmanager
    def case(data, size):
        text = query.replace("LAST", f"<x:n{size}>")
        yield text, "--data", data.write(f"corner-{size}", triples(size)), "--format", "csv", *flags

    return case


def _served(triples, query, *flags):
    @contextmanager
    def case(data, size):
        with serving(data.write(f"corner-{size}", triples(size))) as url:
            yield query, "--base", url, "--format", "csv", *flags

    return case


def _list(size):
    cells = [f"_:c{i}" for i in range(size)] + [f"<{_RDF}nil>"]
    yield "<x:a>", "<x:items>", cells[0]
    for i in range(size):
        yield cells[i], f"<{_RDF}first>", f'"{i}"'
        yield cells[i], f"<{_RDF}rest>", cells[i + 1]


def _hash_iris(size):
    return [(f"<d#n{i}>", "<x:p>", f"<d#n{i + 1}>") for i in range(size)]


def _star(size):
    for i in range(size):
        yield from (("<a>", "<x:p>", f"<m{i}>"), (f"<m{i}>", "<x:p>", f'"{i}"'))


@contextmanager
def _hosts(data, size):
    """Each document has a loopback address of its own."""
    port = free_port()
    addresses = [f"127.1.{i // 250}.{i % 250 + 1}" for i in range(size)]
    hub = "".join(f"<> <x:p> <http://{address}:{port}/a> .\n" for address in addresses)
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))

    async def answer(reader, writer):
        path = (await reader.readuntil(b"\r\n\r\n")).split()[1]
        body = {b"/hub": hub, b"/a": "<> <x:p> <#name> ."}.get(path, "")
        head = f"HTTP/1.1 200 OK\r\nContent-Type: text/turtle\r\nContent-Length: {len(body)}"
        writer.write(f"{head}\r\nConnection: close\r\n\r\n{body}".encode())
        writer.close()

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(asyncio.start_server(answer, addresses, port))
    thread = Thread(target=loop.run_forever)
    thread.start()
    try:
        yield f"<http://{addresses[0]}:{port}/hub> <x:p>/<x:p>", "--format", "csv"
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        server.close()
        loop.close()


_TESTED = "<x:a> <x:items>/(rdf:rest[ASK { ?node rdf:first ?any }])*/rdf:first"
_CASES = {
    "distinct hosts, one document each": (_hosts, 500),
    "an RDF list with a test on each node": (_local(_list, _TESTED), 2_000),
    "a chain, written as N-Triples": (_local(_chain, "<x:n0> <x:p>*", "--format=ntriples"), 10_000),
    "a chain, by DFS": (_local(_chain, "<x:n0> <x:p>*", "--algorithm=dfs"), 10_000),
    "a chain, from both ends": (_local(_chain, "<x:n0> <x:p>* LAST"), 10_000),
    "a chain of hash IRIs in one document": (_served(_hash_iris, "<d#n0> <x:p>*"), 5_000),
    "a star, with --scope all": (_served(_star, "<a> <x:p>/<x:p>", "--scope=all"), 1_000),
}
