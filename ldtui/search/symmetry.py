"""Whether links are stated at both their ends, which a search from both ends relies on."""

from ldtui.rdf.terms import is_blank
from ldtui.schedule.source import Description, Lane
from ldtui.search.context import SearchContext
from ldtui.search.nodes import Node
from ldtui.search.orders.meeting import arrival


class Symmetry:
    def __init__(self, context: SearchContext) -> None:
        self._source, self._aliases = context.source, context.aliases
        self.lanes: set[Lane] = set()
        """The servers that the search has met."""
        self.is_seen = False
        """Whether some link was found at both its ends."""

    @property
    def reads_one_by_one(self) -> bool:
        """It shows only at the first node that is not in memory."""
        return any(lane.batch_size(0) == 1 for lane in self.lanes)

    def holds_at(self, node: Node, description: Description, born: list[Node]) -> bool:
        """False if this expansion is a sign against it."""
        lane_of = self._source.lane
        lanes = (lane_of(each.term, each.needs) for each in (node, *born) if each.state.links)
        self.lanes.update(lane for lane in lanes if lane)
        # One publisher seldom knows of another's links to it, and blank nodes never match up.
        if len(self.lanes) > 1 or any(is_blank(child.term) for child in born):
            return False
        if description.spelling and node.g:
            return False
        if description.failures:
            return description.unreadable and node.g > 0
        came = arrival(node)
        if any(document.pooled for document in description.documents):
            self.is_seen = True
        elif came.step and came.parent and description.whole and lane_of(came.term, came.needs):
            ways_back = [(came.step.predicate, each) for each in self._aliases.of(came.parent.term)]
            stated = (
                each.links(node.term, not came.step.inverse) for each in description.documents
            )
            if not any(way in links for links in stated for way in ways_back):
                return False
            self.is_seen = True
        return True
