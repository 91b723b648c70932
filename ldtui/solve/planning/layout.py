"""The steps that have been made so far, and the lines of the plan that stand for them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ldtui.schedule.events import Stage
from ldtui.solve.flow import Nest, Sink, Step
from ldtui.solve.plan import PlanStep
from ldtui.solve.planning.bindings import Bound


class Chain(NamedTuple):
    first: Step
    lasts: tuple[Step, ...]

    def leads_to(self, step: Step) -> None:
        for last in self.lasts:
            last.next = step


class Setting(NamedTuple):
    """Where in the query a pattern stands."""

    known: Bound
    at_hand: bool
    """Whether the triples are, so that they can be scanned."""
    depth: int = 0
    counts: bool = True
    """False where it makes no difference how often a row comes."""
    in_documents: bool = False

    def deeper(self) -> Setting:
        return self._replace(depth=self.depth + 1)


class Line:
    def __init__(self, step: PlanStep) -> None:
        self.step = step
        self.holders: Iterable[Step] = ()
        self.givers: Iterable[Step] = ()

    def stands_for(self, chains: list[Chain]) -> list[Chain]:
        self.holders, self.givers = [chain.first for chain in chains], chains[-1].lasts
        return chains

    def stage(self) -> Stage:
        waiting = sum(step.waiting for step in self.holders)
        return Stage(waiting, sum(step.given for step in self.givers))


def alone(step: Step) -> Chain:
    return Chain(step, (step,))


def in_turn(chains: Iterable[Chain]) -> Chain:
    whole, *rest = chains
    for chain in rest:
        whole.leads_to(chain.first)
        whole = Chain(whole.first, chain.lasts)
    return whole


def around(inner: Chain, nest: Nest) -> Chain:
    nest.inner = inner.first
    inner.leads_to(Sink(nest))
    return alone(nest)
