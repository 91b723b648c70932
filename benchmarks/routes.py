"""Requests to a target, over random pairs."""

from statistics import mean
from unittest.mock import patch

from benchmarks.harness import simulate
from benchmarks.pairs import PATHS, data_site, random_pairs
from ldtui.execute.begin import work_of
from ldtui.search.two_ended import TwoEnded


class Released(TwoEnded):
    """The search of 50f7513: level by level, first in, first out, with no bound rounded up."""

    def _reads_one_by_one(self):
        return False

    def _unmet_bound(self):
        return sum(search.unfinished_g.least() for search in self._searches) + 1


def target(data):
    """mean requests to a path between 100 random pairs, one at a time, against 50f7513's search"""
    for graph, path in PATHS.items():
        site = data_site(data, graph)
        rows = [_trial(site, f"{start} {path} {end}") for start, end in random_pairs(data, graph)]
        before, first, stretch, proof, plain = map(mean, zip(*rows, strict=True))
        yield f"{graph}, level by level: {before:.1f}", None
        for what, requests, most, holds in (
            (f"to a first path, {stretch:.2f} times as long", first, 0.5, stretch <= 1.4),
            ("to its proof", proof, 1, True),
            ("with no early path", plain, 0.85, True),
        ):
            line = f"{graph}, {what}: {requests:.1f}, {requests / before:.0%}"
            if graph == "yago":  # Nothing was tuned on it, and it has no target.
                yield line, None
            else:
                yield f"{line} (target: {most:.0%})", holds and requests <= most * before


def _trial(site, query):
    with patch("ldtui.search.choice.TwoEnded", Released):
        before = simulate(site, query, _with_tests, parallel=1)
    early = simulate(site, query, _with_tests, parallel=1, provisional=True)
    plain = simulate(site, query, _with_tests, parallel=1)
    [length] = {run.answers[0].length for run in (before, early, plain)}
    first = (early.offers[0].results if early.offers else early.answers)[0]
    totals = (run.summary.requests for run in (early, plain))
    return before.summary.requests, first.requests, first.length / length, *totals


def _with_tests(query, context):
    return work_of(query, context.source, context.settings, context.report, None)
