"""The rule that a query is one path from its starts. It then needs a search, and no operators."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ldtui.query import algebra
from ldtui.query.algebra import Expression, Node, Path, PathPattern, Pattern, Values, is_hidden
from ldtui.query.automaton import PathTooLargeError, compile_path
from ldtui.query.demands import node_test
from ldtui.query.expression import Variable
from ldtui.query.grammar.own_data import Data
from ldtui.query.parsed import Form, Query, SinglePath
from ldtui.query.parser import parse
from ldtui.query.paths import inverted
from ldtui.query.scope import read_by


def read_query(
    text: str,
    prefixes: Mapping[str, str] | None = None,
    base: str | None = None,
    languages: Sequence[str] = (),
    *,
    standard: bool = False,
    data: Data | None = None,
) -> Query:
    """Parses it, and fills in its `path` if it is one. Raises LdtuiError."""
    query = parse(text, prefixes, base, languages, standard=standard, data=data)
    may_be_one = query.syntax.plain and not query.is_graph and not query.dataset
    if may_be_one and (query.syntax.short or not standard):
        return replace(query, path=_single_path(query))
    return query


def _single_path(query: Query) -> SinglePath | None:
    parts, filters = _parts(query.pattern)
    patterns = [part for part in parts if isinstance(part, PathPattern)]
    tables = [part for part in parts if isinstance(part, Values)]
    if len(patterns) != 1 or len(tables) > 1 or len(parts) != len(tables) + 1:
        return None
    [pattern], table = patterns, next(iter(tables), None)
    path, text, near = pattern.path, pattern.path_text, pattern.subject
    far = None if query.syntax.implied_end else pattern.object
    if isinstance(path, Variable) or any(map(_is_blank_node, (near, far))):
        return None
    if _starts(near, table) is None and far is not None and _starts(far, table) is not None:
        near, path, far, text = far, inverted(path), near, f"^({text})"
    if (starts := _starts(near, table)) is None or (isinstance(far, Variable) and far == near):
        return None
    target = far if isinstance(far, str) else None
    variable = far.name if isinstance(far, Variable) else "x"
    # In SPARQL's form ?x is not the target, but whatever an EXISTS makes of it.
    while target and not query.syntax.short and any(variable in read_by(f) for f in filters):
        variable += "_"
    answer = None if target else variable
    if query.form is Form.SELECT and not query.syntax.star and query.variables != (answer,):
        return None
    if not all(_tests_only(answer, each, near) for each in filters):
        return None
    differs = not query.syntax.short and _differs(query, path, starts, target, table)
    path, conditions = _with_tests(path, variable, filters)
    try:
        automaton = compile_path(path)
    except PathTooLargeError:
        return None
    limit = 1 if query.form is Form.ASK and query.row_limit is None else query.row_limit
    return SinglePath(starts, path, text, automaton, target, variable, limit, conditions, differs)


def _parts(pattern: Pattern) -> tuple[list[Pattern], list[Expression]]:
    """What is joined under the SELECT, and the FILTERs, in the text's order."""
    match pattern:
        case algebra.Slice(inner) | algebra.Distinct(inner) | algebra.Project(inner):
            return _parts(inner)
        case algebra.Filter(inner, conditions):
            parts, filters = _parts(inner)
            return parts, [*filters, *conditions]
        case algebra.Join(joined):
            each = [_parts(part) for part in joined]
            return [p for parts, _ in each for p in parts], [f for _, own in each for f in own]
        case _:
            return [pattern], []


def _is_blank_node(node: Node | None) -> bool:
    return isinstance(node, Variable) and is_hidden(node.name)


def _starts(end: Node, table: Values | None) -> tuple[str, ...] | None:
    if table is None:
        return (end,) if isinstance(end, str) else None
    if not isinstance(end, Variable) or table.variables != (end.name,):
        return None
    terms = [term for (term,) in table.rows if term]
    return tuple(dict.fromkeys(terms)) if len(terms) == len(table.rows) else None


def _tests_only(answer: str | None, condition: Expression, start: Node) -> bool:
    """Whether a FILTER reads just the answer. An EXISTS may have variables of its own."""
    others = {name for name in read_by(condition) if name != answer and not is_hidden(name)}
    if condition.exists:
        return not (isinstance(start, Variable) and start.name in others)
    return not others


def _with_tests(
    path: Path, variable: str, filters: list[Expression]
) -> tuple[Path, tuple[Expression, ...]]:
    """A FILTER that an answer's own description can settle becomes the path's last step."""
    conditions = []
    for each in filters:
        test = node_test(algebra.Filter(algebra.Join(()), (each,)), variable, each.as_filter)
        if test.steps > 1:
            conditions.append(each)
        else:
            path = algebra.Sequence((path, test))
    return path, tuple(conditions)


def _differs(
    query: Query, path: Path, starts: tuple[str, ...], target: str | None, table: Values | None
) -> bool:
    """Whether SPARQL's own result could be other than the set of answers."""
    if query.form is Form.ASK or target or (table and query.syntax.star):
        return True
    top = query.pattern.pattern if isinstance(query.pattern, algebra.Slice) else query.pattern
    is_one_link = isinstance(path, algebra.Link) and len(path.predicates) == 1 and not path.negated
    gives_each_once = is_one_link or isinstance(path, algebra.Repeat)
    has_one_start = len(table.rows if table else starts) <= 1
    return not isinstance(top, algebra.Distinct) and not (gives_each_once and has_one_start)
