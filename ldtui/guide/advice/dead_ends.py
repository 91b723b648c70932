"""Finds the steps of a path that led nowhere, and says what was there instead."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from ldtui.guide.advice.edits import Cure, QueryText
from ldtui.guide.advice.likeness import Guess, Mistake, guesses
from ldtui.guide.budget import RequestBudget
from ldtui.guide.labels import LABEL_PREDICATES, predicate_labels
from ldtui.guide.pacing import paced
from ldtui.guide.survey import Survey, survey
from ldtui.guide.trace import Trace
from ldtui.query.algebra import Link, NodeTest
from ldtui.query.automaton import Automaton, Letter, State
from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term, is_literal
from ldtui.schedule.events import Gap
from ldtui.schedule.source import Source
from ldtui.session import Session
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_MOST_STEPS = 3
_LINKS_LISTED = 6


class Advice(NamedTuple):
    text: str
    cure: Cure | None = None


class Outcome(Enum):
    EMPTY = auto()
    THIN = auto()
    """The answers are no more than the starts."""
    PLENTY = auto()
    """Only a typing error is worth a word, and nothing is worth a request."""


@dataclass
class DeadEnds:
    session: Session
    home: Web | LocalData
    source: Source
    """What describes the nodes: `home`, or the endpoint that the query was sent to."""
    budget: RequestBudget
    text: QueryText
    trace: Trace
    compiled: Callable[[Query], Automaton | None]
    """The same path's automaton in a changed query."""
    origin: str = ""
    """What to call the starts, if they are a variable's values."""
    variable: str = ""
    """What to call the step, if the predicate is a variable."""
    gaps: Sequence[Gap] = ()

    async def advice(self, outcome: Outcome) -> list[Advice]:
        trace, ways = self.trace, self._ways()
        anywhere = {letter for _, letter in trace.taken}
        moving = {number for number, _ in trace.taken}
        dead = [
            (state, letter)
            for state in trace.automaton.states
            if state.number in ways and trace.tried[state.number]
            for letter in trace.untaken(state)
            if outcome is not Outcome.PLENTY or letter not in anywhere
        ]
        dead.sort(
            key=lambda each: (
                outcome is Outcome.THIN and each[0].number in moving,
                self._left(*each),
            )
        )
        found: dict[Letter, Advice] = {}
        for state, letter in dead[:_MOST_STEPS]:
            is_cause = outcome is not Outcome.PLENTY and state is dead[0][0]
            there = await survey(
                self.source, trace.tried[state.number], self.budget.part(2 if is_cause else 0)
            )
            advice = await self._on(state, letter, ways[state.number], there, is_cause)
            if advice.cure or (is_cause and not found):
                found.setdefault(letter, advice)
        return sorted(found.values(), key=lambda advice: advice.cure is None)

    def _left(self, state: State, letter: Letter) -> float:
        """How many steps an answer would still have been away."""
        return min(
            self.trace.automaton.states[to].distance for on, to in state.moves if on == letter
        )

    def _ways(self) -> dict[int, list[Letter]]:
        """For each state that was reached, the fewest moves that took a node there."""
        automaton = self.trace.automaton
        ways: dict[int, list[Letter]] = {number: [] for number in automaton.starts}
        for number in (queue := list(ways)):
            for letter, to in automaton.states[number].moves:
                if to not in ways and (number, letter) in self.trace.taken:
                    ways[to] = [*ways[number], letter]
                    queue.append(to)
        return ways

    async def _on(
        self, state: State, letter: Letter, way: list[Letter], there: Survey, is_cause: bool
    ) -> Advice:
        nodes = self._nodes(state, way)
        if isinstance(letter, NodeTest):
            return await self._on_test(letter, nodes, state, there, is_cause)
        predicates = [use.predicate for use in there.uses]
        labels = await predicate_labels(
            self.session, self.home, predicates, RequestBudget(most=0), there.nodes
        )
        meant, cure = await self._cure(state, letter, way, there, labels, is_cause) or (None, None)
        step = self.variable or self._name(letter)
        if not self.text.is_written(letter):
            step = f"{self._name(letter.turned())}, followed backwards,"
        said = [f"The step {step} found nothing at {nodes}."]
        if cure:
            said.append(f"Did you mean {cure.label}?")
        if all(map(is_literal, self.trace.tried[state.number])) and not letter.inverse:
            said.append("No link leads out of a literal.")
        else:
            said.append(self._found_there(there, labels, meant))
        return Advice(" ".join(filter(None, said)), cure)

    async def _cure(
        self,
        state: State,
        link: Link,
        way: list[Letter],
        there: Survey,
        labels: dict[Term, str],
        is_cause: bool,
    ) -> tuple[Term, Cure] | None:
        if link.negated or link.any_subject:
            return None
        # With nothing seen there, a name that is nearly a label's can still be mended.
        offered = [use[:2] for use in there.uses] or [(each, False) for each in LABEL_PREDICATES]
        sure = bool(there.uses) and self._tried_all(state)
        async for typed in paced(link.predicates):
            for guess in guesses(typed, link.inverse, offered, labels):
                meant = Link(frozenset({guess.predicate}), link.inverse != guess.turned)
                if state.successors(guess.predicate, meant.inverse):
                    continue
                if link.inverse and self._is_gap_instead(typed, guess):
                    continue
                if not (is_cause and there.uses) and not _is_typo(typed, guess, sure):
                    break
                async for cure, query in self.text.tried(self.text.with_guess(typed, guess)):
                    if (changed := self.compiled(query)) and _allows(changed, [*way, meant]):
                        return guess.predicate, cure
        return None

    def _is_gap_instead(self, typed: Term, guess: Guess) -> bool:
        """Where incoming links go unlisted, outgoing ones are no sign that those were meant."""
        return (
            guess.turned
            and any(gap.step == f"^{typed}" for gap in self.gaps)
            and (guess.mistake is not Mistake.SPELLING)
        )

    async def _on_test(
        self, test: NodeTest, nodes: str, state: State, there: Survey, is_cause: bool
    ) -> Advice:
        said = f"Nothing passed the test {test.label.removesuffix(']').strip()} at {nodes}."
        offered = [use[:2] for use in there.uses]
        for inverse in (False, True):
            async for typed in paced(sorted(test.needs.predicates(inverse) or ())):
                for guess in guesses(typed, inverse, offered, {})[:1]:
                    if inverse and self._is_gap_instead(typed, guess):
                        continue
                    cures = self.text.with_guess(typed, guess)
                    if cure := await self._without(test, cures):
                        listed = self._found_there(there, {})
                        return Advice(f"{said} Did you mean {cure.label}? {listed}", cure)
        read = [use for use in there.uses if use.predicate in (test.predicates or ())]
        if read:
            values = (f"{self.text.step(*use[:2])} {self.text.term(use.example)}" for use in read)
            seen = f"One of them has {' and '.join(values)}."
        elif test.reads_triples:
            seen = self._found_there(there, {})
        else:
            seen = f"One of them is {self.text.term(self.trace.tried[state.number][0])}."
        cure = await self._without(test, self.text.without_a_test()) if is_cause else None
        return Advice(f"{said} {seen}".strip(), cure)

    async def _without(self, test: NodeTest, cures: Iterable[Cure]) -> Cure | None:
        """The first that changes this test, and no link and no other test."""
        kept = _letters(self.trace.automaton) - {test}
        async for cure, query in self.text.tried(cures):
            changed = self.compiled(query)
            if changed and test not in _letters(changed) and kept <= _letters(changed):
                return cure
        return None

    def _tried_all(self, state: State) -> bool:
        trace = self.trace
        return trace.whole and len(trace.tried[state.number]) == len(trace.seen[state.number])

    def _nodes(self, state: State, way: list[Letter]) -> str:
        tried, seen = self.trace.tried[state.number], self.trace.seen[state.number]
        links = [self._name(letter) for letter in way if isinstance(letter, Link)]
        all_of_them = self._tried_all(state)
        if not links and not self.origin and len(seen) == 1:
            return self.text.term(tried[0])
        if len(tried) == 1 and all_of_them:
            some = self.text.term(tried[0])
        else:
            count = f"{len(tried):,} nodes" if len(tried) > 1 else "1 node"
            some = f"the {count}" if all_of_them else f"the {count} tried"
        if links:
            return (
                f"{some}{',' * (len(tried) == 1 or not all_of_them)} reached by {'/'.join(links)}"
            )
        return f"{some} for {self.origin}" if self.origin else some + " reached" * all_of_them

    def _found_there(
        self, there: Survey, labels: dict[Term, str], first: Term | None = None
    ) -> str:
        if not there.uses:
            if there.failures:
                return f"What is there could not be read: {there.failures[0].reason}."
            return "Nothing at all is stated there." if there.nodes else ""
        listed = [
            " ".join(filter(None, (self.text.step(*use[:2]), _quoted(labels.get(use.predicate)))))
            for use in sorted(there.uses, key=lambda use: use.predicate != first)[:_LINKS_LISTED]
        ]
        more = len(there.uses) - len(listed)
        return f"Found there: {', '.join(listed)}{f' and {more:,} more' if more else ''}."

    def _name(self, link: Link) -> str:
        steps = "|".join(self.text.step(each, link.inverse) for each in sorted(link.predicates))
        return "~" * link.any_subject + (f"!({steps})" if link.negated else steps)


def _quoted(label: str | None) -> str:
    return f"({label})" if label else ""


def _is_typo(typed: Term, guess: Guess, sure: bool) -> bool:
    """An alternative that matches nothing, or a chain that has ended, is seldom a mistake."""
    if guess.mistake is Mistake.SPELLING:
        return guess.distance <= 0.2 and typed not in LABEL_PREDICATES
    return guess.mistake in (Mistake.SCHEME, Mistake.PREFIX) and sure


def _letters(automaton: Automaton) -> set[Letter]:
    return {letter for state in automaton.states for letter, _ in state.moves}


def _allows(automaton: Automaton, letters: Sequence[Letter]) -> bool:
    numbers = set(automaton.starts)
    for letter in letters:
        numbers = {to for n in numbers for on, to in automaton.states[n].moves if on == letter}
    return bool(numbers)
