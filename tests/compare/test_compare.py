import csv
import json
from itertools import pairwise
from pathlib import Path

from ldtui.compare.dominance import dominates, lead_shares
from ldtui.output.plot import Curve
from testbed.publisher import reply
from testbed.running import ldtui

TREE = "".join(f"<n{i}> :p <n{3 * i + j}> ." for i in range(20) for j in (1, 2, 3))


def test_dominance_needs_80_percent_of_the_range():
    steady = Curve("", list(range(1, 11)), 10)
    late_starter = Curve("", [3, 3, 3, *range(4, 11)], 10)
    later = Curve("", [4, 4, 4, 4, *range(5, 11)], 10)
    assert lead_shares([steady, late_starter, later]) == [1, 0.8, 0.7]
    assert dominates([steady, late_starter, later]) == [True, True, False]


def test_each_url_is_fetched_once_and_replayed_with_its_latency(site):
    site.publish(TREE)
    site.delay = lambda path: 0.02
    Path("queries").mkdir()
    Path("queries/all.rq").write_text(site.query("<n0> :p*"))
    Path("queries/=two.rq").write_text(site.query("<n0> :p/:p"))
    done = ldtui("compare", "queries", "--parallel", "1,10", "-o", "curves.json")
    assert len(site.log) == len({hit.path for hit in site.log}) == 62
    runs = [
        run for run in json.loads(Path("curves.json").read_text())["runs"] if run["query"] == "all"
    ]
    assert sorted((run["algorithm"], run["parallel"]) for run in runs) == [
        (algorithm, k) for algorithm in ("astar", "bfs", "dfs") for k in (1, 10)
    ]
    for run in runs:
        assert (len(run["curve"]), run["summary"]["requests"]) == (61, 61)
        assert run["summary"]["seconds"] >= 61 * 0.02 / run["parallel"]
    assert all(text in done.stdout for text in ("Dominance", "replayed", "2 / 4 / -", "requests"))
    ldtui("compare", "queries", "-o", "curves.csv")
    rows = list(csv.DictReader(Path("curves.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["query"]) == (3 * (61 + 9), "'=two")


def test_skipping_the_waits_does_not_skip_a_real_crawl_delay(site):
    site.publish("<a> :p <b>, <c>, <d> .")
    site.pages["/robots.txt"] = reply("User-agent: *\nCrawl-delay: 0.2", "text/plain")
    ldtui("compare", site.query("<a> :p*"))
    assert len(site.hits) == 4
    assert all(later.time - earlier.time >= 0.2 for earlier, later in pairwise(site.log[1:]))


def test_an_unreadable_start(site):
    done = ldtui("compare", site.query("<a> :p"))
    assert (done.returncode, "cannot read the start" in done.stderr) == (1, True)


def test_greedy_joins_in_on_request(site):
    site.publish(TREE)
    done = ldtui("compare", site.query("<n0> :p*"), "--greedy", "-o", "curves.json")
    runs = json.loads(Path("curves.json").read_text())["runs"]
    assert [run["algorithm"] for run in runs] == ["astar", "bfs", "dfs", "greedy"]
    assert done.stdout.count("Greedy") == 4
