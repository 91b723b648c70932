"""Plans a pattern that has a selector, and those that take a path apart."""

from dataclasses import dataclass

from ldtui.plan import operators as op
from ldtui.plan.costs import WayIn
from ldtui.plan.position import Draft, Position
from ldtui.query.automaton import Automaton, PathTooLargeError, compile_path
from ldtui.query.expression import Variable
from ldtui.query.selectors import PathParts, SelectedPaths, Selection, Selector
from ldtui.support.errors import LdtuiError


@dataclass(frozen=True, eq=False, repr=False)
class EachPath(op.Operator):
    """A search that gives the paths which a selector chooses, and binds `variable` to each."""

    segment: op.Segment
    automaton: Automaton
    any_node: bool
    """As for a Closure."""
    selection: Selection
    variable: str
    backwards: bool
    """Whether the search begins at the pattern's object."""
    name: int
    """The same for one pattern in every plan of the run."""


@dataclass(frozen=True, eq=False, repr=False)
class EachPart(op.Operator):
    pattern: PathParts


def each_path(pattern: SelectedPaths, way: WayIn, segment: op.Segment) -> EachPath:
    try:
        automaton = compile_path(way.path, open_ended=True)
    except PathTooLargeError as error:
        raise LdtuiError(f"the path in {pattern.text} is too large: {error}") from None
    if pattern.selection.selector is Selector.CHEAPEST:
        moves = [list(state.moves) for state in automaton.states]
        finals = {state.number for state in automaton.states if state.final}
        automaton = Automaton(moves, automaton.starts, finals, open_ended=True, by_cost=True)
    both = isinstance(pattern.subject, Variable) and isinstance(pattern.object, Variable)
    return EachPath(
        segment, automaton, both, pattern.selection, pattern.variable, way.backwards, id(pattern)
    )


def each_part(draft: Draft, pattern: PathParts, where: Position) -> op.Operator:
    if not where.known.may_have(pattern.subject):
        raise LdtuiError(
            f"in {pattern.text}, {pattern.subject} is no path: another pattern has to bind it, "
            f"as in START (PATH AS {pattern.subject}) END"
        )
    return op.Shown(draft.line("bind", pattern.text, where), EachPart(pattern))
