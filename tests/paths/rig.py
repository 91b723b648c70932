from ldtui.expressions.path_values import read_path
from ldtui.sources.local.data import LocalData
from testbed.endpoint import BASE
from testbed.walks import Walked, brief
from tests.pipeline.asking import written


def route(row, base=BASE):
    """As the brute-force listing spells it, read from the literal's text."""
    start, steps = read_path("".join(list(row.values["p"])))
    plain = tuple((p[-2], inverse, node.replace(base, "")) for p, inverse, node, _ in steps)
    return start.replace(base, ""), plain


def nodes(row):
    start, steps = read_path(row.values["p"])
    return " ".join(map(brief, [start, *(step[2] for step in steps)]))


def data(turtle):
    return LocalData.from_files([written(turtle)], BASE)


async def rows(query, turtle, **settings):
    return (await Walked(query, data(turtle), **settings)).rows
