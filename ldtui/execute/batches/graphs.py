"""GRAPH ?g around one triple pattern: a single scan, where each graph would cost a subplan."""

from itertools import islice

from ldtui.execute import batch as batches
from ldtui.execute.batch import Batch
from ldtui.execute.batches.ends import named
from ldtui.execute.batches.paths import Hop
from ldtui.execute.operators import graphs
from ldtui.execute.pipeline import Batches, Row, Scope, Sink
from ldtui.query.expression import Variable
from ldtui.search.astar import Step


class NamedGraph(graphs.NamedGraph):
    def take(self, row: Row, scope: Scope) -> None:
        hop, name = self.inner, self._name
        if (
            isinstance(name, Variable)
            and name.name not in row[0]
            and isinstance(hop, Hop)
            and isinstance(hop.next, Sink)
            and hop.is_scan(row)
            and self._graphs.can_scan(hop.predicate)
        ):
            self.give_later(self._scanned(hop, row, name.name), scope)
        else:
            super().take(row, scope)

    def _scanned(self, hop: Hop, row: Row, variable: str) -> Batches:
        alone, quads = Batch.of(*row), self._graphs.quads(hop.predicate)
        for size in batches.sizes():
            if not (read := list(islice(quads, size))):
                return
            found = [quad for quad in read if quad]
            ends = [(s, o, Step(p, False, o, source)) for (s, p, o), _, source in found]
            self.context.links_read += len(found)
            if found:
                names = [name for _, name, _ in found]
                batch = alone.picked([0] * len(found)).plus(names)
                batch = hop.with_steps(batch, ends)
                hop.given += batch.size
                yield named(batch, variable, len(alone.columns))
            yield None
