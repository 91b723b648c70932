"""How rows move: from operator to operator, the newest first, and without recursion.

A row belongs to a scope, which counts the work that may still give it rows. That is how an
OPTIONAL learns that there is no match, and a GROUP BY that it has everything.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from time import monotonic
from typing import Any, TypeAlias

from ldtui.execute.batch import Batch
from ldtui.execute.context import Context, Values
from ldtui.execute.datasets import Dataset
from ldtui.execute.frontier import Frontier
from ldtui.execute.provenance import Provenance
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term

Row: TypeAlias = tuple[Values, Provenance]
Rows: TypeAlias = Iterator[Row | None]
"""None is a break in long work."""
Batches: TypeAlias = Iterator[Batch | None]
_Given: TypeAlias = Row | Iterator[Row | Batch | None]

_MOVES_AT_A_TIME = 32
_SECONDS_AT_A_TIME = 0.005
_END: Any = object()


class Scope:
    __slots__ = (
        "at",
        "bytes",
        "data",
        "incomplete",
        "over",
        "owner",
        "parent",
        "pending",
        "row",
        "size",
        "state",
    )

    def __init__(
        self,
        owner: Correlated,
        row: Row,
        parent: Scope | None,
        data: Dataset | None,
        state: Any = None,
    ) -> None:
        self.owner, self.row, self.parent = owner, row, parent
        self.data = data
        """What its patterns are matched in; None for the Web."""
        self.at: str = parent.at if parent else ""
        """On the Web, what its steps' `Needs.at` is."""
        self.pending = 1
        self.over = False
        self.incomplete = False
        """Whether a failure may have cost it rows."""
        self.size = 0
        """How many rows it has gathered."""
        self.bytes = 0
        """The memory that it holds."""
        self.state = state

    def is_live(self) -> bool:
        return not self.over and (self.parent is None or self.parent.is_live())

    def release(self) -> None:
        self.pending -= 1
        if not self.pending:
            self.end()

    def end(self) -> None:
        """Whatever work is left in it is dropped as it comes up."""
        if not self.over:
            self.over = True
            self.owner.ended(self)


class Operator:
    """Takes rows one by one, and gives rows to the next operator, at once or later."""

    next: Operator

    def __init__(self, pipeline: Pipeline, planned: object = None) -> None:
        self.pipeline, self.context = pipeline, pipeline.context
        self.say = self.context.report.say
        self.number = len(pipeline.operators)
        """Higher for the operators that a row comes to later."""
        self.waiting = self.given = 0
        pipeline.operators.append(self)

    def take(self, row: Row, scope: Scope) -> None:
        raise NotImplementedError

    def give(self, row: Row, scope: Scope) -> None:
        self.given += 1
        self.next.take(row, scope)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        """False if it would rather have the rows one by one."""
        return False

    def give_batch(self, batch: Batch, scope: Scope) -> None:
        if batch.size and self.next.take_batch(batch, scope):
            self.given += batch.size
        elif batch.size:
            self.give_later(batch.rows(), scope)

    def give_later(self, rows: _Given, scope: Scope) -> None:
        scope.pending += 1
        self.pipeline.agenda.append((self, rows, scope))


class Correlated(Operator):
    """Runs a subplan in a scope of their own for each row that it takes."""

    inner: Operator

    def take(self, row: Row, scope: Scope) -> None:
        self.enter(row, row, scope)

    def enter(self, row: Row, inner_row: Row, scope: Scope, state: object = None) -> None:
        self.begin(Scope(self, row, scope, scope.data, state), inner_row)

    def begin(self, own: Scope, inner_row: Row) -> None:
        assert own.parent is not None
        own.parent.pending += 1
        self.waiting += 1
        self.inner.take(inner_row, own)
        own.release()

    def collect(self, row: Row, own: Scope) -> None:
        """Takes a row of the inner operators."""
        raise NotImplementedError

    def collect_batch(self, batch: Batch, own: Scope) -> bool:
        return False

    def hold(self, own: Scope, size: int, holder: str) -> None:
        """Counts memory that is kept until the scope ends."""
        own.bytes += size
        self.context.memory.hold(size, holder)

    def finish(self, own: Scope) -> Iterable[Row | Batch | None]:
        """The rows to give once the inner operators have no more."""
        return ()

    def ended(self, own: Scope) -> None:
        assert own.parent is not None
        self.waiting -= 1
        self.context.memory.held -= own.bytes
        rows = iter(self.finish(own))
        own.parent.incomplete |= own.incomplete
        # This takes over the hold that `enter` put on the outer scope.
        self.pipeline.agenda.append((self, rows, own.parent))


class Sink(Operator):
    """The end of a subplan."""

    def __init__(self, owner: Correlated) -> None:
        self._collect, self._collect_batch = owner.collect, owner.collect_batch

    def take(self, row: Row, scope: Scope) -> None:
        if not scope.over:
            self._collect(row, scope)

    def take_batch(self, batch: Batch, scope: Scope) -> bool:
        return scope.over or self._collect_batch(batch, scope)


class Pipeline:
    """The running operators of one plan, and the rows that wait to move between them."""

    def __init__(self, context: Context) -> None:
        self.context, self.frontier = context, Frontier(context)
        self.operators: list[Operator] = []
        self.agenda: list[tuple[Operator, _Given, Scope]] = []
        self.compared: set[str] = set()
        """The variables that an operator compares, whose values are checked for aliases first."""
        self.matched: set[str | None] = set()
        """The variables at the far ends of its patterns."""
        self.documents: dict[Term, Document] = {}
        """Those that DOCUMENTS has reached, by name."""
        self.is_abandoned = False

    def will_compare(self, variables: Iterable[str], constants: Iterable[Term] = ()) -> None:
        self.compared.update(variables)
        for term in () if self.context.source.local else constants:
            self.context.aliases.suspects(term)

    def advance(self) -> bool:
        """Makes a few moves. False if there were none to make."""
        agenda, due = self.agenda, monotonic() + _SECONDS_AT_A_TIME
        if not agenda:
            return False
        for _ in range(_MOVES_AT_A_TIME):
            operator, rows, scope = agenda[-1]
            if not scope.is_live():
                agenda.pop()
            elif isinstance(rows, tuple):
                agenda.pop()
                operator.give(rows, scope)
                scope.release()
            elif (row := next(rows, _END)) is None:
                break
            elif row is _END:
                agenda.pop()
                scope.release()
            elif isinstance(row, Batch):
                operator.give_batch(row, scope)
            else:
                operator.give(row, scope)
            if not agenda or monotonic() > due:
                break
        return True
