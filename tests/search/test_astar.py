"""The algorithm alone: no event loop, no source and no schedule."""

from hypothesis import given
from hypothesis import strategies as st

from ldtui.plan.single_path import read_query
from ldtui.rdf.document import Document
from ldtui.schedule.source import Description
from ldtui.search.astar import AStar
from ldtui.search.paths import route_to
from testbed import paths as judge
from testbed.paths import graphs, paths, spelt

PREFIXES = {"": "x:"}


def described(edges, **more):
    triples = [(s.replace("<", "<x:"), f"<x:{p}>", o.replace("<", "<x:")) for s, p, o in edges]
    return Description((Document("x:graph", triples),), **more)


def started(path):
    search = AStar(read_query(f":a {path}", PREFIXES).path.automaton)
    search.start(["<x:a>"])
    return search


def expand(search, node, description):
    list(search.expand(node, description, []))


def proved(search):
    nodes = iter(lambda: search.next_proved(search.bound()), None)
    return [(node.term.replace("x:", ""), node.g) for node in nodes]


@given(graphs(), paths(), st.integers(1, 5), st.randoms())
def test_nodes_may_be_expanded_in_any_order(edges, path, at_once, random):
    search, description, taken = started(spelt(path)), described(edges), []
    answers = proved(search)
    while True:
        while len(taken) < at_once and (node := search.take_best()):
            taken.append(node)
        if not taken:
            break
        expand(search, taken.pop(random.randrange(len(taken))), description)
        answers += proved(search)
    lengths = judge.true_lengths(edges, path)
    assert dict(answers) == lengths
    assert [length for _, length in answers] == sorted(lengths.values())


def test_the_best_node_has_the_lowest_f_and_then_the_greatest_g():
    search = started("(:p/:p/:p/:p)|(:q/:r/:r)|(:r/:r/:r)")
    edges = [("<a>", "p", "<far>"), ("<a>", "q", "<b>"), ("<a>", "r", "<c>"), ("<b>", "r", "<d>")]
    order = []
    while node := search.take_best():
        order.append((node.term, node.f))
        expand(search, node, described(edges))
    assert order == [("<x:a>", 3), ("<x:b>", 3), ("<x:d>", 3), ("<x:c>", 3), ("<x:far>", 4)]


def test_an_answer_is_held_while_a_shorter_path_could_come():
    search = started(":p+")
    edges = [("<a>", "p", "<b>"), ("<a>", "p", "<c>"), ("<c>", "p", "<d>"), ("<d>", "p", "<x>")]
    description = described([*edges, ("<b>", "p", "<x>")])
    expand(search, search.take_best(), description)
    slow = search.take_best()
    while node := search.take_best():
        expand(search, node, description)
    assert proved(search) == [("<b>", 1), ("<c>", 1), ("<d>", 2)]
    expand(search, slow, description)
    assert [step.node for step in route_to(search.held["<x:x>"]).steps] == ["<x:b>", "<x:x>"]
    assert proved(search) == [("<x>", 2)]


def test_a_node_stays_open_until_its_description_is_whole():
    search = started(":p")
    first, second = described([("<a>", "p", "<b>")], whole=False), described([("<a>", "p", "<c>")])
    expand(search, search.take_best(), first)
    assert proved(search) == [("<b>", 1)]
    expand(search, search.take_best(), Description(first.documents + second.documents))
    assert (proved(search), search.take_best(), search.links_read) == ([("<c>", 1)], None, 2)
