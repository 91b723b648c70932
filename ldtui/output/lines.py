"""One line for each answer, with its path."""

from ldtui.output.writer import Writer, json_text
from ldtui.query.prefixes import Abbreviator
from ldtui.search import Found, Route
from ldtui.support.text import cell_width, printable

_ANSWER_WIDTH = 34


class JsonLines(Writer):
    def row(self, found: Found) -> str:
        routes = list(self._routes(found))
        line = {
            "answer": found.term,
            "length": found.length,
            "requests": found.requests,
            "seconds": round(found.seconds, 3),
            "path": _steps(routes[0]),
        }
        if len(self._query.starts) > 1:
            line["start"] = routes[0].start
        if self._settings.all_paths:
            line["paths"] = [_steps(route) for route in routes]
            if len(self._query.starts) > 1:
                line["starts"] = [route.start for route in routes]
        return json_text(line) + "\n"


class Table(Writer):
    def head(self) -> str:
        return f"{'#':>6} {'len':>3} {'req':>6} {'sec':>7}  {'answer':{_ANSWER_WIDTH}}  path\n"

    def row(self, found: Found) -> str:
        name = printable(self._query.names.name(found.term))
        lead = f"{found.rank:6} {found.length:3} {found.requests:6} {found.seconds:7.2f}  "
        lead += name + " " * (_ANSWER_WIDTH - cell_width(name))
        paths = [route_text(route, self._query.names) for route in self._routes(found)]
        between = "\n" + " " * (cell_width(lead) + 2)
        return f"{lead}  {between.join(map(printable, paths))}\n"


def route_text(route: Route, names: Abbreviator) -> str:
    steps = (f"{names.step(s.predicate, s.inverse)} {names.name(s.node)}" for s in route.steps)
    return " ".join([names.name(route.start), *steps])


def _steps(route: Route) -> list[dict[str, object]]:
    return [
        {"predicate": predicate, "inverse": inverse, "node": node, "source": document.url}
        for predicate, inverse, node, document in route.steps
    ]
