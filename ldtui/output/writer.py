"""What every output format has in common."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, TypeAlias

from ldtui.query.algebra import PathPattern
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.paths import acts
from ldtui.query.scope import everything_in
from ldtui.rdf.terms import Term, Triple
from ldtui.schedule.settings import Settings
from ldtui.search.node_tests import Acted
from ldtui.search.paths import Route
from ldtui.search.results import Result, Witness
from ldtui.support.text import UNPRINTABLE

Steps: TypeAlias = Literal["all", "last", "none"]

_encode = json.JSONEncoder(ensure_ascii=False).encode


class Writer:
    """The head, any number of batches and the tail make a well-formed file."""

    def __init__(
        self,
        query: Query,
        settings: Settings,
        labels: Mapping[Term, str] | None = None,
        steps: Steps = "all",
    ) -> None:
        """`labels` may grow, so long as a result's are in it by the time that it is written."""
        self._query = query
        self._settings = settings
        self._labels = labels
        self._steps = steps
        self._variables = query.columns
        self._is_ask = query.is_ask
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
        return {name: found.values[name] for name in self._variables if name in found.values}

    def _routes(self, found: Result) -> Iterable[Route]:
        if self._settings.all_paths and found.ends:
            return found.routes(self._settings.max_paths)
        return [witness.route for witness in found.witnesses()]

    def _actions(self, found: Result) -> list[Acted]:
        return [acted for witness in found.witnesses() for acted in witness.route.actions]

    def _witnesses(self, found: Result) -> Iterator[Witness]:
        for witness in found.witnesses():
            steps = witness.route.steps
            if self._steps == "last" and len(steps) > 1:
                witness = witness._replace(route=Route(steps[-2].node, steps[-1:]))
            yield witness


def has_actions(query: Query) -> bool:
    paths = (part.path for part in everything_in(query.pattern) if isinstance(part, PathPattern))
    return any(not isinstance(path, Variable) and acts(path) for path in paths)


def last_step(found: Result) -> Route:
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
