"""Random graphs and queries with several patterns, and Oxigraph's rows for them."""

import os
import re
from collections import Counter
from random import Random

import pyoxigraph as ox

from testbed.endpoint import BASE
from testbed.publisher import PREFIX

EXAMPLES = int(os.environ.get("LDTUI_EXAMPLES", 100))
MOST_ROWS = 300
NODES = ["<a>", "<b>", "<c>", "<d>", "<h#x>", "<h#y>"]
VARIABLES = ["?x", "?y", "?z", "?w"]
LINKS = [":p", ":q", ":r", "^:p", "^:q"]
PATHS = [
    *LINKS * 3,
    *(":p*", ":q+", ":r?", "^:p+", "(:p|:q)*", "(:p/^:q)+", ":p/:q", ":p/:q*", "^:r/:p+/:q"),
    *(":p*/:q*", ":p OR :q", ":p OR ^:p", ":p/:q OR :r*", "?v"),
]
_OR = re.compile(r"(\S+) (\S+) OR (\S+) (\S+) \.")


def graph(random):
    # Oxigraph gives a constant that is in no triple no zero-length path, so each is in one.
    edges = {(node, f":{random.choice('pqr')}", random.choice(NODES)) for node in NODES}
    for _ in range(random.randint(3, 14)):
        edges.add((random.choice(NODES), f":{random.choice('pqr')}", random.choice(NODES)))
    edges |= {(node, ":n", str(random.randint(1, 4))) for node in random.sample(NODES, 4)}
    return "".join(f"{s} {p} {o} .\n" for s, p, o in sorted(edges))


class Queries:
    """With `rooted`, most patterns have an end that is a constant or has been named before."""

    def __init__(self, random, *, rooted):
        self._random, self._rooted = random, rooted
        self._names = 0

    def query(self):
        return self._select(3, [])

    def _select(self, depth, known):
        choice, known = self._random.choice, list(known)
        body = self._group(depth, known)
        shown = " ".join(sorted({choice(known or VARIABLES) for _ in range(3)}))
        kind = choice(["*", "*", "some", "distinct", "grouped", "top"])
        if kind == "grouped":
            key, other, name = choice([*known, ""]), choice(VARIABLES), self._name()
            total = choice(["COUNT(*)", f"COUNT({other})", f"COUNT(DISTINCT {other})"])
            total = choice([total, total, choice(["SUM(?k)", "MAX(?k)", "MIN(?k)", "AVG(?k)"])])
            by = f"GROUP BY {key}" if key else ""
            return f"SELECT {key} ({total} AS {name}) {body} {by}"
        if kind == "top":
            keys = " ".join(choice([name, f"DESC({name})"]) for name in shown.split())
            return f"SELECT {shown} {body} ORDER BY {keys} LIMIT 3 OFFSET {choice([0, 1])}"
        return f"SELECT { ({'*': '*', 'some': shown}.get(kind, f'DISTINCT {shown}')) } {body}"

    def _group(self, depth, known):
        parts = [self._triple(known)] if self._random.random() < 0.85 else []
        parts += [
            self._part(depth, known) for _ in range(self._random.randint(0, min(3, depth + 1)))
        ]
        return f"{{ {' '.join(parts)} }}"

    def _part(self, depth, known):
        choice = self._random.choice
        kinds = ["triple", "triple", "number", "filter", "bind", "values"]
        nested = ["OPTIONAL", "OPTIONAL", "MINUS", "", "union", "select", "exists", "exists"]
        kind = choice(kinds + nested * (depth > 0))
        one, other = choice(known or VARIABLES), choice(VARIABLES)
        match kind:
            case "triple":
                return self._triple(known)
            case "number":
                return f"{one} :n ?k ."
            case "filter":
                tests = [f"BOUND({other})", f"!BOUND({other})", f"{one} != {other}", "?k < 3"]
                return f"FILTER({choice([*tests, f'{one} != <a>'])})"
            case "bind":
                value = choice([other, "?k + 1", f"COALESCE({other}, <b>)", "<c>"])
                return f"BIND({value} AS {self._name()})"
            case "values":
                names = self._random.sample(VARIABLES, 2)
                cells = [*NODES, "UNDEF"]
                rows = (f"({choice(NODES)} {choice(cells)})" for _ in range(choice([1, 2, 5])))
                known.append(names[0])
                return f"VALUES ({' '.join(names)}) {{ {' '.join(rows)} }}"
            case "union":
                return " UNION ".join(self._group(depth - 1, list(known)) for _ in range(2))
            case "select":
                return f"{{ {self._select(depth - 1, known)} }}"
            case "exists":
                # The standard leaves open what MINUS, VALUES and subqueries mean inside it.
                inner = list(known)
                triples = " ".join(self._triple(inner) for _ in range(choice([1, 2])))
                test = choice(["", f"FILTER({choice(inner)} != {other})" if inner else ""])
                return f"FILTER {choice(['', 'NOT'])} EXISTS {{ {triples} {test} }}"
        return f"{kind} {self._group(depth - 1, known if not kind else list(known))}"

    def _triple(self, known):
        choice = self._random.choice
        near = choice([*known * 3, choice(NODES)] if self._rooted else [*VARIABLES, "<a>"])
        far = choice([*VARIABLES * 2, choice(NODES)])
        path = choice(PATHS)
        if path == "?v":
            # It would reach the numbers, and no step leads back from those on the Web.
            far = self._name() if self._rooted else far
            return f"{near} ?v {far} ."
        known += [end for end in (near, far) if end.startswith("?")]
        return f"{near} {path} {far} ." if self._random.random() < 0.7 else f"{far} {path} {near} ."

    def _name(self):
        self._names += 1
        return f"?n{self._names}"


def ours(query):
    return _OR.sub(r"\1 \2|\3 \4 .", query)


def oxigraph_bag(turtle, query, base):
    """Oxigraph gives a pair once however many alternatives join it, so those are spelt as the
    unions that the standard makes of them."""
    store = ox.Store()
    store.load(PREFIX + turtle, ox.RdfFormat.TURTLE, base_iri=base)
    text = PREFIX + _OR.sub(r"{ \1 \2 \4 } UNION { \1 \3 \4 }", query)
    solutions = store.query(text, base_iri=base)
    names = [variable.value for variable in solutions.variables]
    return Counter(
        frozenset((name, str(row[name])) for name in names if row[name] is not None)
        for row in solutions
    )


def examples(name, count, base=BASE, *, rooted=True):
    for number in range(count):
        random = Random(f"{name}{number}")
        turtle, query = graph(random), Queries(random, rooted=rooted).query()
        if (rows := oxigraph_bag(turtle, query, base)).total() <= MOST_ROWS:
            yield random, turtle, ours(query), rows
