"""Joins on the Web that look before they choose an order, and choose again as they read.

A new plan starts over from memory, as a retry does, and gives only the rows not yet given.
"""

from collections.abc import Awaitable, Callable, Iterator
from dataclasses import replace
from functools import partial
from math import inf

from ldtui.execute.context import Context
from ldtui.execute.pipeline import Row, Scope
from ldtui.execute.rows import Joins
from ldtui.net.messages import FetchError
from ldtui.plan.costs import Facts
from ldtui.plan.observations import OWN_DOCUMENT
from ldtui.plan.planner import Plan, plan_for
from ldtui.plan.reorder import key_of
from ldtui.plan.rewrite import filter_constants
from ldtui.query import algebra
from ldtui.query.algebra import Link, Pattern
from ldtui.query.expression import is_volatile
from ldtui.query.parsed import Query
from ldtui.query.scope import everything_in, expressions_of
from ldtui.rdf.terms import RDF_TYPE, Term
from ldtui.schedule.events import Outlook, Stopped
from ldtui.schedule.source import Description
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.search.aliases import Lookup, lookup_queue
from ldtui.sources.endpoints.lane import EndpointLane
from ldtui.sources.endpoints.sparql_text import Fan
from ldtui.support.request_log import Permit

_MOST_LOOKS = 5
_MOST_COUNTS = 16
_MOST_COUNTED = 2_000
"""An endpoint stops counting there."""


class AdaptiveJoins(Joins):
    def __init__(self, query: Query, plan: Plan, context: Context, facts: Facts) -> None:
        super().__init__(query, plan, context)
        assert facts.seen is not None
        self._facts, self._seen = facts, facts.seen
        self._looks = lookup_queue(self.source)
        self._looked: set[Term] = set()
        self._unanswered = 0
        self._due = 1
        """The number of descriptions at which to choose again."""
        self._is_repeatable = _is_repeatable(query.pattern)
        self._from_filters = filter_constants(query.pattern)
        self._missing = inf
        self._reordered = 0
        self._count = self._counting(plan)

    def ending(self) -> Stopped | None:
        # A look may yet show an order that has no gap.
        return None if self._unanswered and self._is_over else super().ending()

    def take(self, window: Window, wanted: float) -> bool:
        self._missing = min(wanted, self._limit) - self._reported
        if self._count and not window.from_memory and not window.out_of_requests:
            if delay := self._count[0].delay():
                window.next_chance = delay
                return False
            window.start_job(*self._count)
            self._count, self._unanswered = None, self._unanswered + 1
        if self._unanswered and self._looks.take(window, lambda look: False):
            return True
        # A saved run may have been planned without a look.
        return (window.from_memory or not self._unanswered) and super().take(window, wanted)

    def process(self, task: Task, description: Description) -> Iterator[None]:
        is_look = isinstance(task, Lookup)
        if not is_look:
            yield from super().process(task, description)
        lane = self._seen.lane(task.term)
        if lane and not lane.knows_inverse and self.source.recall(task.term, OWN_DOCUMENT).whole:
            if not description.failures:
                self._seen.read[task.term] = None
        elif is_look:
            self._seen.paged.add(task.term)
        if is_look:
            task.close()
            self._answered()
        elif len(self._seen.read) >= self._due and not self._unanswered:
            self._due = 2 * len(self._seen.read)
            self._choose()

    def outlook(self) -> Outlook:
        return super().outlook()._replace(reordered=self._reordered)

    def _on_row(self, row: Row, own: Scope) -> None:
        """A constant that was taken from a FILTER is given as the data spells it."""
        if self._from_filters and (proper := self._context.aliases.proper):
            own_names = {term: proper[term] for term in self._from_filters if term in proper}
            row = {name: own_names.get(term, term) for name, term in row[0].items()}, row[1]
        super()._on_row(row, own)

    def _answered(self) -> None:
        self._unanswered -= 1
        if not self._unanswered:
            self._choose(after_looking=True)

    def _choose(self, *, after_looking: bool = False) -> None:
        if not self._may_start_over():
            return
        lines = enumerate(self._plan.lines)
        earlier = {key_of(line.pattern): (n, line.backwards) for n, line in lines if line.pattern}
        plan = plan_for(self.query, self._facts._replace(earlier=earlier))
        # With a LIMIT, the plan that is running may be nearer to its end than any is to all rows.
        given = self._reported + len(self._rows)
        at_this_rate = self._missing * len(self._seen.read) / given if given else inf
        if plan.obstacle or (given and at_this_rate <= plan.reads):
            return
        if self._look(plan):
            return
        # After a look, the tests that have queued for a read can be settled from memory.
        is_new = _order_of(plan) != _order_of(self._plan)
        if is_new or (after_looking and self._seen.read):
            self._reordered += is_new
            self._plan = plan
            self.report.gaps.forget_steps()
            self._start_over()
        elif after_looking:
            # The order stands, and its lines can now say why.
            self._plan = replace(self._plan, lines=plan.lines)

    def _may_start_over(self) -> bool:
        if self._executor.frontier.calls:
            return False
        # Under another plan, a row that has been given might come back under an alias.
        return not self._reported or (self._is_repeatable and not self._context.aliases.groups)

    def _look(self, plan: Plan) -> bool:
        """At the other constants, if that may close a gap or costs little beside what is due."""
        seen, home = self._seen, self._seen.home
        # No class's document lists the instances that lie in pods.
        is_in_pods = any(seen.owns_a_pod(term) for term, _ in plan.constants)
        terms = dict.fromkeys(
            term
            for term, link in plan.constants
            if (lane := seen.lane(term)) and not lane.knows_inverse
            if lane is home or (plan.may_miss_links and RDF_TYPE not in link.predicates)
            if not (is_in_pods and RDF_TYPE in link.predicates)
        )
        unread = [term for term in terms if term not in seen.read and term not in self._looked]
        unread = unread[: _MOST_LOOKS - len(self._looked)]
        for term in unread if plan.may_miss_links or plan.reads > 2 * len(unread) + 1 else ():
            self._looked.add(term)
            self._looks.add(Lookup(term, OWN_DOCUMENT))
            self._unanswered += 1
        return self._unanswered > 0

    def _counting(
        self, plan: Plan
    ) -> tuple[EndpointLane, Callable[[Permit], Awaitable[None]]] | None:
        """One request for the sizes of all the first steps, if an endpoint has a choice of them."""
        lane = self._seen.home
        steps = [step for step in plan.constants if self._seen.lane(step[0]) is lane]
        first = next((line for line in plan.lines if line.kind == "path"), None)
        may_be_large = first is not None and first.needs.looks(inverse=True)
        if not isinstance(lane, EndpointLane) or len(steps) < 2 or not may_be_large:
            return None
        return lane, partial(self._ask_for_counts, lane, steps[:_MOST_COUNTS])

    async def _ask_for_counts(
        self, lane: EndpointLane, steps: list[tuple[Term, Link]], permit: Permit
    ) -> None:
        fans = [Fan(term, None if s.negated else s.predicates, s.inverse) for term, s in steps]
        try:
            counts = await lane.count_links(fans, permit, most=_MOST_COUNTED)
        except FetchError as error:
            self.report.say(f"{lane.name} gave no counts, so the order is a guess: {error}")
        else:
            self._seen.counts = dict(zip(steps, counts, strict=True))
            self._seen.capped = _MOST_COUNTED
        finally:
            self._answered()


def _order_of(plan: Plan) -> list[tuple[str, bool]]:
    return [(line.text, line.backwards) for line in plan.lines]


def _is_repeatable(pattern: Pattern) -> bool:
    """Whether every order of its joins gives the same rows."""
    for part in everything_in(pattern):
        is_cut = isinstance(part, algebra.Slice) and (part is not pattern or part.offset)
        is_volatile_part = any(is_volatile(each.tree) for each in expressions_of(part))
        if is_cut or is_volatile_part or isinstance(part, algebra.Group | algebra.OrderBy):
            return False
    return True
