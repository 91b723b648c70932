"""Counts the shortest paths that a search kept, without listing them."""

from collections.abc import Iterable
from typing import TypeAlias

from ldtui.search.astar import Node, Step
from ldtui.search.paths import ways_into
from ldtui.support.notices import Caveat

Junction: TypeAlias = tuple[Node, ...]
"""The nodes of one term and one length from which the same rest of a path may go on.

Counting over these, and not over nodes, counts once a path that the automaton reads in two ways.
"""


def junction(nodes: Iterable[Node]) -> Junction:
    return tuple(sorted(set(nodes), key=lambda node: node.serial))


def links_into(here: Junction) -> list[tuple[Junction, Step]]:
    if here[0].g == 0:
        return []
    return [(junction(parents), step) for step, parents in ways_into(here)]


class PathCounter:
    """It remembers its counts, so that all the answers of a search cost one pass over its nodes."""

    def __init__(self) -> None:
        self.counts: dict[Junction, int] = {}

    def count(self, ends: Iterable[Node]) -> int:
        """`ends` share a term and a length, and will gain no more parents."""
        counts, last = self.counts, junction(ends)
        pending: list[tuple[Junction, list[Junction] | None]] = [(last, None)]
        while pending:
            here, parents = pending.pop()
            if parents is not None:
                counts[here] = sum(counts[parent] for parent in parents) or 1
            elif here not in counts:
                parents = [parent for parent, _ in links_into(here)]
                pending.append((here, parents))
                pending += ((parent, None) for parent in parents if parent not in counts)
        return counts[last]


def left_out_notice(name: str, count: int, most: int) -> str:
    return Caveat(
        f"{name} has {count:,} shortest paths, and only {most:,} of an answer's are given; "
        "--max-paths 0 gives them all."
    )
