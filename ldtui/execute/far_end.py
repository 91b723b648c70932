"""Tests a link in the description of its far end, where that spares reading its near end."""

from ldtui.execute.context import Context
from ldtui.execute.ends import End
from ldtui.query.algebra import Link
from ldtui.query.automaton import needs_for
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.terms import Term, is_iri
from ldtui.search.astar import Step

_ROUND_NUMBER = 100
"""A publisher that lists just a multiple of this many links may have cut the list."""


class FarEnds:
    def __init__(self, context: Context, link: Link) -> None:
        self._context, self._link, self._back = context, link, link.turned()
        self._listed: dict[Term, dict[str, list[End]]] = {}
        self._may_be_cut: set[Term] = set()

    def links(self, start: Term, target: Term) -> list[End] | None:
        """None if only the start's own description can tell."""
        source, seen = self._context.source, self._context.seen
        if seen is None or not (is_iri(start) and is_iri(target)):
            return None
        if target not in self._listed and target not in seen.read:
            return None
        if (
            seen.lane(start) is not seen.lane(target)
            or source.recall(start, needs_for(self._link)).whole
        ):
            return None
        if target not in self._listed and not self._read(target):
            return None
        found = self._listed[target].get(alias_key(start), [])
        is_unsure = any(end[0] != start for end in found) or (
            target in self._may_be_cut and not found
        )
        return None if is_unsure else found

    def _read(self, target: Term) -> bool:
        seen, link = self._context.seen, self._link
        if seen is None or not seen.lists(target, self._back):
            return False
        description = self._context.source.recall(target, needs_for(self._back))
        if not description.whole or description.failures or description.spelling:
            return False
        steps = {
            (other, predicate): Step(predicate, link.inverse, target, document)
            for document in description.documents
            for predicate, other in document.links(target, not link.inverse)
            if (predicate in link.predicates) != link.negated
        }
        listed = self._listed[target] = {}
        for (other, _), step in steps.items():
            listed.setdefault(alias_key(other), []).append((other, target, step))
        if self._back.inverse and steps and not len(steps) % _ROUND_NUMBER:
            self._may_be_cut.add(target)
        return True
