"""Targets and local data."""

import asyncio
import subprocess
import sys
import time
from contextlib import suppress

from benchmarks.data import ROOT
from benchmarks.harness import NO_LIMITS, command, run_on
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.sources.local.data import LocalData

_RDFLIB = """
import gzip, sys, rdflib
path, base, query = sys.argv[1:]
text = (gzip.open if path.endswith(".gz") else open)(path, "rb").read()
graph = rdflib.Graph().parse(data=text, format="turtle", publicID=base)
if query:
    import threading
    sys.setrecursionlimit(10**7)
    threading.stack_size(2**30)
    worker = threading.Thread(target=lambda: print(len(graph.query(query))))
    worker.start()
    worker.join()
"""
_PATIENCE = 60


def local(data):
    """`coauthors` on a local file"""
    path, query = data.file("coauthors"), data.query("coauthors")
    source = LocalData.from_files([path], ROOT)
    seconds = min(asyncio.run(_first_answers(source, query)) for _ in range(3))
    yield (
        f"the first 1,000 answers, once loaded: {seconds * 1000:.0f} ms (target: 50)",
        seconds < 0.05,
    )
    ours = command(data, query, "--data", path, "--base", ROOT, *NO_LIMITS)
    sparql = f"PREFIX dc: <{BUILT_IN_PREFIXES['dc']}> SELECT DISTINCT ?x {{ {query} ?x }}"
    load, whole = _rdflib(path, ""), _rdflib(path, sparql)
    theirs = f"{'over ' * (whole >= _PATIENCE)}{whole:.1f} s, of which {load:.1f} s is its load"
    yield (
        f"all {ours.stats['answers']:,} with paths and load: {ours.wall:.1f} s; rdflib: {theirs}",
        ours.wall < whole,
    )


async def _first_answers(source, text):
    began = time.monotonic()
    answers = (await run_on(source, text)).answers
    assert len([found.route() for found in answers]) == 1000
    return time.monotonic() - began


def _rdflib(path, query):
    began = time.monotonic()
    with suppress(subprocess.TimeoutExpired):
        arguments = [sys.executable, "-c", _RDFLIB, path, ROOT, query]
        subprocess.run(arguments, stdout=subprocess.DEVNULL, timeout=_PATIENCE, check=True)
    return time.monotonic() - began
