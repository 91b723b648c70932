"""Blazegraph's `gas:service` with BFS or SSSP, rewritten as a shortest path to each node."""

from collections import defaultdict
from math import inf

from ldtui.query import algebra
from ldtui.query.algebra import HIDDEN, Expression, Join, Link, Node, Path, PathPattern, Pattern
from ldtui.query.demands import node_test
from ldtui.query.expression import Tree, Variable, call
from ldtui.query.prefixes import built_in
from ldtui.query.scope import in_scope
from ldtui.query.selectors import STEP, PathParts, SelectedPaths, Selection
from ldtui.rdf.terms import XSD, plain_value

GAS_SERVICE = built_in("gas:service")

_BFS, _SSSP = (f'"com.bigdata.rdf.graph.analytics.{name}"' for name in ("BFS", "SSSP"))
_DIRECTIONS = {'"Forward"': (False,), '"Reverse"': (True,), '"Undirected"': (False, True)}
_PARAMETERS = {
    built_in(f"gas:{name}"): name
    for name in (
        *("gasClass", "in", "target", "linkType", "traversalDirection"),
        *("out", "out1", "out2", "maxIterations", "maxVisited"),
    )
}
_PATH, _STEPS, _LINK, _TO = (Variable(f"{HIDDEN}gas_{n}") for n in ("path", "steps", "link", "to"))
_OUTS = {name: Variable(f"{HIDDEN}gas_{name}") for name in ("out", "out1", "out2")}
_TEXT = "SERVICE gas:service"


def as_paths(group: Pattern) -> Pattern | None:
    """None for a use that only Blazegraph can answer."""
    given: defaultdict[str, list[Node]] = defaultdict(list)
    for part in group.parts if isinstance(group, Join) else [group]:
        if not isinstance(part, PathPattern) or not isinstance(part.path, Link):
            return None
        if (name := _PARAMETERS.get(min(part.path.predicates, default=""))) is None:
            return None
        given[name].append(part.object)
    starts, links = given.pop("in", []), given.pop("linkType", [])
    one = {name: values[0] for name, values in given.items()}
    others = tuple(each for each in starts[1:] if isinstance(each, str))
    path = _path(links, one.get("traversalDirection", '"Forward"'))
    longest, most = _limit(one.get("maxIterations")), _limit(one.get("maxVisited"))
    if path is None or longest is None or most is None or one.get("gasClass") not in (_BFS, _SSSP):
        return None
    if len(others) != len(starts) - 1 or any(len(values) > 1 for values in given.values()):
        return None
    if "target" in one and others:
        return None
    selection = Selection(longest=longest, most_ends=most, more_starts=others)
    outs = [one.get(name, hidden) for name, hidden in _OUTS.items()]
    columns = [each for each in outs if isinstance(each, Variable) and each not in starts]
    if len(set(columns)) < len(outs):
        return None
    node, depth, before = columns
    steps = depth if one["gasClass"] == _BFS else _STEPS
    ends = starts[0], path, one.get("target", node), _TEXT
    paths = SelectedPaths(*ends, selection=selection, variable=_PATH.name)
    pattern: Pattern
    if "target" in one:  # Only the nodes on the way to it are kept.
        zero = algebra.Values((steps.name,), ((f'"0"^^<{XSD}integer>',),))
        rows = algebra.Union((zero, _step(steps, before, _LINK, _TO)))
        pattern = _bound(Join((paths, rows)), node, call("COALESCE", _TO, starts[0]))
    else:
        pattern = _bound(paths, steps, call("PATH_LENGTH", _PATH))
        pattern = algebra.LeftJoin(pattern, _step(steps, before)) if "out2" in one else pattern
    if steps != depth:
        pattern = _bound(pattern, depth, call(f"<{XSD}double>", steps))
    return algebra.Project(pattern, tuple(n for n in in_scope(pattern) if not algebra.is_hidden(n)))


def _path(links: list[Node], direction: Node) -> Path | None:
    predicates = frozenset(each for each in links if isinstance(each, str))
    if len(predicates) != len(set(links)) or direction not in _DIRECTIONS:
        return None
    ways = (Link(predicates, inverse, not predicates) for inverse in _DIRECTIONS[str(direction)])
    is_vertex = Expression(call("!", call("ISLITERAL", Variable("node"))), "(?node is no literal)")
    test = node_test(algebra.Filter(Join(()), (is_vertex,)), "node", "no literal")
    return algebra.Repeat(algebra.Sequence((algebra.Alternative(tuple(ways)), test)), 0, None)


def _step(*columns: Node) -> PathParts:
    link = algebra.Sequence((Link(frozenset({STEP})),))
    return PathParts(_PATH, link, _PATH, "the path's steps", relation=STEP, columns=columns)


def _bound(pattern: Pattern, variable: Variable, value: Tree) -> Pattern:
    return algebra.Extend(pattern, variable.name, Expression(value, _TEXT))


def _limit(node: Node | None) -> float | None:
    if node is None:
        return inf
    text = plain_value(node) if isinstance(node, str) else ""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 20 else None
