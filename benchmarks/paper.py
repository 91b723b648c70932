"""The paper's experiment, on eleven queries, through the code of `ldtui compare`."""

from contextlib import ExitStack
from statistics import median

from benchmarks.data import LONG_TAIL, WORKLOADS, serving
from ldtui.compare import report
from ldtui.compare.trials import AXES, Comparison
from ldtui.session import Session
from ldtui.user.config import make_setup

DEGREES = (1, 10, 20, 40)
_MORE_QUERIES = {
    "titles": ("dblp", "^dc:creator/rdfs:label"),
    "years": ("dblp", "^dc:creator/dcterms:issued"),
    "direct co-authors": ("dblp", "^dc:creator/dc:creator"),
    "films in reach": ("films", "(^dbo:starring/dbo:starring)*/^dbo:starring"),
    "film titles in reach": ("films", "(^dbo:starring/dbo:starring)*/^dbo:starring/rdfs:label"),
    "near by trade or border": ("yago", "(^yago:dealsWith|yago:hasNeighbor)+/^yago:isLocatedIn+"),
}


def experiment(data):
    """eleven queries under A*, BFS and DFS, to 1,000 answers, long-tailed latency"""
    session = Session(make_setup({"cache": False, "max_time": 0}, {}))
    with ExitStack() as servers:
        urls = {
            graph: servers.enter_context(serving(path, *LONG_TAIL))
            for graph, path in data.files.items()
        }
        queries = {
            name: session.parse(f"<{urls[graph]}{data.starts[graph]}> {path}")
            for name, (graph, path) in (WORKLOADS | _MORE_QUERIES).items()
        }
        comparison = Comparison(session)
        comparison.run(queries, DEGREES, lambda what: None)
    trials, contests = comparison.trials, report.contests(comparison.trials)
    for parallel in DEGREES:
        for axis in AXES:
            counts = " / ".join(map(str, report.dominance_counts(trials, parallel, axis)))
            yield f"A* / BFS / DFS dominate at {parallel} in parallel, by {axis}: {counts}", None
    for name in queries:
        runs = contests[name, 1]
        requests = " / ".join(f"{trial.summary.requests:,}" for trial in runs)
        yield f"{name}: {runs[0].summary.answers:,} answers, {requests} requests at 1", None
    gains = [
        contests[n, 1][0].summary.seconds / contests[n, 20][0].summary.seconds for n in queries
    ]
    spread = f"{min(gains):.1f} to {max(gains):.1f}"
    yield (
        f"A* at 20 in parallel against 1: median {median(gains):.1f} times faster ({spread})",
        None,
    )
    for trial in contests["coauthors", 1]:
        lengths = report.lengths_at_ranks(trial)
        yield (
            f"coauthors, {trial.algorithm}: 10th / 50th / 200th path {lengths}",
            None,
        )
