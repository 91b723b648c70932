"""Sources that fail, recover and change lanes in mid-run."""

import asyncio

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldtui import Search
from testbed import paths as judge
from testbed.endpoint import Endpoint
from testbed.paths import as_turtle, graphs, paths, spelt
from testbed.publisher import Publisher, in_turn, reply
from testbed.running import search, short

PLAIN = ["<a>", "<b>", "<c>", "<d>", "<e>", "<f>"]


def both_ways(site, turtle, statuses):
    """Documents that are fine, and an endpoint that answers with these statuses in turn."""
    site.publish(turtle)
    endpoint = Endpoint(turtle.replace("<", f"<{site.url}"))
    site.pages["/sparql"] = in_turn(*(endpoint if s == 200 else reply(status=s) for s in statuses))
    return {"endpoints": {site.url: f"{site.url}sparql"}, "max_time": 20}


@pytest.mark.parametrize("via", ["auto", "both"])
@pytest.mark.parametrize("algorithm", ["astar", "bfs", "dfs"])
async def test_an_endpoint_that_answers_once_and_then_refuses(site, via, algorithm):
    turtle = "".join(f"<a> :p <m{i}> . <m{i}> :p <z{i}> . " for i in range(9))
    options = both_ways(site, turtle, [200, 403]) | {"via": via, "algorithm": algorithm}
    outcome = await search(site.query("<a> :p+"), parallel=1, **options)
    assert (len(outcome.answers), outcome.summary.stopped) == (18, "exhausted")


@given(
    graphs(PLAIN, PLAIN),
    paths(),
    st.lists(st.sampled_from([200, 200, 200, 400, 403, 404]), min_size=1, max_size=8),
    st.sampled_from(["astar", "bfs", "dfs"]),
    st.sampled_from(["auto", "both"]),
    st.integers(1, 4),
    st.sampled_from(["", "", "<d>"]),
    st.integers(0, 3),
)
def test_every_run_ends_with_every_answer(edges, path, statuses, algorithm, via, k, target, retry):
    async def run(site):
        options = both_ways(site, as_turtle(edges), statuses)
        query = site.query(f"<a> {spelt(path)} {target}")
        options |= {"algorithm": algorithm, "via": via, "parallel": k, "max_requests": retry}
        async with Search(query, **options) as running:
            answers = [answer async for answer in running]
            # The endpoint gets another chance, so the nodes that had left its lane come back.
            running.retry_failed()
            running.update(max_requests=0)
            return answers + [answer async for answer in running], running.summary

    with Publisher() as site:
        answers, summary = asyncio.run(run(site))
    expected = [node for node in judge.true_lengths(edges, path) if target in ("", node)]
    assert summary.stopped in ("exhausted", "target")
    assert sorted(f"<{short(answer.term)}>" for answer in answers) == sorted(expected)
