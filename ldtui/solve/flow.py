"""How rows move: from step to step, the newest first, and without recursion.

A row belongs to a scope, which counts the work that may still give it rows. That is how an
OPTIONAL learns that there is no match, and a GROUP BY that it has everything.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from ldtui.rdf.terms import Term
from ldtui.solve.datasets import Dataset
from ldtui.solve.lookalikes import Lookalikes
from ldtui.solve.trails import Trail

Values: TypeAlias = dict[str, Term]
"""Never changed once it is in a row."""
Row: TypeAlias = tuple[Values, Trail]
Rows: TypeAlias = Iterator[Row | None]
"""None is a break in long work."""

_MOVES_AT_A_TIME = 32
_LONGEST_WAIT = 2_048
"""The moves that a row may spend in a batch that does not fill."""
_END: Any = object()


class Scope:
    __slots__ = ("data", "doubtful", "over", "owner", "parent", "pending", "row", "size", "state")

    def __init__(
        self, owner: Nest, row: Row, parent: Scope | None, data: Dataset | None, state: Any = None
    ) -> None:
        self.owner, self.row, self.parent = owner, row, parent
        self.data = data
        """What its patterns are matched in; None for the Web."""
        self.pending = 1
        self.over = False
        self.doubtful = False
        """Whether a failure may have cost it rows."""
        self.size = 0
        """How many rows it has gathered."""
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


class Step:
    """Takes rows one by one, and gives rows to the next step, at once or later."""

    next: Step

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.number = len(flow.steps)
        """Higher for the steps that a row comes to later."""
        self.waiting = self.given = 0
        flow.steps.append(self)

    def take(self, row: Row, scope: Scope) -> None:
        raise NotImplementedError

    def give(self, row: Row, scope: Scope) -> None:
        self.given += 1
        self.next.take(row, scope)

    def give_later(self, rows: Row | Rows, scope: Scope) -> None:
        scope.pending += 1
        self.flow.agenda.append((self, rows, scope))


class Nest(Step):
    """Runs inner steps in a scope of their own for each row that it takes."""

    inner: Step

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
        """Takes a row of the inner steps."""
        raise NotImplementedError

    def finish(self, own: Scope) -> Iterable[Row | None]:
        """The rows to give once the inner steps have no more."""
        return ()

    def ended(self, own: Scope) -> None:
        assert own.parent is not None
        self.waiting -= 1
        rows = iter(self.finish(own))
        own.parent.doubtful |= own.doubtful
        # This takes over the hold that `enter` put on the outer scope.
        self.flow.agenda.append((self, rows, own.parent))


class Sink(Step):
    """The last of a nest's inner steps."""

    def __init__(self, nest: Nest) -> None:
        self._collect = nest.collect

    def take(self, row: Row, scope: Scope) -> None:
        if not scope.over:
            self._collect(row, scope)


class Flow:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.agenda: list[tuple[Step, Row | Rows, Scope]] = []
        self.batches: dict[int, Callable[[], None]] = {}
        """By a step's number, what makes it work on the rows that it is saving up."""
        self.say: Callable[[str], None] = lambda text: None
        self.links_read = 0
        self.spellings: dict[Term, frozenset[Term]] = {}
        """All the IRIs of each thing that is known to have several."""
        self.proper: dict[Term, Term] = {}
        """For an IRI that its own description spells otherwise, that spelling."""
        self.lookalikes = Lookalikes()
        self._waited = 0

    def advance(self, *, flush: bool = True) -> bool:
        """Makes a few moves. False if there were none to make."""
        agenda = self.agenda
        if self.batches:
            self._waited += _MOVES_AT_A_TIME
            if (flush and not agenda) or (agenda and self._waited > _LONGEST_WAIT):
                # Under load the last batch goes first, since it is the nearest to an answer.
                self._waited = 0
                self.batches[(max if agenda else min)(self.batches)]()
                return True
        if not agenda:
            return False
        for _ in range(_MOVES_AT_A_TIME):
            step, rows, scope = agenda[-1]
            if not scope.is_live():
                agenda.pop()
            elif isinstance(rows, tuple):
                agenda.pop()
                step.give(rows, scope)
                scope.release()
            elif (row := next(rows, _END)) is None:
                break
            elif row is _END:
                agenda.pop()
                scope.release()
            else:
                step.give(row, scope)
            if not agenda:
                break
        return True

    def learn(self, term: Term, spelling: Term) -> None:
        self.proper[term] = spelling
        if not self.same(term, spelling):
            both = frozenset({*self.names_of(term), *self.names_of(spelling)})
            self.spellings.update(dict.fromkeys(both, both))

    def names_of(self, term: Term) -> Iterable[Term]:
        return self.spellings.get(term) or (term,)

    def same(self, term: Term, other: Term) -> bool:
        return term == other or other in self.spellings.get(term, ())

    def merged(self, values: Values, more: Values) -> Values | None:
        """None if they disagree."""
        for name, term in more.items():
            known = values.get(name, term)
            if known != term and not self.same(known, term):
                return None
        return more | values
