"""A first path before the proof, and answers in any order, on made-up papers and their authors."""

from collections import defaultdict
from dataclasses import replace
from math import inf
from random import Random

import pytest

from ldtui.plan.single_path import read_query
from ldtui.schedule.events import Provisional
from ldtui.search.lengths import Lengths
from ldtui.search.results import Result
from testbed.publisher import PREFIX
from testbed.running import jsonl, ldtui, search
from tests.guide.rig import opened

COAUTHORS = "(^:by/:by)*"


def bibliography(seed, papers=260):
    """Its links. A few authors have many papers, and most have one."""
    random, links = Random(seed), set()
    for paper in range(papers):
        for _ in range(random.randint(2, 4)):
            links.add((f"p{paper}", f"a{int(papers * 1.5 * random.random() ** 1.6)}"))
    return sorted(links)


def turtle(links):
    return "".join(f"<{paper}> :by <{author}> ." for paper, author in links)


def distances(links, start):
    neighbours, found, queue = defaultdict(list), {start: 0}, [start]
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    for node in queue:
        for other in neighbours[node]:
            if other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found


def far_pairs(links, count):
    random, authors = Random(0), sorted(a for a in distances(links, "a0") if a[0] == "a")
    for start in random.sample(authors, count):
        lengths = distances(links, start)
        target = random.choice([each for each in authors if lengths[each] >= 8])
        yield start, target, lengths[target]


def is_real(route, links):
    names = ([term[:-1].rpartition("/")[2] for term in triple[::2]] for triple in route.triples())
    return all(tuple(link) in links for link in names)


async def with_offers(text, parallel=1):
    async with opened(parallel=parallel) as session:
        events, settings = [], replace(session.setup.settings, provisional=True)
        await (await session.start(session.parse(text), settings, events.append)).halted()
    [answer] = (each for each in events if isinstance(each, Result))
    return answer, [each for each in events if isinstance(each, Provisional)]


async def first_improved(site, links):
    """A query whose first path is not a shortest one, with that length and that path."""
    for start, target, shortest in far_pairs(links, 8):
        text = site.query(f"<{start}> {COAUTHORS} <{target}>")
        _, offers = await with_offers(text)
        if offers and offers[0].results[0].length > shortest:
            return text, shortest, offers[0].results[0]
    raise AssertionError("every first path was a shortest one")


@pytest.mark.parametrize("parallel", [1, 5])
async def test_paths_improve_within_true_bounds_and_end_shortest(site, parallel):
    site.publish(turtle(links := bibliography(5, 500)))
    for start, target, shortest in far_pairs(links, 4):
        text = site.query(f"<{start}> {COAUTHORS} <{target}>")
        answer, offers = await with_offers(text, parallel)
        lengths = [offer.results[0].length for offer in offers]
        assert (answer.length, lengths) == (shortest, sorted(lengths, reverse=True))
        for [found], at_least, _ in offers:
            assert at_least <= shortest <= found.length and is_real(found.route(), links)


async def test_run_marks_provisional_lines(site):
    site.publish(turtle(links := bibliography(5, 500)))
    text, shortest, first = await first_improved(site, links)
    given = ("run", text, "--parallel", 1, "--no-cache")
    *early, last = jsonl(ldtui(*given, "--provisional").stdout)
    assert early[0]["length"] == first.length
    assert all(line["provisional"] and line["at_least"] <= shortest for line in early)
    assert ("provisional" in last, last["length"]) == (False, shortest)
    table = ldtui(*given, "--provisional", "--format", "table").stdout.splitlines()
    assert table[1][0] == "~" != table[-1][0]
    assert table[2].startswith(f"~ {first.length} steps; none is shorter than")


@pytest.mark.parametrize(
    ("path", "rounded"),
    [
        ("(:p/:q)*", [0, 2, 2, 4, 4, 6]),
        (":p/(:p/:q/:r)+", [4, 4, 4, 4, 4, 7]),
        ("(:p[ASK { ?node :q 1 }]){2,3}", [2, 2, 2, 3, inf, inf]),
    ],
)
def test_a_bound_is_rounded_up_to_a_length_that_the_path_allows(path, rounded):
    lengths = Lengths(read_query(f"{PREFIX} <urn:a> {path}").path.automaton)
    assert [lengths.at_least(bound) for bound in range(6)] == rounded


async def test_greedy_saves_requests_and_says_what_it_gives_up(site):
    site.publish(turtle(links := bibliography(3)))
    query = site.query(f"<{next(far_pairs(links, 1))[0]}> {COAUTHORS}")
    astar = await search(query, parallel=1, max_answers=120)
    greedy = await search(query, parallel=1, max_answers=120, algorithm="greedy")
    assert len(set(greedy.names)) == 120 and greedy.summary.requests < astar.summary.requests
    assert "not proved shortest" in greedy.notices[0]


async def test_greedy_leaves_a_long_way_that_gives_nothing(site):
    barren = "".join(f"<n{i}> :p <n{i + 1}> ." for i in range(300))
    site.publish(f"<a> :p <n0>; :r <b> . <b> :r <c> . <c> :r <d> . <d> :r <z> . {barren}")
    query = site.query("<a> :p+/:q|:r/:r/:r/:r")
    outcome = await search(query, parallel=1, max_answers=1, algorithm="greedy")
    assert outcome.names == ["z"] and outcome.summary.requests < 30
