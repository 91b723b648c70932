"""Ways to write one question give one set of rows, on local data and by documents."""

import re
from random import Random

import pytest

from ldtui import LdtuiError
from testbed.patterns import EXAMPLES, LINKS, NODES, examples, graph
from testbed.w3c import BASE
from tests.pipeline.asking import XSD, ask

VALUES = [
    *("1", "01", "+1", "1.0", "1.50", "1e0", '"1"^^xsd:int', "0", "0.00", "2", "-3"),
    *("99999999999999999999", '"one"^^xsd:integer', '"NaN"^^xsd:double'),
    *("true", '"1"^^xsd:boolean', '"1"', '""', '"ab"', '"colour"@en-GB', '"Farbe"@de'),
    *('"2003-01-14"^^xsd:date', '"2003-01-14T09:00:00Z"^^xsd:dateTime'),
    *('"2003-01-14T10:00:00+01:00"^^xsd:dateTime', '"2003-01-14T09:00:00"^^xsd:dateTime'),
    *('"2003-01-14"^^xsd:dateTime', '"P1D"^^xsd:dayTimeDuration'),
]
CONDITIONS = [
    *("{0} = {1}", "{0} != {1}", "{0} < {1}", "{0} >= {1}", "!({0} > {1})", "sameTerm({0}, {1})"),
    *("{0} IN (2, {1})", "{0} NOT IN ({1})", "{0} / 1.5 < 0.7", "{0} - {1} = 0", "{0}"),
    *('STR({0}) = "01"', "STRLEN(STR({0})) = 2", "DATATYPE({0}) = xsd:int", "isNumeric({0})"),
    *('LANG({0}) = "en-GB"', 'LANGMATCHES(LANG({0}), "en")', "YEAR({0}) = 2003"),
    *("isBlank({0})", "isLiteral({0})", "!isIRI({0})", "xsd:integer({0}) = 1"),
    *('REGEX(STR({0}), "^(?=[0-9])[0-9-[2]]+$")', 'REPLACE(STR({0}), "(0)", "$1$1") = "001"'),
    *("sameTerm(COALESCE({0}, 2), {1})", "sameTerm(IF(true, {0}, 2), 1)"),
]
PATHS = [*LINKS, ":p*", "(:p|:q)+", "(:p|^:q|:r)*", ":p?/:q?", "(:p|:q|:r)*"]


class Case:
    """A made-up graph whose nodes have values in many spellings, and tests on them."""

    def __init__(self, seed):
        self._random = random = Random(seed)
        self._values = [*random.sample(VALUES, 5), "1", "01"]
        self.turtle = graph(random) + "".join(
            f"{node} :v {self._value()} .\n" for node in NODES for _ in range(random.randint(0, 2))
        )
        self.turtle += f"<a> :p [ :v {self._value()} ] . <b> :v [ :v {self._value()} ] ."
        self.path = random.choice(PATHS)
        if random.random() < 0.35:
            self.path, self.pattern = f"{self.path}/:v", f"FILTER({self._condition('?node')})"
        else:
            self.pattern = random.choice(
                [
                    f"?node :v {self._value()}",
                    f"?node :v ?v FILTER({self._condition('?v')})",
                    f"?node :v ?v FILTER({self._condition('?v')})",
                    f"FILTER NOT EXISTS {{ ?node :v {self._value()} }}",
                    f"?node :v ?v, ?w FILTER(?v = ?w && !sameTerm(?v, ?w) || ?v < {self._value()})",
                    "?node :v ?v FILTER NOT EXISTS { ?node :n ?v }",
                ]
            )

    @property
    def filter(self):
        pattern = self.pattern.replace("?node", "?x")
        return pattern if pattern.startswith("FILTER") else f"FILTER EXISTS {{ {pattern} }}"

    def triples(self):
        """Patterns that are joined to <a>, and a FILTER."""
        choice, known, parts = self._random.choice, ["<a>"], []
        for name in ("?x", "?y", "?z")[: choice([2, 3])]:
            parts.append(f"{choice(known)} {choice(PATHS)} {name} .")
            known.append(name)
        parts += [f"{choice(known)} :v ?v .", f"{choice(known)} :v {choice(['?v', '?w'])} ."]
        return [*parts, f"FILTER({self._condition('?v')})"]

    def _value(self):
        return self._random.choice(self._values)

    def _condition(self, variable):
        one, other = (self._random.choice(CONDITIONS) for _ in range(2))
        form = self._random.choice([one, one, f"{one} || {other}", f"!({one} && {other})"])
        return form.format(variable, self._value())


@pytest.fixture(params=["local data", "documents"])
def rows_of(request):
    """Gives the sets of rows of several queries on one graph."""
    site = request.getfixturevalue("site") if request.param == "documents" else None

    async def sets(turtle, *queries):
        if site:
            site.publish(XSD + turtle)
        where = {"base": site.url} if site else {"turtle": turtle}
        replies = [await ask(query, max_answers=0, **where) for query in queries]
        assert all(reply.summary.stopped == "exhausted" for reply in replies), queries
        assert not any(reply.summary.failures for reply in replies), queries
        return [reply.set for reply in replies]

    sets.examples = EXAMPLES // 4 if site else EXAMPLES
    return sets


async def all_agree(rows_of, name, spellings):
    with_rows = 0
    for number in range(rows_of.examples):
        case = Case(f"{name}{number}")
        queries = spellings(case)
        first, *others = await rows_of(case.turtle, *queries)
        for query, rows in zip(queries[1:], others, strict=True):
            assert rows == first, f"{queries[0]}\n{query}\n{case.turtle}"
        with_rows += bool(first)
    assert with_rows > rows_of.examples / 5


async def test_a_test_on_one_path_as_ask_or_filter_with_or_without_order_by(rows_of):
    def spellings(case):
        filtered = f"SELECT ?x {{ <a> {case.path} ?x {case.filter} }}"
        tested = f"SELECT ?x {{ <a> ({case.path})[ASK {{ {case.pattern} }}] ?x }}"
        return filtered, f"{filtered} ORDER BY ?x", tested, f"{tested} ORDER BY DESC(?x)"

    await all_agree(rows_of, "one path", spellings)


async def test_shuffled_patterns(rows_of):
    def spellings(case):
        parts = case.triples()
        shuffled = Random(case.turtle).sample(parts, len(parts))
        return [f"SELECT DISTINCT * {{ {' '.join(each)} }}" for each in (parts, shuffled)]

    await all_agree(rows_of, "shuffled", spellings)


async def test_order_by_on_any_query(rows_of):
    compared = 0
    for random, turtle, query, _ in examples("ordered", rows_of.examples, BASE):
        if query.rpartition("}")[2].count("LIMIT"):
            continue
        key = random.choice(re.findall(r"\?\w+", query.partition("{")[0]) or ["?x", "DESC(?k)"])
        if "(" in query.partition("{")[0]:
            key = re.search(r"AS (\?\w+)", query)[1]
        try:
            plain = await rows_of(turtle, query)
        except (LdtuiError, AssertionError):
            # Documents give no way into some patterns.
            continue
        assert await rows_of(turtle, f"{query} ORDER BY {key}") == plain, f"{query}\n{turtle}"
        compared += 1
    assert compared > rows_of.examples / 3
