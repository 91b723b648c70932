"""Keeps a thing with two IRIs from being two answers, or from being missed by a target or a FILTER.

The source decides which IRIs are one thing, and can only do so once it has read one of them. So
where an answer hangs on that, the term is looked up out of turn.
"""

from collections.abc import Callable, Container, Generator
from math import inf

from ldtui.query.algebra import NodeTest, Values
from ldtui.query.automaton import State, compile_path
from ldtui.query.expression import subtrees
from ldtui.query.needs import Needs
from ldtui.query.parsed import SinglePath
from ldtui.query.paths import ANY_LINK, has_loop, tests_in
from ldtui.query.scope import everything_in, expressions_of
from ldtui.rdf.aliases import Aliases, alias_key
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.lanes import ByLane
from ldtui.schedule.source import Description, Source
from ldtui.schedule.tasks import Read
from ldtui.search.astar import AStar, LowestFirst, Node
from ldtui.search.node_tests import Acted, NodeTests

_ANY_LINK_OUT = compile_path(ANY_LINK).states[0].needs


class Lookup(Read):
    __slots__ = ()
    can_fail_the_run = False


def lookup_queue(source: Source) -> ByLane[Lookup]:
    """First in, first out."""
    return ByLane(source, lambda: LowestFirst(lambda lookup: ()))


class AliasChecks:
    def __init__(self, search: AStar, source: Source, aliases: Aliases, path: SinglePath) -> None:
        self.lookups = lookup_queue(source)
        self.pending = 0
        self._search, self._aliases = search, aliases
        self._asked: set[Term] = set()
        self._answers: dict[int, Node] = {}
        self._target, self._is_closure = path.target, has_loop(path.path)
        self._put_off: dict[tuple[NodeTest, Term], None] = {}
        self._tests = search.tests
        if not source.local and (compared := _compared_iris(path)):
            search.tests = _OnceCompared(self._tests, compared, self._must_wait)
        self._from_target: State | None = None
        if self._target is not None and is_iri(self._target):
            automaton = search.automaton
            turned = automaton if automaton.one_way else automaton.reversed()
            ends = (turned.states[number] for number in turned.starts)
            self._from_target = next((state for state in ends if state.links), None)

    def others_among(self, term: Term, terms: Container[Term]) -> list[Term]:
        return [each for each in self._aliases.of(term) if each != term and each in terms]

    def doubts(self, answer: Node) -> bool:
        """Whether it looks like an earlier answer, and has to wait until both are read."""
        earlier = self._answers.setdefault(hash(alias_key(answer.term)), answer)
        if earlier is not answer and is_iri(answer.term):
            # Only a closure, which gives each thing once, reads terms for this alone.
            state = min(earlier.state, answer.state, key=lambda state: state.pathmax)
            if state.pathmax < inf or self._is_closure:
                needs = state.needs if state.pathmax < inf else _ANY_LINK_OUT
                self._look_up(earlier.term, needs)
                self._look_up(answer.term, needs)
        return self.pending > 0

    def note(self, term: Term, description: Description, born: list[Node]) -> None:
        """Takes each description that is read, with the nodes that it led to."""
        if description.spelling is not None:
            self._aliases.learn(term, description.spelling)
            if self._target is not None and self._aliases.same(term, self._target):
                self._search.aim_at(set(self._aliases.of(term)))
        if self._target is not None and self._from_target is not None:
            key = alias_key(self._target)
            for child in born:
                is_end = child.state.final and child.search is self._search
                if is_end and child.term != self._target and alias_key(child.term) == key:
                    self._look_up(child.term, self._from_target.needs)
            if not self._search.held:
                self._look_up(self._target, self._from_target.needs)

    def _look_up(self, term: Term, needs: Needs) -> None:
        if term not in self._asked:
            self._asked.add(term)
            self.pending += 1
            self.lookups.add(Lookup(term, needs.unasked()))

    def settle(self, lookup: Lookup, description: Description) -> None:
        spellings = (lookup.term, description.spelling or lookup.term)
        known = any(each.mentions(term) for each in description.documents for term in spellings)
        if description.whole or known:
            lookup.close()
            self.pending -= 1
        else:
            lookup.reopen()
            self.lookups.add(lookup)
        self.note(lookup.term, description, [])
        while self._put_off and not self.pending:
            self._judge(*self._put_off.popitem()[0])

    def _must_wait(self, test: NodeTest, term: Term, alike: list[Term]) -> bool:
        unsure = [each for each in alike if not self._aliases.same(each, term)]
        for each in (term, *unsure) if unsure else ():
            self._look_up(each, _ANY_LINK_OUT)
        if must_wait := bool(unsure and self.pending):
            self._put_off[test, term] = None
        return must_wait

    def _judge(self, test: NodeTest, term: Term) -> None:
        search = self._search
        for state in search.automaton.states if self._tests.holds(test, term) else ():
            for each, after in state.free_tests:
                if each is test and (node := search.seen[state.number].get(term)):
                    search.pass_late(node, search.automaton.states[after])


class _OnceCompared(NodeTests):
    """Fails a term for now if it looks like an IRI in the test, until both have been read."""

    def __init__(
        self,
        tests: NodeTests,
        compared: dict[NodeTest, dict[str, list[Term]]],
        must_wait: Callable[[NodeTest, Term, list[Term]], bool],
    ) -> None:
        self._tests, self._compared, self._must_wait = tests, compared, must_wait

    def holds(self, test: NodeTest, term: Term) -> bool:
        alike = test in self._compared and self._compared[test].get(alias_key(term))
        return not (alike and self._must_wait(test, term, alike)) and self._tests.holds(test, term)

    def run(self, test: NodeTest, term: Term, about: Description) -> Generator[None, None, bool]:
        return self._tests.run(test, term, about)

    def act(self, action: NodeTest, term: Term, about: Description) -> Generator[None, None, Acted]:
        return self._tests.act(action, term, about)


def _compared_iris(path: SinglePath) -> dict[NodeTest, dict[str, list[Term]]]:
    """Those in each test's expressions and VALUES, by the key that their aliases share."""
    compared: dict[NodeTest, dict[str, list[Term]]] = {}
    for test in tests_in(path.path):
        for part in everything_in(test.pattern):
            named: list[object] = [t for each in expressions_of(part) for t in subtrees(each.tree)]
            named += [term for row in part.rows for term in row] if isinstance(part, Values) else []
            for term in named:
                if isinstance(term, str) and is_iri(term):
                    compared.setdefault(test, {}).setdefault(alias_key(term), []).append(term)
    return compared
