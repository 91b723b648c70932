"""Random graphs and paths, and two judges of the right answers that share no code with ldtui."""

from math import inf

import pyoxigraph as ox
from hypothesis import strategies as st

from testbed.publisher import PREFIX

PREDICATES = "pqr"
NODES = ["<a>", "<b>", "<c>", "<d>", "<e>", "<h#x>", "<h#y>", "<f>"]
TESTS = {
    "?node :p ?any": lambda node, edges: any(s == node and p == "p" for s, p, _ in edges),
    "FILTER NOT EXISTS { ?any :q ?node }": lambda node, edges: (
        not any(o == node and p == "q" for _, p, o in edges)
    ),
    "FILTER(?node != <b>)": lambda node, edges: node != "<b>",
}


def graphs(objects=NODES, subjects=NODES):
    edge = st.tuples(*map(st.sampled_from, (subjects, PREDICATES, objects)))
    # Oxigraph gives a start that is in no triple no zero-length path, so <a> is always in one.
    return st.lists(edge, min_size=5, max_size=28, unique=True).map(
        lambda edges: [("<a>", "p", "<c>"), *(e for e in edges if e != ("<a>", "p", "<c>"))]
    )


def paths(*, tests=False):
    predicate = st.sampled_from(PREDICATES)
    members = st.lists(st.tuples(predicate, st.booleans()), min_size=1, max_size=3)
    link = st.tuples(st.just("link"), predicate)
    leaves = link | link | st.tuples(st.just("^"), link) | st.tuples(st.just("!"), members)
    bounds = st.sampled_from(
        [(0, None), (0, None), (1, None), (0, 1), (2, 2), (1, 3), (2, None), (0, 2)]
    )

    def grown(inner):
        forms = [
            st.tuples(st.sampled_from("/|"), inner, inner),
            st.tuples(st.just("^"), inner),
            st.tuples(st.just("repeat"), inner, bounds),
        ]
        if tests:
            forms.append(st.tuples(st.just("test"), inner, st.sampled_from(list(TESTS))))
        return st.one_of(forms)

    anything = st.recursive(leaves, grown, max_leaves=6)
    wide_loop = st.tuples(
        st.just("repeat"), st.tuples(st.just("|"), anything, leaves), st.just((0, None))
    )
    return anything | wide_loop | st.tuples(st.just("/"), wide_loop, anything)


def as_turtle(edges):
    return "".join(f"{s} :{p} {o} .\n" for s, p, o in edges)


def spelt(path, *, sparql=False):
    match path:
        case ("link", predicate):
            return f":{predicate}"
        case ("!", members):
            return f"!({'|'.join('^' * inverse + ':' + p for p, inverse in members)})"
        case ("^", inner):
            return f"^({spelt(inner, sparql=sparql)})"
        case ("test", inner, pattern):
            return f"({spelt(inner)})[ASK {{ {pattern} }}]"
        case ("repeat", inner, (least, most)):
            body = f"({spelt(inner, sparql=sparql)})"
            if sign := {(0, None): "*", (1, None): "+", (0, 1): "?"}.get((least, most)):
                return body + sign
            if sparql:
                optional = [f"{body}*"] if most is None else [f"{body}?"] * (most - least)
                return f"({'/'.join([body] * least + optional)})"
            return body + (f"{{{least}}}" if least == most else f"{{{least or ''},{most or ''}}}")
        case (operator, left, right):
            return f"({spelt(left, sparql=sparql)}{operator}{spelt(right, sparql=sparql)})"


def oxigraph_answers(edges, pattern, base):
    """`pattern` binds ?x. The answers are spelt as in `edges`, and blank nodes as `_`."""
    store = ox.Store()
    store.load(PREFIX + as_turtle(edges), ox.RdfFormat.TURTLE, base_iri=base)
    rows = store.query(f"{PREFIX} SELECT DISTINCT ?x {{ {pattern} }}", base_iri=base)
    terms = (str(row["x"]).replace(base, "") for row in rows)
    return sorted("_" if term[0] == "_" else term for term in terms)


def shortest(path, reached, links, holds, inverse=False):
    """From {node: length} to the same after `path`. A link is (predicate, inverse, to)."""

    def after(inner, nodes, turned=inverse):
        return shortest(inner, nodes, links, holds, turned)

    def step(allowed):
        pairs = (
            (to, length + 1)
            for node, length in reached.items()
            for predicate, backwards, to in links(node)
            if allowed(predicate, backwards != inverse)
        )
        return _least(pairs)

    match path:
        case ("link", wanted):
            return step(lambda predicate, backwards: predicate == wanted and not backwards)
        case ("!", members):
            ways = {backwards for _, backwards in members}
            return step(lambda p, backwards: backwards in ways and (p, backwards) not in members)
        case ("^", inner):
            return after(inner, reached, not inverse)
        case ("test", inner, pattern):
            nodes = reached if inverse else after(inner, reached)
            passed = {node: length for node, length in nodes.items() if holds(pattern, node)}
            return after(inner, passed) if inverse else passed
        case ("|", left, right):
            return _least([*after(left, reached).items(), *after(right, reached).items()])
        case ("/", left, right):
            first, second = (right, left) if inverse else (left, right)
            return after(second, after(first, reached))
        case ("repeat", inner, (least, most)):
            for _ in range(least):
                reached = after(inner, reached)
            rounds = inf if most is None else most - least
            while (
                rounds
                and (wider := _least([*reached.items(), *after(inner, reached).items()])) != reached
            ):
                reached, rounds = wider, rounds - 1
            return reached


def _least(pairs):
    least = {}
    for node, length in pairs:
        least[node] = min(length, least.get(node, inf))
    return least


def links_in(edges, silent=()):
    """The documents of `silent` nodes leave out their incoming links."""
    return lambda node: (
        [(p, False, o) for s, p, o in edges if s == node]
        + [(p, True, s) for s, p, o in edges if o == node and node not in silent]
    )


def true_lengths(edges, path, starts=("<a>",), silent=()):
    def holds(pattern, node):
        return TESTS[pattern](node, edges)

    return shortest(path, dict.fromkeys(starts, 0), links_in(edges, silent), holds)


def is_walk_of(edges, path, start, steps):
    """Whether the (predicate, inverse, node) steps are in the graph, and spell out `path`."""
    nodes = [start, *(node for _, _, node in steps)]
    if any(step not in links_in(edges)(here) for here, step in zip(nodes, steps, strict=False)):
        return False

    def along(place):
        return [(*steps[place][:2], place + 1)] if place < len(steps) else []

    return len(steps) in shortest(path, {0: 0}, along, lambda t, at: TESTS[t](nodes[at], edges))
