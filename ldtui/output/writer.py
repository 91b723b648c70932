"""What every output format has in common."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from ldtui.output.path_text import PathTerms, path_in
from ldtui.query.algebra import PathPattern
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.paths import acts
from ldtui.query.scope import everything_in
from ldtui.rdf.terms import XSD, Term, Triple, is_blank
from ldtui.schedule.events import Provisional
from ldtui.schedule.settings import Settings
from ldtui.search.counting import PathCounter, left_out_notice
from ldtui.search.node_tests import Acted
from ldtui.search.paths import Route
from ldtui.search.results import Result, Witness
from ldtui.support.text import UNPRINTABLE

Steps: TypeAlias = Literal["all", "last", "none"]
BlankWords: TypeAlias = Callable[[Term], str | None]
"""Says in words what a blank node is, if anything is known."""

_TRUE = f'"true"^^<{XSD}boolean>'
_encode = json.JSONEncoder(ensure_ascii=False).encode


class Writer:
    """The head, any number of batches and the tail make a well-formed file."""

    def __init__(
        self,
        query: Query,
        settings: Settings,
        labels: Mapping[Term, str] | None = None,
        steps: Steps = "all",
        blank_words: BlankWords = lambda term: None,
    ) -> None:
        """`labels` may grow, so long as a result's are in it by the time that it is written."""
        self._query = query
        self._settings = settings
        self._labels = labels
        self._steps = steps
        self._blank_words = blank_words
        self.left_out: str | None = None
        """What to tell the user, once an answer has had more paths than `max_paths`."""
        self._counter = PathCounter()
        self._variables = query.columns
        self._is_ask = query.is_ask
        self._has_rows = False
        self._mark = ""
        self._has_actions = has_actions(query)

    def head(self) -> str:
        return ""

    def batch(self, results: Sequence[Result]) -> str:
        self._has_rows |= bool(results)
        return "".join(map(self.row, results))

    def row(self, found: Result) -> str:
        raise NotImplementedError

    def provisional(self, offer: Provisional) -> str:
        """Marked as such; unless a format has a way of its own, in a column."""
        rows = (found for found in offer.results if isinstance(found, Result))
        mark = {self._mark: _TRUE}
        return self.batch([replace(found, values=found.values | mark) for found in rows])

    def add_provisional_column(self) -> None:
        """Call it before `head`. Final results leave the new column unbound."""
        name = "provisional"
        while name in self._variables:
            name += "_"
        self._variables = (*self._variables, name)
        self._mark = name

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
        terms = list(self._values(found).values())
        return [*terms, *(node for path in map(path_in, terms) if path for node in path.nodes)]

    def _nodes_of(self, routes: Iterable[Route]) -> list[Term]:
        return [term for each in routes for term in (each.start, *(s.node for s in each.steps))]

    def _label(self, term: Term) -> str | None:
        """A path's label names all its nodes, and a blank node's says what it is."""
        if path := path_in(term):
            return self._in_words(path)
        label = self._labels.get(term) if self._labels else None
        return label or (self._blank_words(term) if is_blank(term) else None)

    def _name(self, term: Term) -> str:
        return self._label(term) or self._query.names.name(term)

    def _in_words(self, path: PathTerms) -> str:
        return path.in_words(self._name, lambda link: self._query.names.step(link, False))

    def _values(self, found: Result) -> dict[str, Term]:
        return {name: found.values[name] for name in self._variables if name in found.values}

    def _routes(self, found: Result) -> Iterable[Route]:
        if self._settings.all_paths and found.ends:
            if self.left_out is None and self._is_capped(found):
                count, most = self._counter.count(found.ends), self._settings.max_paths
                self.left_out = left_out_notice(self._name(found.term), count, most)
            return found.routes(self._settings.max_paths)
        return [witness.route for witness in found.witnesses()]

    def _is_capped(self, found: Result) -> bool:
        most = self._settings.max_paths
        return self._settings.all_paths and 0 < most < self._counter.count(found.ends)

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
