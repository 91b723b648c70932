"""What every output format has in common."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, TypeAlias

from ldtui.query.action import Acted
from ldtui.query.algebra import Form, PathPattern, PatternQuery, Variable
from ldtui.query.parser import AnyQuery
from ldtui.query.scope import everything_in
from ldtui.query.syntax import acts
from ldtui.rdf.terms import Term, Triple
from ldtui.schedule.events import Found, FoundRow, Witness
from ldtui.schedule.settings import Settings
from ldtui.search.paths import Route
from ldtui.support.text import UNPRINTABLE

Result: TypeAlias = Found | FoundRow
Steps: TypeAlias = Literal["all", "last", "none"]

_encode = json.JSONEncoder(ensure_ascii=False).encode


class Writer:
    """The head, any number of batches and the tail make a well-formed file."""

    def __init__(
        self,
        query: AnyQuery,
        settings: Settings,
        labels: Mapping[Term, str] | None = None,
        steps: Steps = "all",
    ) -> None:
        """`labels` may grow, so long as a result's are in it by the time that it is written."""
        self._query = query
        self._settings = settings
        self._labels = labels
        self._steps = steps
        self._form = query.form if isinstance(query, PatternQuery) else None
        self._variables = query.variables if isinstance(query, PatternQuery) else (query.variable,)
        self._is_ask = self._form == Form.ASK
        self._has_rows = False
        self._has_actions = has_actions(query)

    def head(self) -> str:
        return ""

    def batch(self, results: Sequence[Result]) -> str:
        self._has_rows |= bool(results)
        return "".join(map(self.row, results))

    def row(self, found: Result) -> str:
        raise NotImplementedError

    def tail(self, *, finished: bool = True) -> str:
        """Unless the run `finished`, an ASK with no row is not known to be false."""
        return self.no() if self._is_ask and finished and not self._has_rows else ""

    def no(self) -> str:
        """What an ASK that is false comes to."""
        return ""

    def graph(self, triples: Iterable[Triple]) -> str:
        """In place of any results, in a format for graphs."""
        raise NotImplementedError

    def whole(self, results: Iterable[Result], *, finished: bool = True) -> Iterator[str]:
        yield self.head()
        yield self.batch(list(results))
        yield self.tail(finished=finished)

    def terms_in(self, found: Result) -> Iterable[Term]:
        """Those whose labels would be written."""
        return self._values(found).values()

    def _values(self, found: Result) -> dict[str, Term]:
        if isinstance(found, Found):
            return {self._variables[0]: found.term}
        return {name: found.values[name] for name in self._variables if name in found.values}

    def _routes(self, found: Result) -> Iterable[Route]:
        if isinstance(found, FoundRow):
            return [witness.route for witness in found.witnesses()]
        settings = self._settings
        return found.routes(settings.max_paths) if settings.all_paths else [found.route()]

    def _actions(self, found: Result) -> list[Acted]:
        routes = [found.route()] if isinstance(found, Found) else self._routes(found)
        return [acted for route in routes for acted in route.actions]

    def _witnesses(self, found: FoundRow) -> Iterator[Witness]:
        for witness in found.witnesses():
            steps = witness.route.steps
            if self._steps == "last" and len(steps) > 1:
                witness = witness._replace(route=Route(steps[-2].node, steps[-1:]))
            yield witness


def is_graph(query: AnyQuery) -> bool:
    """Whether its rows are the subjects, predicates and objects of triples."""
    return isinstance(query, PatternQuery) and query.form in (Form.CONSTRUCT, Form.DESCRIBE)


def has_actions(query: AnyQuery) -> bool:
    if not isinstance(query, PatternQuery):
        return acts(query.path)
    paths = (part.path for part in everything_in(query.pattern) if isinstance(part, PathPattern))
    return any(not isinstance(path, Variable) and acts(path) for path in paths)


def last_step(found: Found) -> Route:
    """From the node before the answer. It costs the same however long the path is."""
    node = found.ends[0]
    while node.parent is not None:
        if node.step is not None:
            return Route(node.parent.term, (node.step,))
        node = node.parent
    return Route(node.term, ())


def escaped(text: str) -> str:
    """JSON or N-Triples that means the same, and holds nothing for a terminal to obey."""
    if text.isprintable():
        return text
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def json_text(value: object) -> str:
    return escaped(_encode(value))
