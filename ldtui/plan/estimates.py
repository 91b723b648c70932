"""Follows a path through what has been read, and extrapolates, to estimate the reads still due."""

from typing import NamedTuple

from ldtui.plan.costs import Costs
from ldtui.plan.observations import Observations
from ldtui.query.algebra import Alternative, Link, NodeTest, Path, Repeat, Sequence
from ldtui.rdf.terms import Term, is_iri

_MOST_KNOWN = 500
_LEVELS_AHEAD, _MOST_LEVELS, _MOST_GROWTH = 4, 40, 3.0
_PAGES = 100
"""What a description that goes on beyond its first page is taken to have."""


class Domain(NamedTuple):
    """The distinct values of a variable: how many, and those of them that are known."""

    size: float
    known: tuple[Term, ...] = ()
    is_paid: bool = False
    """Whether reading them has been counted already."""

    @property
    def only(self) -> Term | None:
        return self.known[0] if self.size <= 1 == len(self.known) else None


class Reach(NamedTuple):
    reads: float
    fan_out: float
    """The rows that each row becomes."""
    ends: Domain


class Estimator:
    def __init__(self, seen: Observations, costs: Costs) -> None:
        self.seen, self._costs = seen, costs
        self._followed: dict[tuple[int, Link], tuple[object, int, int, tuple[Term, ...]]] = {}
        self._typical: dict[Link, float | None] = {}

    def reach(self, near: Domain, path: Path) -> Reach:
        match path:
            case Link():
                return self._along(near, path)
            case Sequence(parts):
                whole = Reach(0, 1, near)
                for part in parts:
                    step = self.reach(whole.ends, part)
                    whole = Reach(whole.reads + step.reads, whole.fan_out * step.fan_out, step.ends)
                return whole
            case Alternative(parts):
                steps = [self.reach(near._replace(is_paid=True), part) for part in parts]
                reads = self.unread(near) + sum(step.reads for step in steps)
                return Reach(reads, sum(s.fan_out for s in steps), _union([s.ends for s in steps]))
            case Repeat():
                return self._repeated(near, path)
            case NodeTest(reads_triples=reads):
                ends = near._replace(size=near.size / 2, is_paid=near.is_paid or reads)
                return Reach(self.unread(near) * reads, 0.5, ends)
        raise AssertionError(path)

    def unread(self, domain: Domain) -> float:
        if domain.is_paid:
            return 0
        if domain.only in self.seen.paged:
            return _PAGES
        free = sum(term in self.seen.read or not is_iri(term) for term in domain.known)
        return domain.size * (1 - free / max(domain.size, len(domain.known), 1e-9))

    def _along(self, near: Domain, link: Link) -> Reach:
        seen = self.seen
        if near.only and (count := seen.counts.get((near.only, link))) is not None:
            if count >= seen.capped:
                count = max(10 * count, self._costs.guess(link, near.only))
            return Reach(self.unread(near), count, Domain(count))
        if (key := (id(near.known), link)) not in self._followed:
            lists = [seen.neighbours(term, link) for term in near.known if term in seen.read]
            ends = tuple(dict.fromkeys(term for each in lists for term in each))
            self._followed[key] = near.known, len(lists), sum(map(len, lists)), ends
        _, read, links, ends = self._followed[key]
        share = read / max(near.size, len(near.known), 1e-9)
        fan_out = (links + self._usual(link, near.only)) / (read + 1) if share < 1 else links / read
        size = near.size * (share * len(ends) / max(read, 1) + (1 - share) * fan_out)
        return Reach(self.unread(near), fan_out, Domain(size, ends[:_MOST_KNOWN]))

    def _usual(self, link: Link, start: Term | None) -> float:
        if link not in self._typical:
            self._typical[link] = self.seen.fan_out(link)
        guess = self._costs.guess(link, start) * (_PAGES if start in self.seen.paged else 1)
        # What some nodes have says little about a constant, which may be a hub or a class.
        return guess if start else self._typical[link] or guess

    def _repeated(self, near: Domain, path: Repeat) -> Reach:
        """Level by level while the nodes are known, and then a few levels more."""
        level, levels, reads, guessed = near, [near] * (path.least == 0), 0.0, 0
        met = set(near.known)
        for depth in range(min(_MOST_LEVELS if path.most is None else path.most, _MOST_LEVELS)):
            step = self.reach(level, path.body)
            reads += step.reads
            fresh = tuple(term for term in step.ends.known if term not in met)
            met.update(fresh)
            size = step.ends.size - len(step.ends.known) + len(fresh)
            if depth and not fresh:
                size, guessed = min(size, level.size * _MOST_GROWTH), guessed + 1
            levels.append(level := Domain(max(size, 0), fresh))
            if level.size < 0.1 or guessed == _LEVELS_AHEAD:
                break
        ends = _union(levels)._replace(is_paid=path.most is None)
        return Reach(reads, ends.size / max(near.size, 1), ends)


def _union(domains: list[Domain]) -> Domain:
    known = tuple(dict.fromkeys(term for each in domains for term in each.known))
    return Domain(sum(each.size for each in domains), known[:_MOST_KNOWN])
