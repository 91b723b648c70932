"""Evaluates [ASK], [ACT] and one path's FILTERs, by running their subplans on a node's triples."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence
from copy import copy
from fractions import Fraction
from functools import lru_cache
from itertools import chain, repeat
from time import monotonic

from ldtui.execute.context import Context, Values
from ldtui.execute.datasets import Pile
from ldtui.execute.executor import Executor
from ldtui.execute.link_tests import Unpriced, cost_in, ends_read, unread_annotation
from ldtui.execute.pipeline import Row, Scope
from ldtui.expressions.errors import MOST_SECONDS
from ldtui.plan.costs import Facts
from ldtui.plan.planner import Plan, plan_for_test
from ldtui.query.algebra import THE_NODE, LinkTest, NodeTest, is_hidden
from ldtui.query.degree import MaxDegree
from ldtui.query.needs import Needs
from ldtui.rdf.annotations import annotations
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, plain_value
from ldtui.schedule.settings import Settings
from ldtui.schedule.source import Description
from ldtui.schedule.work import Report
from ldtui.search.node_tests import Acted, Described, NodeTests
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Failure

_MOST_PILES = 8


class PlannedTests(NodeTests):
    def __init__(self, plan: Plan, context: Context) -> None:
        # What a test reads does not count towards the limit on triples.
        self._plan, self._context = plan, copy(context)
        self._executors = {
            test: Executor(
                subplan, self._context, _keep_least if _is_cost(test) else _stop_at_first
            )
            for test, subplan in plan.tests.items()
            if not test.is_action
        }
        self._passed_on_a_part: set[tuple[NodeTest, Term]] = set()
        self._acted_on_a_part: set[tuple[NodeTest, Term]] = set()
        self._acted: dict[tuple[NodeTest, Term], Acted] = {}
        self._outcomes: dict[NodeTest, dict[object, dict[Term, bool]]] = {
            test: defaultdict(dict) for test in plan.tests
        }
        self._piles: dict[tuple[NodeTest, Sequence[Document]], Pile] = {}
        self._nothing = Pile()
        self._unpriced = Unpriced(context.report)

    def holds(self, test: NodeTest, term: Term, documents: Sequence[Document] = ()) -> bool:
        steps, due = self._matches(test, term, documents), monotonic() + 2 * MOST_SECONDS
        try:
            while next(steps) is None and monotonic() < due:
                pass
        except StopIteration as end:
            return bool(end.value)
        steps.close()
        self._context.report.fail(
            Failure(test.label, "it takes too long at one node"), lasting=True
        )
        return False

    def run(self, test: NodeTest, term: Term, about: Description) -> Generator[None, None, bool]:
        if about.unreadable:
            return False
        known = self._outcomes[test][self._graphs_of(about)]
        # A retry may add to a description that has failures.
        if term not in known or about.failures:
            passed = yield from self._matches(test, about.spelling or term, about.documents)
            if not passed and (test, term) in self._passed_on_a_part:
                reason = f"it passed {test.label} before the retry, and fails it after"
                self._context.report.fail(Failure(plain_value(term), reason), lasting=True)
            if about.failures:
                self._passed_on_a_part.update([(test, term)] * passed)
                return passed
            known[term] = passed
        return known[term]

    def unread(
        self, test: LinkTest, link: Triple, described: list[Described], at: str
    ) -> tuple[Term, Needs] | None:
        source = self._context.source
        return None if source.local else unread_annotation(source, test, link, described, at)

    def cross(
        self, test: LinkTest, link: Triple, described: list[Described]
    ) -> Generator[None, None, float | Fraction | None]:
        pile = Pile()
        ways = [way for way in (False, True) if test.steps > 1 or test.needs.looks(way)]
        # A hub's triples are many, so those of an end that the test does not read are left out.
        for (term, about), is_read in zip(
            described, chain(ends_read(test), repeat(True)), strict=False
        ):
            for document in about.documents:
                part: Iterable[Triple] = document
                if document.pooled:
                    own = (
                        document.about(about.spelling or term, ways, test.steps) if is_read else ()
                    )
                    part = chain(own, annotations(document, link))
                yield from pile.add(document, part, test.predicates)
        terms = [about.spelling or term for term, about in described[:2]]
        names = ("node", "from") if test.turned else ("from", "node")
        executor = self._executors[test]
        scope = executor.feed(dict(zip(names, terms, strict=True)), pile)
        yield from executor.to_the_end(scope)
        if not test.is_cost:
            return 0 if scope.state else None
        cost: float | Fraction | None = scope.state
        if cost is None:
            self._unpriced.add(link)
        return cost

    def act(self, action: NodeTest, term: Term, about: Description) -> Generator[None, None, Acted]:
        is_mended = (action, term) in self._acted_on_a_part and not about.failures
        if (action, term) not in self._acted or is_mended:
            self._acted_on_a_part ^= {(action, term)} if is_mended or about.failures else set()
            rows: list[Values] = []
            if not about.unreadable:
                node, plan = about.spelling or term, self._plan.tests[action]
                pile = yield from self._pile(action, node, about.documents)
                executor = Executor(
                    plan, self._context, lambda row, _: rows.append(row[0]), given={THE_NODE: node}
                )
                yield from executor.to_the_end(executor.feed({}, pile))
            shown = ({name: t for name, t in row.items() if not is_hidden(name)} for row in rows)
            self._acted[action, term] = Acted(term, tuple(shown))
            self._context.report.on_action(self._acted[action, term])
        return self._acted[action, term]

    def _graphs_of(self, about: Description) -> object:
        """One node has other triples in each graph, of local data or of an endpoint."""
        if self._context.source.local:
            return about.documents
        return next((each.url for each in about.documents if each.pooled), None)

    def _matches(
        self, test: NodeTest, term: Term, documents: Sequence[Document]
    ) -> Generator[None, None, bool]:
        if isinstance(test, MaxDegree):
            return self._context.settings.through_hubs or test.admits(term, documents)
        executor = self._executors[test]
        pile = (yield from self._pile(test, term, documents)) if documents else self._nothing
        own = executor.feed({test.variable: term}, pile)
        yield from executor.to_the_end(own)
        return bool(own.state)

    def _pile(
        self, test: NodeTest, term: Term, documents: Sequence[Document]
    ) -> Generator[None, None, Pile]:
        """All that the test may see: a document whole, but of a file or a reply the node's part."""
        if pile := self._piles.get((test, documents)):
            return pile
        pile, wanted = Pile(), test.predicates
        directions = [way for way in (False, True) if test.steps > 1 or test.needs.looks(way)]
        for document in documents:
            triples = document.about(term, directions, test.steps) if document.pooled else document
            yield from pile.add(document, triples, wanted)
        # The hash IRIs of one large document are tested one after another.
        if not any(document.pooled for document in documents):
            if len(self._piles) >= _MOST_PILES:
                del self._piles[next(iter(self._piles))]
            self._piles[test, documents] = pile
        return pile


def passes(test: NodeTest, term: Term, documents: Sequence[Document]) -> bool:
    """Outside any run, and so with no notice of errors."""
    tests = _alone(test)
    return tests is not None and tests.holds(test, term, tuple(documents))


@lru_cache(maxsize=8)
def _alone(test: NodeTest) -> PlannedTests | None:
    try:
        plan = Plan(tests={test: plan_for_test(test, Facts())})
    except LdtuiError:
        return None
    return PlannedTests(plan, Context(LocalData(()), Settings(), Report()))


def _stop_at_first(_: Row, own: Scope) -> None:
    own.state = True
    own.end()


def _is_cost(test: NodeTest) -> bool:
    return isinstance(test, LinkTest) and test.is_cost


def _keep_least(row: Row, own: Scope) -> None:
    cost = cost_in(row[0].get("cost"))
    if cost is not None and (own.state is None or cost < own.state):
        own.state = cost
