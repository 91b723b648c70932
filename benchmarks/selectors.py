"""Requests for several paths between two ends, over random pairs."""

from itertools import combinations
from statistics import mean
from unittest.mock import patch

from benchmarks.harness import simulate
from benchmarks.pairs import PAIRS, PATHS, data_site, random_pairs
from benchmarks.routes import Released
from ldtui.execute.begin import work_of
from ldtui.expressions.path_values import read_path

_TRIALS = (("SHORTEST 10 ACYCLIC", 1, 1.7), ("DIVERSE 3", 5, 3))


def several(data, count=PAIRS, seed="pairs", trials=_TRIALS):
    """mean requests for several paths between 100 random pairs, against one path at 50f7513"""
    for graph in ("films", "dblp"):
        site, path = data_site(data, graph), PATHS[graph]
        for selector, least_links, most in trials:
            pairs = random_pairs(data, graph, count, least_links, seed)
            rows = [_trial(site, start, selector, path, end) for start, end in pairs]
            one, requests, paths, disjoint = map(mean, zip(*rows, strict=True))
            line = (
                f"{graph}, {selector}: {requests:.1f} for {paths:.1f} paths, "
                f"{requests / one:.2f} times the {one:.1f} for one (target: {most})"
            )
            yield line, requests <= most * one
            if selector.startswith("DIVERSE"):
                yield f"{graph}, disjoint for {disjoint:.0%} (target: 80%)", disjoint >= 0.8


def _trial(site, start, selector, path, end):
    with patch("ldtui.search.choice.TwoEnded", Released):
        one = simulate(site, f"{start} {path} {end}", parallel=1)
    query = f"{start} {selector} ({path} AS ?p) {end}"
    run = simulate(site, query, _planned, parallel=1)
    assert run.summary.stopped == "exhausted"
    paths = [read_path(answer.values["p"])[1] for answer in run.answers]
    assert len(paths[0]) == one.answers[0].length
    inner = [{node for _, _, node, _ in steps[:-1]} for steps in paths]
    disjoint = len(paths) == 3 and all(a.isdisjoint(b) for a, b in combinations(inner, 2))
    return one.summary.requests, run.summary.requests, len(paths), disjoint


def _planned(query, context):
    return work_of(query, context.source, context.settings, context.report, None)
