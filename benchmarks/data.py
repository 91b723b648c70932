"""The graphs and the five workloads: real ones from a folder, or else made-up ones."""

import subprocess
from contextlib import contextmanager
from functools import cache
from random import Random
from typing import NamedTuple

from ldtui.serve import made_up_web
from ldtui.serve.site import Site
from testbed.oxigraph import installed
from testbed.rdf_files import read_rdf_file

ROOT = "http://bench.example/"
LONG_TAIL = ("--latency", "0.1", "--long-tail")


class Workload(NamedTuple):
    graph: str
    path: str


WORKLOADS = {
    "coauthors": Workload("dblp", "(^dc:creator/dc:creator)*"),
    "papers": Workload("dblp", "(^dc:creator/dc:creator)*/^dc:creator"),
    "names": Workload("dblp", "(^dc:creator/dc:creator)*/foaf:name"),
    "bacon": Workload("films", "(^dbo:starring/dbo:starring)*"),
    "trade": Workload("yago", "^yago:dealsWith/^yago:isLocatedIn*"),
}
_REAL_STARTS = {
    "dblp": "pid/s/MichaelStonebraker",
    "films": "actor/Kevin_Bacon",
    "yago": "resource/United_States",
}
_MADE_UP_STARTS = {
    "dblp": "author/Amber_Axolotl",
    "films": "person/Crimson_Capybara",
    "yago": "country/Fizzland",
}


class Data:
    def __init__(self, folder, scratch):
        self.real = folder is not None
        self.folder = folder
        self.scratch = scratch
        self.starts = _REAL_STARTS if self.real else _MADE_UP_STARTS
        if self.real:
            self.files = {graph: _find(folder, f"{graph}.ttl.gz") for graph in self.starts}
        else:
            self.files = {
                "dblp": self.write("dblp", made_up_web.papers(Random(1), 25_000, "")),
                "films": self.write("films", made_up_web.films(Random(2), 25_000, "", "twin/")),
                "yago": self.write("yago", made_up_web.places(Random(3), 12_000, "")),
            }

    def write(self, name, triples):
        path = self.scratch / f"{name}.ttl"
        path.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in triples))
        return path

    def query(self, name, root=ROOT, start=None):
        graph, path = WORKLOADS[name]
        return f"{start or f'<{root}{self.starts[graph]}>'} {path}"

    def file(self, name):
        return self.files[WORKLOADS[name].graph]

    def site(self, name):
        return _site(self.file(name))


@cache
def _site(path):
    return Site(read_rdf_file(path, ROOT, "f"), ROOT)


def _find(folder, name):
    for path in folder.rglob(name):
        return path
    raise FileNotFoundError(f"{folder} holds no {name}")


@contextmanager
def serving(path, *flags):
    """`ldtui serve` in a process of its own. Gives its URL."""
    command = [installed("ldtui"), "serve", path, "--port", "0", *flags]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.kill()
