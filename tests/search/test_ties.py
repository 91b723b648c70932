"""Counts of shortest paths, and their merged picture, against a listing by brute force."""

import random
import re
from collections import Counter

import pytest

from ldtui.rdf.document import Document
from ldtui.search.results import Result
from ldtui.search.ties import ties_in_memory
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.tui.model.picture import of_shortest_paths
from ldtui.user.config import make_setup

# Each with a regular expression over its steps: a capital is inverse, and ! follows a marked node.
PATHS = {
    ":p+": "(p!?)+",
    ":p*/:p*/:q": "(p!?)*q!?",
    "(:p|^:q)+": "([pQ]!?)+",
    ":p/^:p/(:p|:q)*": "p!?P!?([pq]!?)*",
    "(:p|:q){3}": "([pq]!?){3}",
    "((:p|:q)[ASK { ?node :mark ?m }])+": "([pq]!)+",
    "(:p|:q[ASK { FILTER(?node != :n0) }])+/:p?": "(p!?|q!)+",
}


def finished(work):
    try:
        while True:
            next(work)
    except StopIteration as done:
        return done.value


def made_up(seed):
    draw = random.Random(seed)
    return sorted({(draw.randrange(7), draw.choice("pq"), draw.randrange(7)) for _ in range(22)})


def listed(links, pattern, length):
    """Each walk from node 1 that fits, as its nodes. All but node 0 are marked."""
    walks = [("", (1,))]
    for _ in range(length):
        walks = [
            (word + letter + "!" * bool(far), (*nodes, far))
            for word, nodes in walks
            for s, p, o in links
            for near, letter, far in ((s, p, o), (o, p.upper(), s))
            if near == nodes[-1] and letter in pattern
        ]
    return [nodes for word, nodes in walks if re.fullmatch(pattern, word)]


def turtle(links, node):
    marks = (f"{node(n)} <http://v.example/mark> 1 ." for n in range(1, 7))
    return " ".join(
        [*(f"{node(s)} <http://v.example/{p}> {node(o)} ." for s, p, o in links), *marks]
    )


async def counted(session, text):
    events = []
    run = await session.start(session.parse(text), session.setup.settings, events.append)
    await run.halted()
    for found in (event for event in events if isinstance(event, Result)):
        ties = finished(ties_in_memory(found.ends, run.query.starts, run.source))
        yield found, ties, finished(of_shortest_paths(ties.ends))


@pytest.mark.parametrize("path", PATHS)
async def test_local_data_gives_the_true_counts(path):
    def node(number):
        return f"<http://v.example/n{number}>"

    setup, totals = make_setup({"prefixes": {"": "http://v.example/"}}, {}, local=True), set()
    for links in map(made_up, range(6)):
        triples = [(node(s), f"<http://v.example/{p}>", node(o)) for s, p, o in links]
        triples += [(node(n), "<http://v.example/mark>", '"x"') for n in range(1, 7)]
        session = Session(setup, LocalData([Document("d", triples, pooled=True)]))
        async for found, ties, picture in counted(session, f":n1 {path} ?x"):
            walks = [
                w for w in listed(links, PATHS[path], found.length) if node(w[-1]) == found.term
            ]
            assert (picture.total, ties.complete) == (len(walks), True)
            assert picture.through == Counter(node(n) for walk in walks for n in set(walk))
            totals.add(picture.total)
    assert max(totals) > 1


@pytest.mark.parametrize("hides_incoming", [False, True])
async def test_on_the_web_a_count_is_true_or_is_said_to_be_a_lower_bound(site, hides_incoming):
    outcomes = set()
    for seed in range(5):
        links = made_up(seed)
        site.publish(
            turtle(links, lambda number, seed=seed: f"<s{seed}n{number}>"),
            inverse=not hides_incoming,
        )
        for target in (2, 3, 4):
            session = Session(make_setup({"cache": False, "parallel": 1}, {}))
            text = site.query(f"<s{seed}n1> (:p|:q)+ <s{seed}n{target}>")
            async for found, ties, picture in counted(session, text):
                true = sum(w[-1] == target for w in listed(links, "([pq]!?)+", found.length))
                assert picture.total == true if ties.complete else 1 <= picture.total <= true
                outcomes.add(ties.complete)
            await session.close()
    assert True in outcomes
