"""What a run drives: one search, many, or anything else that reads descriptions to find answers."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, Protocol

from ldtui.rdf.terms import Term
from ldtui.schedule.events import Outlook, Stopped
from ldtui.schedule.source import Description, Source
from ldtui.schedule.window import Window
from ldtui.search.astar import Node


class Lookup(Node):
    """A node that is read and not expanded. No answer rests on it, so it cannot fail the run."""

    __slots__ = ()


class Work(Protocol):
    @property
    def query(self) -> Any:
        """A Query, whose answers are Found, or a PatternQuery, whose answers are FoundRow."""

    @property
    def source(self) -> Source: ...

    @property
    def links_read(self) -> int:
        """What the limit on triples counts in local data."""

    def begin(self, say: Callable[[str], None]) -> None:
        """`say` takes its notices."""

    def answer(self, totals: Callable[[], tuple[int, int, int, float]]) -> Any:
        """The next one that is certain. `totals` gives its rank, requests, cost and seconds."""

    def ending(self) -> Stopped | None:
        """Why no more answers will come, once that is so."""

    def take(self, window: Window, wanted: float) -> bool:
        """Hands the window a node, towards `wanted` answers in all. False if it has to wait."""

    def expand(self, node: Node, description: Description) -> Iterator[None]: ...

    def retry(self, failed: list[Node]) -> None: ...

    def reached(self) -> Sequence[Collection[Term]]:
        """The terms seen at each stage, if it keeps them."""

    def outlook(self) -> Outlook: ...
