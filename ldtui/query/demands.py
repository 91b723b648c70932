"""What a pattern asks of one of its variables: which triples, how far off, and which classes."""

import re
from math import inf

from ldtui.query import algebra
from ldtui.query.algebra import PathPattern, Pattern, Variable
from ldtui.query.automaton import compile_path
from ldtui.query.needs import EVERYTHING, NOTHING, Needs, Predicates, needs_of
from ldtui.query.scope import everything_in, expressions_of, parts_of
from ldtui.query.syntax import Alternative, Link, Path, Repeat, Sequence, inverted
from ldtui.rdf.terms import RDF_TYPE, Term

ANYTHING = EVERYTHING._replace(onward=True)

_IS_A = Link(frozenset({RDF_TYPE}))
_SAME_SCOPE = algebra.Join | algebra.LeftJoin | algebra.Union | algebra.Filter | algebra.Extend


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
            # Oxigraph matches a path of no steps only at a node that some triple mentions.
            if automaton.states[0].final or any(link.negated for link in links):
                return ANYTHING, None
            for link in links if node in (part.subject, part.object) else _both_ways(links):
                needs = needs.union(needs_of(link.predicates, link.inverse)._replace(onward=True))
            continue
        wanted = path.predicates if isinstance(path, Link) else None
        if node in (part.subject, part.object):
            turned = isinstance(path, Link) and path.inverse
            needs = needs.union(needs_of(wanted, inverse=(part.subject != node) != turned))
        else:
            needs = needs.union(Needs(wanted, wanted, onward=True))
    return needs, needs.union(Needs(forward=needs.inverse)).forward


def _both_ways(links: list[Link]) -> list[Link]:
    return [*links, *(link.turned() for link in links)]


def steps_from(pattern: Pattern, variable: str) -> float:
    """The most links between the variable's node and anything that the pattern matches.

    1 means the node's own triples, and infinity that there is no telling.
    """
    return _farthest(pattern, {variable: 0})


def _farthest(pattern: Pattern, known: dict[str, float]) -> float:
    """Adds to `known` the variables that the pattern certainly binds."""
    if isinstance(pattern, PathPattern):
        ends = [end.name for end in (pattern.subject, pattern.object) if isinstance(end, Variable)]
        far = min((known.get(name, inf) for name in ends), default=inf) + _longest(pattern.path)
        known |= {name: min(known.get(name, inf), far) for name in ends}
        return far
    if isinstance(pattern, algebra.Values):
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
    node = Variable(variable)
    for part in _required(pattern):
        match part:
            case algebra.Union(parts):
                each = [classes_of(option, variable) for option in parts]
                if all(each):
                    return frozenset().union(*each)
            case PathPattern(subject, path, value) if subject == node and path == _IS_A:
                if classes := {value} if isinstance(value, str) else _listed(pattern, value):
                    return frozenset(classes)
    return frozenset()


def _required(pattern: Pattern) -> list[Pattern]:
    """The pattern, and the parts of it that every match satisfies."""
    match pattern:
        case algebra.Join(parts):
            return [each for part in parts for each in _required(part)]
        case algebra.LeftJoin(inner) | algebra.Minus(inner) | algebra.Extend(inner):
            return _required(inner)
        case algebra.Filter(inner) | algebra.Labels(inner):
            return [pattern, *_required(inner)]
        case _:
            return [pattern]


def _listed(pattern: Pattern, variable: Variable) -> set[Term]:
    """The terms to which VALUES, IN or = hold the variable."""
    listing = rf"\(*\?{variable.name} (?:= <[^<>]*>|IN \((?:<[^<>]*>(?:, )?)+\))\)*"
    for part in _required(pattern):
        if isinstance(part, algebra.Values) and variable.name in part.variables:
            column = [row[part.variables.index(variable.name)] for row in part.rows]
            if all(column):
                return set(filter(None, column))
        for condition in part.conditions if isinstance(part, algebra.Filter) else ():
            if re.fullmatch(listing, condition.text):
                return set(re.findall(r"<[^<>]*>", condition.text))
    return set()
