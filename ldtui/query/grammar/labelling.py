"""Places the label service in a group: as late as it can be, so that it labels the fewest rows."""

from collections.abc import Sequence
from dataclasses import replace

from ldtui.query.algebra import Expression, Extend, Filter, Join, Labels, LeftJoin, Minus, Pattern
from ldtui.query.expression import Variable
from ldtui.query.grammar.context import Body, Context, LabelRequest
from ldtui.query.scope import in_scope, read_by


def closed(context: Context, body: Body) -> Pattern:
    """The group with its filters and labels."""
    names = {request.label.variable for request in body.labels}
    late = tuple(each for each in body.filters if names and names & read_by(each))
    early = tuple(each for each in body.filters if each not in late)
    pattern = labelled(context, body.pattern, body.labels, early)
    return Filter(pattern, late) if late else pattern


def labelled(
    context: Context,
    pattern: Pattern,
    requests: Sequence[LabelRequest],
    filters: tuple[Expression, ...] = (),
) -> Pattern:
    """Labels of variables from outside the group are left to its SELECT."""
    last: list[LabelRequest] = []
    for request in requests:
        if not _can_label(pattern, request):
            context.labelling.requests.append(request)
        elif early := _before_its_use(pattern, request):
            pattern = early
        else:
            last.append(request)
    pattern = Filter(pattern, filters) if filters else pattern
    for request in last:
        pattern = _with(pattern, request)
    return pattern


def _can_label(pattern: Pattern, request: LabelRequest) -> bool:
    of = request.label.of
    return not isinstance(of, Variable) or of.name in in_scope(pattern)


def _with(pattern: Pattern, request: LabelRequest) -> Labels:
    if isinstance(pattern, Labels) and pattern.languages == request.languages:
        return replace(pattern, labels=(*pattern.labels, request.label))
    return Labels(pattern, request.languages, (request.label,))


def _before_its_use(pattern: Pattern, request: LabelRequest) -> Pattern | None:
    """The pattern with the label found before the first BIND that reads it, if one does."""
    match pattern:
        case Extend(inner) | Labels(inner):
            if earlier := _before_its_use(inner, request):
                return replace(pattern, pattern=earlier)
            reads = read_by(pattern.expression) if isinstance(pattern, Extend) else ()
            if request.label.variable in reads and _can_label(inner, request):
                return replace(pattern, pattern=_with(inner, request))
        case LeftJoin(left) | Minus(left):
            if earlier := _before_its_use(left, request):
                return replace(pattern, left=earlier)
        case Join((first, *rest)):
            if earlier := _before_its_use(first, request):
                return Join((earlier, *rest))
    return None
