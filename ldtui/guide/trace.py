"""How far a path gets: read off a run, or found by following it with a few nodes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING

from ldtui.guide.asking import endpoint_at, rows_from, spelt
from ldtui.guide.budget import RequestBudget, SpentError
from ldtui.guide.pacing import paced
from ldtui.guide.survey import MOST_NODES, links_in, spread
from ldtui.net.messages import FetchError
from ldtui.query.algebra import Link, NodeTest
from ldtui.query.automaton import Automaton, Letter, State
from ldtui.rdf.terms import Term, is_literal, plain_value
from ldtui.schedule.source import Description, Source
from ldtui.support.request_log import Failure

if TYPE_CHECKING:
    from ldtui.sources.endpoints.lane import EndpointLane

_MOST_SEEN = 2_000
_ROWS_FOR_A_LINK = 100
_NODES_IN_A_QUERY = 20
_NODES_FETCHED = 2
_FETCHES_IN_A_STATE = 2


@dataclass
class Trace:
    automaton: Automaton
    seen: Sequence[Collection[Term]]
    """For each state, the nodes that got there."""
    tried: list[list[Term]]
    """For each state, nodes whose links are known: all of them, if some move was never taken."""
    taken: set[tuple[int, Letter]] = field(default_factory=set)
    whole: bool = True
    """False if there may be more nodes than those seen."""
    failures: list[Failure] = field(default_factory=list)

    def ends(self) -> list[Term]:
        finals = (self.seen[state.number] for state in self.automaton.states if state.final)
        return list(dict.fromkeys(term for terms in finals for term in terms))

    def untaken(self, state: State) -> list[Letter]:
        letters = dict.fromkeys(letter for letter, _ in state.moves)
        return [letter for letter in letters if (state.number, letter) not in self.taken]


async def trace_of_run(
    source: Source, automaton: Automaton, seen: Sequence[Collection[Term]], most_tried: int | None
) -> Trace:
    """From memory alone. It leaves a state as soon as each of its moves has been seen taken."""
    trace = Trace(automaton, seen, [[] for _ in seen])
    for state in automaton.states:
        untaken = trace.untaken(state)
        # A paused run may go on during a break, so this works on a copy.
        async for term in paced(list(islice(seen[state.number], most_tried))):
            if not untaken:
                break
            description = source.recall(term, state.needs)
            if _is_known(description):
                trace.tried[state.number].append(term)
            for letter in untaken:
                if any(_beyond(letter, term, description)):
                    trace.taken.add((state.number, letter))
                    untaken = trace.untaken(state)
    return trace


async def trace_by_sample(
    source: Source, automaton: Automaton, starts: Iterable[Term], budget: RequestBudget
) -> Trace:
    """Goes through memory, and fetches a few nodes only where that does not show the way on."""
    return await _Sampler(source, automaton, budget).traverse(starts)


class _Sampler:
    def __init__(self, source: Source, automaton: Automaton, budget: RequestBudget) -> None:
        self._source, self._budget = source, budget
        self._seen: list[dict[Term, None]] = [{} for _ in automaton.states]
        self._waiting: list[dict[Term, None]] = [{} for _ in automaton.states]
        self._fetches = [0] * len(automaton.states)
        self._trace = Trace(automaton, self._seen, [[] for _ in automaton.states])

    async def traverse(self, starts: Iterable[Term]) -> Trace:
        trace, starts = self._trace, list(starts)
        for number in trace.automaton.starts:
            self._reach(number, starts)
        while True:
            states = [s for s in trace.automaton.states if s.moves and self._waiting[s.number]]
            if any([await self._expand_known(state) async for state in paced(states)]):
                continue
            stuck = [
                state
                for state in states
                if trace.untaken(state) and self._fetches[state.number] < _FETCHES_IN_A_STATE
            ]
            if not stuck or self._source.local:
                trace.whole &= not states
                return trace
            await self._fetch(min(stuck, key=lambda s: (self._fetches[s.number], s.distance)))

    def _reach(self, number: int, terms: Iterable[Term]) -> None:
        seen = self._seen[number]
        for term in terms:
            if len(seen) >= _MOST_SEEN:
                self._trace.whole = False
                return
            if term not in seen:
                seen[term] = self._waiting[number][term] = None

    def _take(self, state: State, letter: Letter, terms: Iterable[Term]) -> None:
        if reached := list(islice(terms, _MOST_SEEN + 1)):
            self._trace.taken.add((state.number, letter))
            for to in (to for each, to in state.moves if each == letter):
                self._reach(to, reached)

    async def _expand_known(self, state: State) -> bool:
        waiting, tried = self._waiting[state.number], self._trace.tried[state.number]
        # Where a move has yet to be taken, it is worth looking further for a node that has it.
        room = (_MOST_SEEN if self._trace.untaken(state) else MOST_NODES) - len(tried)
        descriptions = ((term, self._source.recall(term, state.needs)) for term in waiting)
        known = list(islice((d for d in descriptions if d[1].whole), max(0, min(room, MOST_NODES))))
        async for term, description in paced(known):
            self._expand(state, term, description)
        return bool(known)

    def _expand(self, state: State, term: Term, description: Description) -> None:
        del self._waiting[state.number][term]
        self._trace.failures += description.failures
        if _is_known(description):
            self._trace.tried[state.number].append(term)
        else:
            self._trace.whole = False
        for letter in dict.fromkeys(letter for letter, _ in state.moves):
            self._take(state, letter, _beyond(letter, term, description))

    async def _fetch(self, state: State) -> None:
        source, waiting = self._source, list(self._waiting[state.number])
        self._fetches[state.number] += 1
        lane = endpoint_at(source, waiting[0], state.needs)
        terms = spread(waiting, _NODES_IN_A_QUERY if lane else _NODES_FETCHED)
        if lane and len(state.links) == len(state.moves) and not state.any_subject:
            self._fetches[state.number] = _FETCHES_IN_A_STATE
            terms = [term for term in terms if endpoint_at(source, term, state.needs) is lane]
            return await self._ask(lane, state, terms)
        await self._budget.describe(source, terms, state.needs, rounds=2)
        for term in terms:
            description = source.recall(term, state.needs)
            if description.documents and not description.whole:
                self._expand(state, term, description)
        return None

    async def _ask(self, lane: EndpointLane, state: State, terms: list[Term]) -> None:
        """Asks for a few neighbours, where the search's own query would bring all of a hub's."""
        links = list(dict.fromkeys(link for link, _ in state.links))
        parts = (_neighbours(number, link, terms) for number, link in enumerate(links))
        query = "SELECT ?i ?x WHERE {\n  " + "\n  UNION ".join(parts) + "\n}"
        try:
            rows = await rows_from(lane, query, self._budget)
        except FetchError as error:
            self._trace.failures.append(Failure(lane.name, str(error)))
            return
        except SpentError:
            return
        for term in terms:
            del self._waiting[state.number][term]
        self._trace.tried[state.number] += terms
        for number, link in enumerate(links):
            found = [
                r["x"] for r in rows if "x" in r and plain_value(r.get("i", "_")) == str(number)
            ]
            self._trace.whole &= len(found) < _ROWS_FOR_A_LINK
            self._take(state, link, found)


def _neighbours(number: int, link: Link, terms: list[Term]) -> str:
    nodes = " ".join(spelt(term) for term in terms if link.inverse or not is_literal(term))
    predicates = sorted(link.predicates)
    triples = [
        f"{{ VALUES ?n {{ {nodes} }} {f'?x {each} ?n' if link.inverse else f'?n {each} ?x'} }}"
        for each in (["?p"] if link.negated else predicates)
    ]
    but = f" FILTER(?p NOT IN ({', '.join(predicates)}))" if link.negated and predicates else ""
    pattern = " UNION ".join(triples) + but
    return f"{{ SELECT ({number} AS ?i) ?x WHERE {{ {pattern} }} LIMIT {_ROWS_FOR_A_LINK} }}"


def _is_known(description: Description) -> bool:
    return description.whole and not description.failures


def _beyond(letter: Letter, term: Term, description: Description) -> Iterator[Term]:
    """Where a move leads from a node."""
    if isinstance(letter, Link) and letter.any_subject:
        triples = (triple for document in description.documents for triple in document)
        yield from (o for _, p, o in triples if (p in letter.predicates) != letter.negated)
    elif isinstance(letter, Link):
        for predicate, other in links_in(description, term, letter.inverse):
            if (predicate in letter.predicates) != letter.negated:
                yield other
    elif letter.is_action or _passes(letter, term, description):
        yield term


def _passes(test: NodeTest, term: Term, description: Description) -> bool:
    # The operators are slow to import, and most paths have no test.
    from ldtui.execute.node_tests import passes

    if not test.reads_triples:
        return passes(test, term, ())
    documents = description.documents
    return bool(documents) and passes(test, description.spelling or term, documents)
