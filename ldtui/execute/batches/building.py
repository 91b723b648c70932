"""Chooses the operators that take batches, where a run may use them."""

from ldtui.execute.batches import closures, expressions, graphs, paths, subplans
from ldtui.execute.batches.links import LinkTables
from ldtui.execute.pipeline import Operator, Pipeline
from ldtui.plan import operators as op


def batched(pipeline: Pipeline, node: op.Operator, tables: LinkTables) -> Operator | None:
    # A batch reads ahead, which would spend a limit on triples before the first rows came.
    if pipeline.context.data is None or pipeline.context.settings.max_triples:
        return None
    match node:
        case op.Hop():
            return paths.Hop(pipeline, node, tables)
        case op.Closure():
            return closures.Closure(pipeline, node, tables)
        case op.NamedGraph():
            return graphs.NamedGraph(pipeline, node)
        case op.Filter():
            return expressions.Filter(pipeline, node)
        case op.Bind():
            return expressions.Bind(pipeline, node)
        case op.Optional(inner) if subplans.keeps_variables(inner):
            return subplans.Optional(pipeline, node)
        case op.Memoised(hides=False):
            return subplans.Memoised(pipeline, node)
        case op.Exists():
            return subplans.Exists(pipeline, node)
        case op.Minus():
            return subplans.Minus(pipeline, node)
    return None
