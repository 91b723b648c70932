"""CSV with a row for each step of each path."""

from collections.abc import Iterable

from ldtui.output.results import csv_line
from ldtui.output.writer import Writer
from ldtui.rdf.terms import Term, plain_value
from ldtui.search.results import Result

_COLUMNS = ("path", "step", "from", "predicate", "inverse", "to", "source")
_LABEL_COLUMNS = ("fromLabel", "toLabel")


class StepsCsv(Writer):
    """Paths are numbered from 1 through the whole file. One of no steps has no row or number."""

    _paths = 0

    def head(self) -> str:
        return csv_line([*_COLUMNS, *(() if self._labels is None else _LABEL_COLUMNS)])

    def terms_in(self, found: Result) -> Iterable[Term]:
        return self._nodes_of(self._routes(found))

    def row(self, found: Result) -> str:
        lines = []
        for route in self._routes(found):
            self._paths += bool(route.steps)
            here = route.start
            for number, step in enumerate(route.steps, 1):
                cells: list[object] = [self._paths, number, plain_value(here)]
                cells += [plain_value(step.predicate), "true" if step.inverse else "false"]
                cells += [plain_value(step.node), step.document.url]
                if self._labels is not None:
                    cells += [self._label(here) or "", self._label(step.node) or ""]
                lines.append(csv_line(cells))
                here = step.node
        return "".join(lines)
