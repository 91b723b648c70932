"""The queries that an engine is known to answer wrongly, with no error.

Virtuoso's were found by comparing its rows for generated queries with Oxigraph's. It translates
a query into SQL, and mostly goes wrong where a variable may be unbound.
"""

from collections.abc import Iterator

from ldtui.plan.bindings import NONE, Bindings, Names
from ldtui.query import algebra
from ldtui.query.algebra import Expression, Path, Pattern
from ldtui.query.expression import Arithmetic, Call, Tree, Variable, subtrees
from ldtui.query.parsed import Query
from ldtui.query.paths import has_loop
from ldtui.query.scope import everything_in, expressions_of, in_scope, parts_of, read_by
from ldtui.rdf.terms import XSD, is_literal, literal_parts
from ldtui.sources.spellings import constants_in

LOOPS = "Virtuoso repeats some ends of a path with +, * or ?, and leaves out others"
TAG_CASE = "an engine such as Jena tells @en-GB from @en-gb"
_NO_TRIPLES = "a group that does not begin with a triple pattern"
_UNBOUND = "a join or a test on a variable that may be unbound"
_FRACTIONS = tuple(f"<{XSD}{name}>" for name in ("decimal", "double", "float"))
_GIVE_BOOLEANS = {
    *("||", "&&", "!", "=", "!=", "<", "<=", ">", ">=", "IN", "NOT IN", "BOUND", "SAMETERM"),
    *("ISIRI", "ISURI", "ISBLANK", "ISLITERAL", "ISNUMERIC", "LANGMATCHES", "REGEX"),
    *("CONTAINS", "STRSTARTS", "STRENDS"),
}


def fault_of(query: Query, engine: str) -> str | None:
    """Why that engine's answer to the whole query cannot be trusted."""
    if engine == "jena":
        tags = (literal_parts(t).language for t in constants_in(query.pattern) if is_literal(t))
        return TAG_CASE if any("-" in tag for tag in tags if tag) else None
    if engine != "virtuoso":
        return None
    parts, bindings = list(everything_in(query.pattern, into_services=False)), Bindings()
    if shape := next(_shapes(query.pattern, bindings), None):
        return f"Virtuoso may give wrong rows for {shape}"
    return LOOPS if any(map(has_loop, _paths(parts))) else None


def counts_rows(query: Query) -> bool:
    """Whether a triple that matched twice would change the result without showing as two rows."""
    for part in everything_in(query.pattern, into_services=False):
        if isinstance(part, algebra.Slice) and (part.offset or part is not query.pattern):
            return True
        aggregates = part.aggregates if isinstance(part, algebra.Group) else ()
        if any(not a.distinct and a.function not in ("MIN", "MAX", "SAMPLE") for a in aggregates):
            return True
    return False


def _paths(parts: list[Pattern]) -> Iterator[Path]:
    for part in parts:
        if isinstance(part, algebra.PathPattern) and not isinstance(part.path, Variable):
            yield part.path


def _shapes(whole: Pattern, bindings: Bindings) -> Iterator[str]:
    parts = list(everything_in(whole, into_services=False))
    listed = {name for p in parts if isinstance(p, algebra.Values) for name in p.variables}
    if listed and sum(isinstance(part, algebra.Project) for part in parts) > _is_select(whole):
        yield "VALUES beside a subquery"
    waiting: list[tuple[Pattern, Names]] = [(whole, NONE)]
    while waiting:
        pattern, outer = waiting.pop()
        yield from _in_operator(pattern, bindings)
        inputs = [bindings.of(part) for part in parts_of(pattern)]
        maybe = outer.union(*(each.maybe for each in inputs))
        likely = outer.union(*(each.likely for each in inputs))
        for expression in expressions_of(pattern):
            if not expression.variables <= maybe:
                yield "an expression with a variable that nothing binds"
            yield from _in_expression(expression, is_shown=isinstance(pattern, algebra.Extend))
            for _, tested in expression.exists:
                shared = read_by(expression) & maybe
                if not shared <= likely or not shared.intersection(in_scope(tested)):
                    yield "an EXISTS that shares no variable, or one that may be unbound"
                if shared & listed:
                    yield "an EXISTS on a variable from VALUES"
                if not all(map(_is_plain, everything_in(tested))):
                    yield "an EXISTS that holds more than triple patterns and filters"
                waiting.append((tested, likely))
        if not isinstance(pattern, algebra.Service):
            waiting += ((part, outer) for part in parts_of(pattern))


def _in_operator(pattern: Pattern, bindings: Bindings) -> Iterator[str]:
    parts = parts_of(pattern)
    if pattern == algebra.Join(()):
        yield _NO_TRIPLES
    elif isinstance(pattern, algebra.Values):
        if not pattern.rows or not all(map(all, pattern.rows)):
            yield "VALUES with UNDEF, or with no row"
    elif isinstance(pattern, algebra.Group):
        likely = bindings.of(pattern.pattern).likely
        sums = (each for each in pattern.aggregates if each.function in ("SUM", "AVG"))
        if any(each.argument and not each.argument.variables <= likely for each in sums):
            yield "a sum of a variable that may be unbound"
    if isinstance(pattern, algebra.Join | algebra.LeftJoin | algebra.Minus):
        seen, unsure = NONE, NONE
        for own in map(bindings.of, parts):
            if own.maybe & unsure or (own.maybe - own.likely) & seen:
                yield _UNBOUND
            seen, unsure = seen | own.maybe, unsure | (own.maybe - own.likely)
    if isinstance(pattern, algebra.LeftJoin):
        left, right = map(bindings.of, parts)
        if right.maybe <= left.maybe:
            yield "an OPTIONAL that binds nothing new"
    if isinstance(pattern, algebra.Minus):
        left, right = map(bindings.of, parts)
        if not left.certain & right.certain:
            yield "a MINUS that shares no variable"
    if isinstance(pattern, algebra.Union | algebra.LeftJoin | algebra.Minus):
        inner = parts if isinstance(pattern, algebra.Union) else parts[1:]
        if any(isinstance(each, algebra.Values) for part in inner for each in everything_in(part)):
            yield "VALUES inside a UNION, an OPTIONAL or a MINUS"


def _is_select(pattern: Pattern) -> bool:
    while isinstance(pattern, algebra.Slice | algebra.Distinct):
        pattern = pattern.pattern
    return isinstance(pattern, algebra.Project)


def _is_plain(pattern: Pattern) -> bool:
    return isinstance(pattern, algebra.PathPattern | algebra.Join | algebra.Filter)


def _in_expression(expression: Expression, *, is_shown: bool) -> Iterator[str]:
    tree = expression.tree
    is_test = tree.function in _GIVE_BOOLEANS if isinstance(tree, Call) else expression.exists
    if is_shown and is_test:
        yield "the value of a test, which it gives as a number"
    for each in subtrees(tree):
        if isinstance(each, Arithmetic) and "/" in each.operators:
            before_and_at = each.arguments[: each.operators.index("/") + 2]
            if not any(map(_is_fraction, before_and_at)):
                yield "a division, which it rounds if both numbers are whole"


def _is_fraction(tree: Tree) -> bool:
    name = tree.function if isinstance(tree, Call) else tree
    return isinstance(name, str) and name.endswith(_FRACTIONS)
