"""One line for each answer or row, with its paths."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache

from ldtui.output.path_text import path_in
from ldtui.output.provisional import so_far
from ldtui.output.writer import Writer, json_text, last_step
from ldtui.query.prefixes import Abbreviator
from ldtui.rdf.terms import XSD, Term, is_blank, is_literal, literal_parts
from ldtui.schedule.events import Provisional
from ldtui.search.astar import Step
from ldtui.search.paths import Route
from ldtui.search.results import Result
from ldtui.support.text import cell_width, printable

_ANSWER_WIDTH = 34
_WIDEST_COLUMN = 48
_BARE = {XSD + name for name in ("integer", "decimal", "double", "boolean")}
_name_json = lru_cache(maxsize=256)(json_text)


class _WithPaths(Writer):
    def terms_in(self, found: Result) -> Iterable[Term]:
        return [*super().terms_in(found), *self._nodes_of(self._shown_routes(found))]

    def _shown_routes(self, found: Result) -> Iterable[Route]:
        if self._steps == "none":
            return ()
        if not found.ends:
            return [witness.route for witness in self._witnesses(found)]
        return self._routes(found) if self._steps == "all" else [last_step(found)]


class _JsonLines(_WithPaths):
    """Lines are joined as text, since they share most of their steps, and each is encoded once."""

    def provisional(self, offer: Provisional) -> str:
        mark = '{"provisional": true, '
        if self._query.path:
            mark += f'"at_least": {offer.at_least:.0f}, '
        rows = (self.row(found) for found in offer.results if isinstance(found, Result))
        return "".join(mark + row.removeprefix("{") for row in rows)

    def _acted(self, found: Result) -> str:
        if not self._has_actions:
            return ""
        return f', "actions": {json_text([acted._asdict() for acted in self._actions(found)])}'

    def _path(self, route: Route) -> str:
        return f"[{', '.join(map(self._step, route.steps))}]"

    @cached_property
    def _step(self) -> Callable[[Step], str]:
        return lru_cache(maxsize=8192)(_step_json if self._labels is None else self._labelled_step)

    def _labelled_step(self, step: Step) -> str:
        return f'{_step_json(step)[:-1]}, "label": {json_text(self._label(step.node))}}}'

    def _label_of(self, key: str, term: Term) -> str:
        return "" if self._labels is None else f', "{key}": {json_text(self._label(term))}'


class AnswerLines(_JsonLines):
    def row(self, found: Result) -> str:
        line = f'{{"answer": {json_text(found.term)}, "length": {found.length}, {_totals(found)}'
        line += self._label_of("label", found.term)
        if self._steps == "last":
            route = last_step(found)
            line += f', "from": {json_text(route.start)}, "path": {self._path(route)}'
            line += self._label_of("fromLabel", route.start)
        elif self._steps == "all":
            routes, several_starts = list(self._routes(found)), len(self._query.starts) > 1
            line += f', "path": {self._path(routes[0])}'
            if several_starts:
                line += f', "start": {json_text(routes[0].start)}'
            line += self._label_of("startLabel", routes[0].start)
            if self._settings.all_paths:
                line += f', "paths": [{", ".join(map(self._path, routes))}]'
                if several_starts:
                    line += f', "starts": {json_text([route.start for route in routes])}'
                    if self._labels is not None:
                        labels = [self._label(route.start) for route in routes]
                        line += f', "startLabels": {json_text(labels)}'
        if self._settings.all_paths:
            line += f', "pathCount": {self._counter.count(found.ends)}'
        return f"{line}{self._acted(found)}}}\n"


class RowLines(_JsonLines):
    def no(self) -> str:
        return '{"boolean": false}\n'

    def row(self, found: Result) -> str:
        values = self._values(found)
        line = '{"boolean": true' if self._is_ask else f'{{"row": {json_text(values)}'
        if self._labels is not None:
            labels = {name: text for name, term in values.items() if (text := self._label(term))}
            line += f', "labels": {json_text(labels)}'
        if self._steps != "none":
            start = "start" if self._steps == "all" else "from"
            witnesses = (
                f'{{"pattern": {_name_json(pattern)}, "{start}": {json_text(route.start)}, '
                f'"path": {self._path(route)}{self._label_of(f"{start}Label", route.start)}}}'
                for pattern, route, *_ in self._witnesses(found)
            )
            line += f', "witnesses": [{", ".join(witnesses)}]'
        return f"{line}{self._acted(found)}, {_totals(found)}}}\n"


class _Table(Writer):
    def provisional(self, offer: Provisional) -> str:
        lines = self.batch([found for found in offer.results if isinstance(found, Result)])
        marked = (f"~{line.removeprefix(' ')}\n" for line in lines.splitlines())
        return f"{''.join(marked)}~ {so_far(offer)}\n"

    def _acted(self, found: Result) -> str:
        lines = (
            f"at {self._short(node)}: " + " ".join(f"?{k} {self._short(v)}" for k, v in row.items())
            for node, rows in (self._actions(found) if self._has_actions else ())
            for row in rows
        )
        return "".join(f"{'':8}{printable(line)}\n" for line in lines)

    def _short(self, term: Term) -> str:
        if is_literal(term) and (parts := literal_parts(term)).datatype in _BARE:
            return parts.text
        return self._name(term) if is_blank(term) or path_in(term) else self._query.names.name(term)

    def _named(self, term: Term, name: str) -> str:
        label = self._label(term)
        if label and (is_blank(term) or path_in(term)):
            return printable(label)
        return printable(f"{label} ({name})" if label else name)


class AnswerTable(_Table, _WithPaths):
    def head(self) -> str:
        head = f"{'#':>6} {'len':>3} {'req':>6} {'sec':>7}  {'answer':{_ANSWER_WIDTH}}  path"
        return (head.removesuffix("path").rstrip() if self._steps == "none" else head) + "\n"

    def row(self, found: Result) -> str:
        name = self._named(found.term, self._query.names.name(found.term))
        lead = f"{found.rank:6} {found.length:3} {found.requests:6} {found.seconds:7.2f}  "
        if self._steps == "none":
            return f"{lead}{name}\n{self._acted(found)}"
        lead += name + " " * (_ANSWER_WIDTH - cell_width(name))
        paths = [route_text(r, self._query.names, self._on_path) for r in self._shown_routes(found)]
        between = "\n" + " " * (cell_width(lead) + 2)
        return f"{lead}  {between.join(map(printable, paths))}\n{self._acted(found)}"

    def _on_path(self, term: Term) -> str:
        """Brackets show where a blank node's words end."""
        name = self._name(term)
        return f"({name})" if is_blank(term) and name[0] not in "_[({" else name


class RowTable(_Table):
    """Rows stream, so a column is as wide as it has had to be so far."""

    _widths: Sequence[int] = ()

    def batch(self, results: Sequence[Result]) -> str:
        self._has_rows |= bool(results)
        if self._is_ask or not results:
            return "true\n" * len(results)
        lines = [[f"{found.rank}", *self._cells(found)] for found in results]
        if not self._widths:
            lines.insert(0, ["#", *map(printable, self._variables)])
        widths = self._widths or [6, *(0 for _ in self._variables)]
        self._widths = [
            max(width, *(min(cell_width(cell), _WIDEST_COLUMN) for cell in column))
            for width, column in zip(widths, zip(*lines, strict=True), strict=True)
        ]
        acted = [""] * (len(lines) - len(results)) + [self._acted(found) for found in results]
        return "".join(self._line(line) + rows for line, rows in zip(lines, acted, strict=True))

    def no(self) -> str:
        return "false\n"

    def _cells(self, found: Result) -> list[str]:
        terms = map(found.values.get, self._variables)
        return [self._named(term, self._short(term)) if term else "" for term in terms]

    def _line(self, cells: list[str]) -> str:
        padded = (
            cell + " " * (width - cell_width(cell))
            for cell, width in zip(cells[1:], self._widths[1:], strict=True)
        )
        return f"{cells[0]:>{self._widths[0]}}  {'  '.join(padded)}".rstrip() + "\n"


def route_text(route: Route, names: Abbreviator, node: Callable[[Term], str] | None = None) -> str:
    node = node or names.name
    steps = (f"{names.step(s.predicate, s.inverse)} {node(s.node)}" for s in route.steps)
    return " ".join([node(route.start), *steps])


def _totals(found: Result) -> str:
    return f'"requests": {found.requests}, "seconds": {round(found.seconds, 3)}'


def _step_json(step: Step) -> str:
    predicate, inverse, node, document = step
    return (
        f'{{"predicate": {_name_json(predicate)}, "inverse": {"true" if inverse else "false"}, '
        f'"node": {json_text(node)}, "source": {_name_json(document.url)}}}'
    )
