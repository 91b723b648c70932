"""Lists a selector's paths by brute force. It shares no code with ldtui."""

from collections import defaultdict

from testbed.paths import NODES, PREDICATES, TESTS, is_walk_of, links_in, true_lengths

MODES = ("WALK", "TRAIL", "SIMPLE", "ACYCLIC")


def random_graph(random, nodes, links):
    names = NODES[:nodes]
    drawn = (
        (random.choice(names), random.choice(PREDICATES[:2]), random.choice(names))
        for _ in range(links)
    )
    return list(dict.fromkeys([("<a>", "p", "<c>"), *drawn]))


def random_path(random, depth=3):
    link = ("link", random.choice(PREDICATES[:2]))
    if not depth:
        return random.choice([link, link, ("^", link), ("!", [("r", False), ("q", True)])])
    left, right = (random_path(random, random.randrange(depth)) for _ in range(2))
    bounds = random.choice([(0, None), (1, None), (0, 1), (1, 3)])
    loop = ("repeat", ("|", left, right), bounds)
    tested = ("test", left, random.choice(list(TESTS)))
    return random.choice([loop, loop, ("/", loop, right), ("/", left, right), ("|", loop, tested)])


def allows(mode, start, steps):
    nodes = [start, *(node for _, _, node in steps)]
    if mode == "TRAIL":
        pairs = zip(nodes, steps, strict=False)
        items = [(to, p, at) if inverse else (at, p, to) for at, (p, inverse, to) in pairs]
    else:
        items = nodes[1:] if mode == "SIMPLE" and nodes[0] == nodes[-1] else nodes
    return mode == "WALK" or len(set(items)) == len(items)


def every_path(edges, path, mode, start, longest):
    """For each end, its paths of up to `longest` steps, the shortest first."""
    found, walks, links = defaultdict(list), [()], links_in(edges)
    reachable = true_lengths(edges, path, [start])
    for steps in walks:
        end = steps[-1][2] if steps else start
        if end in reachable and is_walk_of(edges, path, start, steps):
            found[end].append(steps)
        if len(steps) < longest:
            walks += [(*steps, step) for step in links(end) if allows(mode, start, (*steps, step))]
    return found
