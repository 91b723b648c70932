"""How many requests a search takes."""

from random import Random
from statistics import mean

from benchmarks.data import WORKLOADS
from benchmarks.harness import FirstInFirstOut, simulate
from ldtui.plan.single_path import read_query
from ldtui.search.choice import work_for

RANDOM_STARTS = 30
LONG_RUN = 10_000


def workloads(data):
    """requests to the 10th / 100th / 1,000th answer, one at a time (target: 1.1 of plain A*)"""
    for name in WORKLOADS:
        site, query = data.site(name), data.query(name)
        runs = {
            "A*": simulate(site, query, parallel=1),
            "plain A*": simulate(site, query, FirstInFirstOut, parallel=1),
            "BFS": simulate(site, query, parallel=1, algorithm="bfs"),
            "DFS": simulate(site, query, parallel=1, algorithm="dfs"),
        }
        figures = (
            f"{label} {' / '.join(str(run.requests_until(rank)) for rank in (10, 100, 1000))}"
            for label, run in runs.items()
        )
        met = runs["A*"].requests_until(1000) <= 1.1 * runs["plain A*"].requests_until(1000)
        yield f"{name}: {'; '.join(figures)}", met


def ties(data):
    """requests saved against first-in-first-out A*, to 1,000 answers, from random starts"""
    savings = {name: mean(_savings(data, name)) for name in WORKLOADS}
    for name, saving in savings.items():
        yield f"{name}: {saving:.1%}", None
    overall = mean(savings.values())
    yield f"mean: {overall:.1%} (target: at least 15%)", overall >= 0.15


def greedy(data):
    """mean requests to 1,000 answers in any order, against A*, from 30 random starts"""
    for name in ("coauthors", "bacon", "trade"):
        astar, any_order = (
            mean(runs)
            for runs in zip(*_from_random_starts(data, name, algorithm="greedy"), strict=True)
        )
        saving = 1 - any_order / astar
        line = f"{name}: {any_order:.0f} against {astar:.0f}, {saving:.1%} fewer"
        # Every node of trade can give answers, so A* has no level to finish, and little to save.
        yield (line, None) if name == "trade" else (f"{line} (target: a third)", saving >= 1 / 3)


def _savings(data, name):
    return (1 - ours / plain for plain, ours in _from_random_starts(data, name, FirstInFirstOut))


def _from_random_starts(data, name, baseline=work_for, **settings):
    """Requests to 1,000 answers: the baseline's, and those with the settings."""
    site, found = data.site(name), 0
    first_step = read_query(data.query(name)).path.automaton.states[0].needs.inverse
    starts = sorted({value for _, predicate, value in site.graph if predicate in first_step})
    Random(f"starts for {name}").shuffle(starts)
    for start in starts:
        query = data.query(name, start=start)
        before = simulate(site, query, baseline, parallel=1)
        if before.summary.answers == 1000:
            after = simulate(site, query, parallel=1, **settings)
            yield before.requests_until(1000), after.requests_until(1000)
            found += 1
            if found == RANDOM_STARTS:
                return


def waste(data):
    """requests at 20 in parallel against those at 1, to 10,000 answers"""
    for name in ("coauthors", "names", "bacon"):
        one, twenty = (
            {
                request.url
                for request in simulate(
                    data.site(name), data.query(name), parallel=k, max_answers=LONG_RUN
                ).requests
            }
            for k in (1, 20)
        )
        share = len(twenty - one) / len(twenty)
        more = len(twenty) / len(one) - 1
        counts = f"{len(twenty):,} against {len(one):,}; {share:.1%} are for other URLs"
        yield f"{name}: {more:+.1%}; {counts} (target: at most +3%)", more <= 0.03
