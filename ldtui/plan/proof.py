"""The query whose rows prove a row that came without witnesses: one that was sent, or a group."""

from collections.abc import Mapping
from dataclasses import replace

from ldtui.query import algebra
from ldtui.query.algebra import Expression, Pattern, is_hidden
from ldtui.query.expression import Variable, call, is_volatile
from ldtui.query.parsed import TRIPLE, Form, Query
from ldtui.query.scope import in_scope, parts_of
from ldtui.rdf.terms import Term, has_blank, is_blank
from ldtui.support.errors import LdtuiError


def proof_of(query: Query, values: Mapping[str, Term], *, walked: bool = False) -> Query:
    """A plain row has one row for its proof, a group its members, and a triple a row that makes it.

    If the query was `walked`, its own way is in memory, so the row's values are only tests.
    Otherwise they are starts too.
    """
    pattern, columns = query.pattern, query.variables if query.form is Form.SELECT else ()
    if query.is_graph:
        values = _row_behind(query, values)
        columns = tuple(values)
    while isinstance(pattern, algebra.Slice | algebra.Distinct):
        pattern = pattern.pattern
    pattern = pattern.pattern if isinstance(pattern, algebra.Project) else pattern
    pattern = pattern.pattern if isinstance(pattern, algebra.OrderBy) else pattern
    known = {name: values.get(name) for name in columns}
    if group := _group_in(pattern):
        known |= _renamed(pattern, known)
        known = {name: term for name, term in known.items() if name in group.keys}
        pattern = group.pattern
    pattern = _repeatable(pattern, keeps=set(known) if group else set())
    names = tuple(name for name in in_scope(pattern) if not is_hidden(name))
    known = {name: term for name, term in known.items() if name in in_scope(pattern)}
    pattern = _held_to(pattern, known, walked)
    pattern = algebra.Project(pattern, names)
    return replace(
        query,
        form=Form.SELECT,
        pattern=pattern if group else algebra.Slice(pattern, 0, 1),
        variables=names,
        template=(),
        described=(),
        row_limit=None if group else 1,
        standard_text=None,
        dialect_text=None,
        notices=(),
    )


def _row_behind(query: Query, triple: Mapping[str, Term]) -> dict[str, Term]:
    """What the first of the template's triples that could have made it says of the variables."""
    for made in query.template:
        pairs = [(node, triple[name]) for node, name in zip(made, TRIPLE, strict=True)]
        if all(
            isinstance(node, Variable) or is_blank(node) or node == term for node, term in pairs
        ):
            return {node.name: term for node, term in pairs if isinstance(node, Variable)}
    raise LdtuiError("the query's template does not make this triple")


def _group_in(pattern: Pattern) -> algebra.Group | None:
    while isinstance(pattern, algebra.Extend | algebra.Filter | algebra.Labels | algebra.Join):
        if not parts_of(pattern):
            return None
        pattern = parts_of(pattern)[0]
    return pattern if isinstance(pattern, algebra.Group) else None


def _renamed(pattern: Pattern, known: Mapping[str, Term | None]) -> dict[str, Term | None]:
    """The values of the keys that are shown as `(?key AS ?column)`."""
    found = {}
    while isinstance(pattern, algebra.Extend | algebra.Filter):
        if isinstance(pattern, algebra.Extend) and pattern.variable in known:
            found[pattern.expression.variable or ""] = known[pattern.variable]
        pattern = pattern.pattern
    return found


def _repeatable(pattern: Pattern, keeps: set[str]) -> Pattern:
    """Without the labels and computed columns on top of it. They prove nothing, and the endpoint
    may have worked them out in its own way."""
    while isinstance(pattern, algebra.Labels | algebra.Extend):
        if isinstance(pattern, algebra.Extend):
            is_steady = not is_volatile(pattern.expression.tree)
            if is_steady and (pattern.variable in keeps or pattern.expression.variable):
                break
        pattern = pattern.pattern
    return pattern


def _held_to(pattern: Pattern, known: Mapping[str, Term | None], walked: bool) -> Pattern:
    """A blank node's label means nothing in another reply, so it stands for any blank node."""
    given = {name: term for name, term in known.items() if term and not has_blank(term)}
    tests = tuple(_test(name, term, walked) for name, term in known.items())
    pattern = algebra.Filter(pattern, tests) if tests else pattern
    if walked:
        return pattern
    return algebra.Join((pattern, algebra.Values(tuple(given), (tuple(given.values()),))))


def _test(name: str, term: Term | None, exactly: bool) -> Expression:
    variable = Variable(name)
    if term is None:
        return Expression(call("!", call("BOUND", variable)), f"!BOUND({variable})")
    if is_blank(term):
        return Expression(call("ISBLANK", variable), f"ISBLANK({variable})")
    if exactly:
        # COALESCE keeps the planner from making a start of it.
        same = call("SAMETERM", call("COALESCE", variable), term)
        return Expression(same, f"SAMETERM({variable}, {term})")
    return Expression(call("BOUND", variable), f"BOUND({variable})")
