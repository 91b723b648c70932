"""How long a saved run takes to come back."""

import time
from random import Random

from benchmarks.data import serving
from ldtui.serve import made_up_web
from ldtui.user.folders import saved_runs_folder
from ldtui.user.runs.store import RunStore
from testbed.terminal import Terminal

DOCUMENTS = 50_000
_PATIENCE = 600


def resume(data):
    """`ldtui resume` on a killed run of 50,000 made-up documents, until its answers are back"""
    limits = ("--max-answers", 0, "--max-triples", 0, "--max-time", 0, "--max-requests", DOCUMENTS)
    with serving(data.write("resume", made_up_web.papers(Random(4), 40_000, ""))) as url:
        query = data.query("coauthors", start=f"<{url}author/Amber_Axolotl>")
        with Terminal(query, *limits, "--no-cache") as first:
            _watch(first, lambda: "limit on requests" in first.text)
            time.sleep(1)
    store = RunStore(saved_runs_folder())
    saved, began = store.find(None), time.monotonic()
    # The server is gone by now, so nothing can be asked for again.
    with Terminal("resume") as second:
        _watch(second, lambda: "limit on requests" in second.text)
        seconds = time.monotonic() - began
        time.sleep(1)
    assert store.find(None).touched > saved.touched
    assert (store.find(None).answers, saved.requests) == (saved.answers, DOCUMENTS)
    size = store.data_of(saved.name).stat().st_size / 2**20
    yield (
        f"{saved.answers:,} answers in {seconds:.1f} s, from {size:.0f} MB (target: 10)",
        seconds <= 10,
    )


def _watch(terminal, done):
    deadline = time.monotonic() + _PATIENCE
    while not done():
        assert time.monotonic() < deadline and terminal.process.poll() is None, terminal.text
        terminal.read(0.1)
