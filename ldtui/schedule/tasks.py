"""What the scheduler runs: tasks, each of which waits for the description of one term."""

from itertools import count
from typing import ClassVar, NamedTuple, Protocol, TypeAlias, TypeVar

from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term

OPEN, TAKEN, CLOSED, SUSPENDED = range(4)
"""A task waits in an open list, is taken by the window, and is closed or opened again."""

Rank: TypeAlias = tuple[float, ...]


class Arrival(NamedTuple):
    """The link that led to a term, and the URL of the document that states it."""

    linked_from: Term
    predicate: Term
    document: str


class Task:
    __slots__ = ("serial", "status", "term")

    serial: int
    status: int
    term: Term
    can_fail_the_run: ClassVar[bool] = True
    """False if no answer rests on the description."""

    @property
    def needs(self) -> Needs:
        raise NotImplementedError

    @property
    def f(self) -> float:
        """No answer that it leads to has a shorter path."""
        return 0

    def arrival(self) -> Arrival | None:
        return None

    def take(self) -> None:
        self.status = TAKEN

    def close(self) -> None:
        self.status = CLOSED

    def suspend(self) -> None:
        """Open lists drop it, until it is opened and added again."""
        self.status = SUSPENDED

    def reopen(self) -> None:
        """Its owner has to put it back on an open list."""
        self.status = OPEN


class Read(Task):
    """Reads one description, apart from any search."""

    __slots__ = ("_needs",)

    def __init__(self, term: Term, needs: Needs) -> None:
        self.term, self._needs = term, needs
        self.serial, self.status = next_serial(), OPEN

    @property
    def needs(self) -> Needs:
        return self._needs


next_serial = count().__next__
"""Numbers the tasks in the order in which they are made."""

T = TypeVar("T", bound=Task)


class Order(Protocol[T]):
    """An open list. A task that is no longer open is dropped when it surfaces."""

    def add(self, task: T, /) -> None: ...

    def peek(self) -> T | None:
        """The best open task."""

    def drop(self) -> None:
        """Forgets the entry that `peek` gave."""

    def rank(self, task: T, /) -> Rank:
        """Compares the best tasks of two lists; the lower goes first."""
