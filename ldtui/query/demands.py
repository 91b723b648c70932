"""What a pattern asks of one of its variables: which triples, how far off, and which classes."""

from dataclasses import replace
from math import inf

from ldtui.query import algebra
from ldtui.query.algebra import (
    Alternative,
    Link,
    NodeTest,
    Path,
    PathPattern,
    Pattern,
    Repeat,
    Sequence,
)
from ldtui.query.automaton import compile_path, needs_for
from ldtui.query.expression import Call, Variable
from ldtui.query.needs import EVERYTHING, NOTHING, Needs, Predicates, needs_of
from ldtui.query.paths import inverted
from ldtui.query.scope import everything_in, expressions_of, parts_of
from ldtui.rdf.terms import RDF_TYPE, Term, is_iri

ANYTHING = EVERYTHING._replace(onward=True)

_IS_A = Link(frozenset({RDF_TYPE}))
_SAME_SCOPE = algebra.Join | algebra.LeftJoin | algebra.Union | algebra.Filter | algebra.Extend
_MODIFIER = algebra.Project | algebra.Group | algebra.Distinct | algebra.OrderBy | algebra.Slice


def node_test(pattern: Pattern, variable: str, label: str) -> NodeTest:
    needs, predicates = what_it_reads(pattern, variable)
    classes, steps = classes_of(pattern, variable), steps_from(pattern, variable)
    return NodeTest(pattern, variable, needs, predicates, label, classes, steps)


def what_it_reads(pattern: Pattern, variable: str) -> tuple[Needs, Predicates]:
    """What it needs at the node, and all the predicates that it can match."""
    needs, node = NOTHING, Variable(variable)
    for part in everything_in(pattern):
        if not isinstance(part, PathPattern):
            continue
        path = part.path
        if not isinstance(path, Link | Variable):
            automaton = compile_path(inverted(path) if part.object == node else path)
            links = [link for state in automaton.states for link, _ in state.links]
            is_at_node = node in (part.subject, part.object)
            first = [link for link, _ in automaton.states[0].links if is_at_node]
            # A path of no steps matches only at a node that some triple mentions.
            if automaton.states[0].final or any(link.negated for link in links):
                needs = needs.union(ANYTHING.unasked())
            for link in links if is_at_node else _both_ways(links):
                more = needs_for(link)._replace(onward=True)
                needs = needs.union(more if link in first else more.unasked())
            continue
        wanted = path.predicates if isinstance(path, Link) else None
        if node in (part.subject, part.object):
            turned = isinstance(path, Link) and path.inverse
            needs = needs.union(needs_of(wanted, inverse=(part.subject != node) != turned))
        else:
            needs = needs.union(Needs(wanted, wanted, onward=True).unasked())
    return needs, needs.union(Needs(forward=needs.inverse)).forward


def _both_ways(links: list[Link]) -> list[Link]:
    return [*links, *(link.turned() for link in links)]


def steps_from(pattern: Pattern, variable: str) -> float:
    """The most links between the variable's node and anything that the pattern matches.

    1 means the node's own triples, and infinity that there is no telling.
    """
    return _farthest(pattern, {variable: 0})


def looks_beyond(pattern: Pattern, variable: str) -> bool:
    """Whether it may match more than the node's own triples, however it counts or sorts them."""
    return steps_from(_matching_part(pattern), variable) > 1


def _matching_part(pattern: Pattern) -> Pattern:
    match pattern:
        case algebra.Join(parts) | algebra.Union(parts):
            return replace(pattern, parts=tuple(map(_matching_part, parts)))
        case algebra.Minus(left, right):
            return algebra.LeftJoin(_matching_part(left), _matching_part(right), ())
        case algebra.Lateral(left, right):
            return algebra.Join((_matching_part(left), _matching_part(right)))
        case algebra.LeftJoin(left, right):
            return replace(pattern, left=_matching_part(left), right=_matching_part(right))
        case algebra.Filter(inner) | algebra.Extend(inner):
            return replace(pattern, pattern=_matching_part(inner))
        case _:
            return _matching_part(pattern.pattern) if isinstance(pattern, _MODIFIER) else pattern


def _farthest(pattern: Pattern, known: dict[str, float]) -> float:
    """Adds to `known` the variables that the pattern certainly binds."""
    if isinstance(pattern, PathPattern):
        ends = [end.name for end in (pattern.subject, pattern.object) if isinstance(end, Variable)]
        far = min((known.get(name, inf) for name in ends), default=inf) + _longest(pattern.path)
        known |= {name: min(known.get(name, inf), far) for name in ends}
        return far
    if isinstance(pattern, algebra.Values | algebra.TripleTerm):
        return 0
    if not isinstance(pattern, _SAME_SCOPE):
        return inf
    parts = parts_of(pattern)
    if isinstance(pattern, algebra.Join):
        # A pattern may be joined to the node by one that comes after it.
        for _ in range(min(len(parts), 8)):
            for part in parts:
                if isinstance(part, PathPattern):
                    _farthest(part, known)
    shared = parts[:1] if isinstance(pattern, algebra.LeftJoin) else parts
    shared = () if isinstance(pattern, algebra.Union) else shared
    tested = [inner for each in expressions_of(pattern) for _, inner in each.exists]
    steps = [_farthest(part, known) for part in shared]
    steps += [_farthest(part, dict(known)) for part in (*parts[len(shared) :], *tested)]
    return max(steps, default=0)


def _longest(path: Path | Variable) -> float:
    match path:
        case Link() | Variable():
            return 1
        case Sequence(parts):
            return sum(map(_longest, parts))
        case Alternative(parts):
            return max(map(_longest, parts))
        case Repeat(body, _, int(most)):
            return _longest(body) * most if most else 0
        case _:
            return inf


def classes_of(pattern: Pattern, variable: str) -> frozenset[Term]:
    """In every match, the variable is an instance of one of these. Empty if that is not known."""
    return demanded_classes(pattern).get(variable, frozenset())


def demanded_classes(pattern: Pattern) -> dict[str, frozenset[Term]]:
    found: dict[str, frozenset[Term]] = {}
    required = required_parts(pattern)
    listings = [part for part in required if isinstance(part, algebra.Values | algebra.Filter)]
    for part in reversed(required):
        match part:
            case algebra.Union(parts):
                each = [demanded_classes(option) for option in parts]
                for name in set(each[0]).intersection(*each):
                    found[name] = frozenset().union(*(option[name] for option in each))
            case PathPattern(Variable(name), path, value) if path == _IS_A:
                if classes := {value} if isinstance(value, str) else _listed(listings, value):
                    found[name] = frozenset(classes)
    return found


def required_parts(pattern: Pattern) -> list[Pattern]:
    """The pattern, and the parts of it that every match satisfies."""
    match pattern:
        case algebra.Join(parts):
            return [each for part in parts for each in required_parts(part)]
        case algebra.LeftJoin(inner) | algebra.Minus(inner) | algebra.Extend(inner):
            return required_parts(inner)
        case algebra.Filter(inner) | algebra.Labels(inner):
            return [pattern, *required_parts(inner)]
        case _:
            return [pattern]


def _listed(parts: list[algebra.Values | algebra.Filter], variable: Variable) -> set[Term]:
    """The terms to which VALUES, IN or = hold the variable."""
    for part in parts:
        if isinstance(part, algebra.Values) and variable.name in part.variables:
            column = [row[part.variables.index(variable.name)] for row in part.rows]
            if all(column):
                return set(filter(None, column))
        for condition in part.conditions if isinstance(part, algebra.Filter) else ():
            match condition.tree:
                case Call("=" | "IN", (first, *rest)) if first == variable:
                    iris = [each for each in rest if isinstance(each, str) and is_iri(each)]
                    if iris == rest:
                        return set(iris)
    return set()
