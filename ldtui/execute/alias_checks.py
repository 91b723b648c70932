"""One thing under two IRIs. Only the source can say so, and only once it has read one of them."""

from collections.abc import Callable, Iterator

from ldtui.execute.frontier import Frontier, OwnedRead
from ldtui.query.automaton import compile_path
from ldtui.query.paths import ANY_LINK
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.support.notices import Caveat

_ANY_LINK_OUT = compile_path(ANY_LINK).states[0].needs


class _Lookup(OwnedRead):
    __slots__ = ()
    can_fail_the_run = False


class Comparison:
    """Reads IRIs that look alike, so that the run learns whether they are one thing."""

    def __init__(
        self,
        frontier: Frontier,
        operator_number: int,
        terms: tuple[Term, ...],
        then: Callable[[], None],
    ) -> None:
        self.serial, self.operator_number = next(frontier.serials), operator_number
        self.set_aside: list[Task] = []
        self.frontier, self._then, self._unread = frontier, then, len(terms)
        for term in terms:
            frontier.lanes.add(_Lookup(self, term, _ANY_LINK_OUT))

    def is_wanted(self) -> bool:
        return True

    def has_enough(self, task: Task, rows: float) -> bool:
        return rows <= 0

    def process(self, task: Task, description: Description) -> Iterator[None]:
        if not self.frontier.settle(task, description):
            return iter(())
        context = self.frontier.context
        context.aliases.read.add(task.term)
        self._unread -= 1
        if description.unreadable:
            context.report.say(
                Caveat(
                    f"{task.term} could not be read, so it counts as another thing than the IRIs "
                    "that differ from it only in spelling."
                )
            )
        if not self._unread:
            self._then()
        return iter(())
