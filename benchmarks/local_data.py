"""Local data: large files through their index, and a whole query beside pyoxigraph."""

import os
import subprocess
import sys
from random import Random
from typing import NamedTuple

from benchmarks.data import ROOT
from benchmarks.harness import NO_LIMITS
from ldtui.query.prefixes import BUILT_IN_PREFIXES, built_in
from ldtui.rdf.terms import RDF_TYPE, XSD
from ldtui.sources.local.indexes import Indexes
from ldtui.user.folders import cache_folder
from testbed.oxigraph import installed

SIZES = tuple(map(int, os.environ.get("LDTUI_TRIPLES", "2_000_000 10_000_000").split()))
_PATIENCE = 20
PYOXIGRAPH = """
import gzip, sys, pyoxigraph as ox
path, base, query = sys.argv[1:]
store, syntax = ox.Store(), ox.RdfFormat.TURTLE
if path.endswith(".gz"):
    store.load(gzip.open(path).read(), syntax, base_iri=base)
else:
    store.load(path=path, format=syntax, base_iri=base)
store.query(query).serialize(sys.stdout.buffer, ox.QueryResultsFormat.TSV)
"""
# A child's peak memory counts that of the process it was forked from, so a small one forks it.
_MEASURE = """
import os, subprocess, sys, threading, time
began = time.monotonic()
child = subprocess.Popen(sys.argv[3:], stdout=open(sys.argv[1], "wb"), stderr=subprocess.DEVNULL)
timer = threading.Timer(float(sys.argv[2]), child.kill)
timer.start()
_, status, usage = os.wait4(child.pid, 0)
timer.cancel()
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(time.monotonic() - began, usage.ru_utime + usage.ru_stime, megabytes, status)
"""


class Cost(NamedTuple):
    wall: float
    processor: float
    megabytes: float
    lines: int | None
    """None if it was cut off."""

    def __str__(self):
        if self.lines is None:
            return f"over {self.wall:.0f} s"
        return f"{self.wall:.2f} s ({self.processor:.2f} s of processor), {self.megabytes:,.0f} MB"


def whole(data):
    """all answers with their paths on a second run, against pyoxigraph's load and bare answers"""
    flags = "--data", data.file("coauthors"), "--base", ROOT, *NO_LIMITS
    Indexes(cache_folder()).clear()
    yield f"coauthors, a first run: {_ldtui(data, data.query('coauthors'), *flags)}", None
    for name, most, rounds in (("coauthors", 2, 5), ("names", 1, 1), ("papers", 1, 1)):
        query, path = data.query(name), data.file(name)
        turns = [
            (_ldtui(data, query, *flags), _pyoxigraph(data, path, query)) for _ in range(rounds)
        ]
        ours, theirs = (sorted(side)[rounds // 2] for side in zip(*turns, strict=True))
        assert theirs.lines in (None, ours.lines + 1)
        ratio = f"{'under ' * (theirs.lines is None)}{ours.wall / theirs.wall:.2f} times"
        figure = f"{name}, {ours.lines:,} answers: {ours}; pyoxigraph: {theirs}"
        yield f"{figure}; {ratio} (target: {most})", ours.wall <= most * theirs.wall


def index(data):
    """made-up papers as N-Triples, at the sizes in LDTUI_TRIPLES: indexing, then 1,000 answers"""
    path, indexes = data.scratch / "large.nt", Indexes(cache_folder())
    queries = {
        "coauthors": data.query("coauthors", start=f"<{ROOT}author/0>"),
        "the members of a class": f"<{ROOT}Paper> ^a",
    }
    for size in SIZES:
        write_papers(path, size)
        indexes.clear()
        built = _ldtui(data, queries["coauthors"], "--data", path)
        [entry] = indexes.entries()
        disk = f"{entry.size / 2**20:,.0f} MB on disk for {path.stat().st_size / 2**20:,.0f}"
        yield (
            f"{entry.triples:,} triples indexed: {built} (target: 1,500 MB); {disk}",
            built.megabytes < 1500,
        )
        for name, query in queries.items():
            cost = sorted(_ldtui(data, query, "--data", path) for _ in range(3))[1]
            yield (
                f"then {cost.lines:,} of {name}: {cost} (target: 1 s, 150 MB)",
                cost.lines == 1000 and cost.wall <= 1 and cost.megabytes <= 150,
            )
        overview = installed("ldtui"), "overview", "--data", path
        cost = sorted(cost_of(data, 3600, *overview) for _ in range(3))[1]
        yield f"then its overview: {cost} (target: 1 s)", cost.wall <= 1
        if size == min(SIZES):
            peer = _pyoxigraph(data, path, queries["coauthors"], "LIMIT 1000", patience=120)
            yield f"pyoxigraph loads it and gives 1,000 coauthors: {peer}", None
    indexes.clear()
    path.unlink()


def write_papers(path, triples):
    """Each paper has a class, a title, a year and three authors. An author has six papers."""
    random, papers = Random(5), triples * 2 // 13 + 1
    label, issued, creator, name = map(
        built_in, ("rdfs:label", "dcterms:issued", "dc:creator", "foaf:name")
    )
    authors = range(papers // 2 + 1)
    with path.open("w") as file:
        for number in range(papers):
            paper = f"<{ROOT}paper/{number}>"
            file.write(
                f"{paper} {RDF_TYPE} <{ROOT}Paper> .\n"
                f'{paper} {label} "A made-up study of {random.getrandbits(96):x}" .\n'
                f'{paper} {issued} "{1995 + number % 31}"^^<{XSD}integer> .\n'
            )
            for author in random.sample(authors, 3) if number else (0, 1, 2):
                file.write(f"{paper} {creator} <{ROOT}author/{author}> .\n")
        file.writelines(f'<{ROOT}author/{n}> {name} "Author {n}" .\n' for n in authors)


def _ldtui(data, query, *flags):
    return cost_of(data, 3600, installed("ldtui"), "run", query, *flags)


def _pyoxigraph(data, path, pattern, limit="", patience=_PATIENCE):
    prefixes = "".join(f"PREFIX {name}: <{BUILT_IN_PREFIXES[name]}> " for name in ("dc", "foaf"))
    query = f"{prefixes} SELECT DISTINCT ?x {{ {pattern} ?x }} {limit}"
    return cost_of(data, patience, sys.executable, "-c", PYOXIGRAPH, path, ROOT, query)


def cost_of(data, patience, *command):
    output = data.scratch / "answers"
    measure = [sys.executable, "-c", _MEASURE, output, str(patience), *command]
    wall, processor, megabytes, status = map(float, subprocess.check_output(measure).split())
    assert not status or wall >= patience, f"{command} failed"
    with output.open("rb") as lines:
        return Cost(wall, processor, megabytes, None if status else sum(1 for _ in lines))
