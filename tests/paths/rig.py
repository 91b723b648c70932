from ldtui.expressions.path_values import read_path
from testbed.endpoint import BASE
from testbed.walks import Walked, brief, data


def route(row, base=BASE):
    """As the brute-force listing spells it, read from the literal's text."""
    start, steps = read_path("".join(list(row.values["p"])))
    plain = tuple((p[-2], inverse, node.replace(base, "")) for p, inverse, node, _ in steps)
    return start.replace(base, ""), plain


def nodes(row):
    start, steps = read_path(row.values["p"])
    return " ".join(map(brief, [start, *(step[2] for step in steps)]))


async def rows(query, turtle, **settings):
    return (await Walked(query, data(turtle), **settings)).rows
