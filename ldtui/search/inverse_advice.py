"""Warns when documents seem to leave out the incoming links that a search needs."""

from collections.abc import Callable

from ldtui.search.astar import Node
from ldtui.search.source import Description, Lane, Source


class InverseAdvice:
    def __init__(self, source: Source, say: Callable[[str], None]) -> None:
        self._source, self._say = source, say
        self._lanes_judged: set[Lane] = set()

    def note(self, node: Node, description: Description) -> None:
        """Speaks once for a host, and not at all if its first inverse step found something."""
        if True not in node.state.directions or not description.documents:
            return
        lane = self._source.lane(node.term, node.state.needs)
        if lane is None or lane.knows_inverse or lane in self._lanes_judged:
            return
        self._lanes_judged.add(lane)
        if not any(
            document.pooled or node.state.successors(predicate, True)
            for document in description.documents
            for predicate, _ in document.links(description.spelling or node.term, True)
        ):
            self._say(
                f"An inverse step found nothing at {node.term}. Documents often leave out "
                f"incoming links, so an endpoint may help: --endpoint {lane.name}/=URL"
            )
