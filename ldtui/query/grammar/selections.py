"""Reads what stands round a WHERE clause: the columns, named subqueries and the modifiers."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ldtui.query import algebra
from ldtui.query.algebra import Aggregate, Expression, Pattern, SortKey, Values, is_hidden
from ldtui.query.grammar.context import Body, Context, Labelling, Subquery
from ldtui.query.grammar.expressions import (
    AGGREGATES,
    at_constraint,
    extended,
    just,
    read_constraint,
    read_expression,
)
from ldtui.query.grammar.groups import joined, read_body, read_values
from ldtui.query.grammar.label_service import labels_named
from ldtui.query.grammar.labelling import closed
from ldtui.query.scope import in_scope
from ldtui.query.tokens import Kind, Token


class _Column(NamedTuple):
    name: str
    expression: Expression | None
    token: Token


def read_subquery(context: Context, given: Values | None) -> Pattern:
    outer, context.labelling = context.labelling, Labelling()
    selection = Selection(context)
    selection.read_columns()
    body = selection.read_where(given)
    selection.read_modifiers()
    pattern = selection.pattern(body)
    context.labelling = outer
    return pattern


class Selection:
    """Read in the text's order, and then built in the algebra's."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._reader = context.reader
        self.variables: tuple[str, ...] = ()
        self.limit: int | None = None
        self.unbound: list[str] = []
        """What the results are to show, and nothing binds."""
        self.star: Token | None = None
        self._distinct = False
        self._columns: list[_Column] = []
        self._keys: list[_Column] = []
        self._aggregates: list[Aggregate] = []
        self._having: list[Expression] = []
        self._order: list[SortKey] = []
        self._offset = 0
        self._values: Values | None = None

    def read_columns(self) -> None:
        reader = self._reader
        reader.expect("SELECT")
        self._distinct = reader.accept("DISTINCT", "REDUCED")
        if reader.at("*"):
            self.star = reader.take()
            return
        while reader.token.kind == Kind.VARIABLE or reader.at("("):
            self._columns.append(self._column(self._aggregates))
            # Virtuoso allows commas here, and DBpedia's examples have them.
            position = reader.position
            if reader.at(","):
                reader.tolerate("a comma between columns")
                reader.take()
                reader.respell(position, "")
                self._context.is_plain = False
        if reader.at(*AGGREGATES):
            function = reader.token.text.upper()
            raise reader.error(f"a computed column needs a name: ({function}(...) AS ?name)")
        if not self._columns:
            raise reader.expected("a variable, '(' or '*'")

    def _column(self, aggregates: list[Aggregate] | None) -> _Column:
        """With no `aggregates` it is a key, which needs no name."""
        reader, context = self._reader, self._context
        token = reader.token
        if token.kind == Kind.VARIABLE:
            return _Column(context.variable().name, None, token)
        context.count_operator()
        context.is_plain = False
        if not reader.accept("("):
            return _Column(context.hidden("key"), read_constraint(context), token)
        expression = read_expression(context, aggregates)
        if (aggregates is None or self._is_variable(expression)) and reader.accept(")"):
            name = expression.variable or context.hidden("key")
            if aggregates is not None:
                reader.tolerate("a column in brackets without AS", token)
        else:
            reader.expect("AS", "AS or an operator")
            token = reader.token
            name = context.variable().name
            reader.expect(")")
            earlier = self._keys if aggregates is None else self._columns
            if name == expression.variable or name in (column.name for column in earlier):
                reader.tolerate(f"AS {token.text} when that is in use", token)
        return _Column(name, None if expression.variable == name else expression, token)

    @staticmethod
    def _is_variable(expression: Expression) -> bool:
        """As in SELECT DISTINCT(?x), which Virtuoso allows."""
        return expression.variable is not None and not is_hidden(expression.variable)

    def read_where(self, given: Values | None = None) -> Body:
        reader = self._reader
        self.read_named_subqueries()
        if not reader.accept("WHERE") and not reader.at("{"):
            raise reader.expected("WHERE or '{'")
        return read_body(self._context, given)

    def read_named_subqueries(self) -> None:
        """One may include another that comes after it, so they are read until all are known."""
        context = self._context
        if not self._reader.at("WITH"):
            return
        self._reader.tolerate("a named subquery")
        context.is_plain = False
        outer, go_back = context.unknown_names, context.bookmark()
        while True:
            known = len(context.subqueries)
            if not (unknown := self._read_each_subquery()):
                break
            if len(context.subqueries) == known:
                name = unknown[0].text
                message = f"there is no WITH {{ SELECT ... }} AS {name}, or it includes itself"
                raise self._reader.error(message, unknown[0])
            go_back()
        context.unknown_names = outer

    def _read_each_subquery(self) -> list[Token]:
        reader, context = self._reader, self._context
        unknown: list[Token] = []
        while reader.at("WITH"):
            lacking: list[Token] = []
            context.unknown_names = lacking
            start, patterns, extensions = reader.position, context.patterns, context.extensions
            reader.take()
            pattern = context.read_group()
            text = context.spelt_since(start + 1)
            reader.expect("AS", "AS")
            if reader.token.kind != Kind.SUBQUERY:
                raise reader.expected("a name such as %items")
            name = reader.take().text
            if not lacking:
                context.subqueries[name] = Subquery(
                    pattern, text, context.patterns - patterns, context.extensions - extensions
                )
            unknown += lacking
            context.standardise(start, "")
        return unknown

    def read_modifiers(self) -> None:
        reader, context = self._reader, self._context
        context.is_plain &= not reader.at("GROUP", "HAVING", "ORDER")
        if reader.accept("GROUP"):
            reader.expect("BY", "BY")
            while not self._keys or self._at_key():
                if not self._at_key():
                    raise reader.expected("a variable or an expression to group by")
                self._keys.append(self._column(None))
        if reader.accept("HAVING"):
            while not self._having or at_constraint(context):
                self._having.append(read_constraint(context, self._aggregates))
        if reader.accept("ORDER"):
            reader.expect("BY", "BY")
            while not self._order or self._at_key() or reader.at("ASC", "DESC"):
                self._order.append(self._sort_key())
        for _ in range(2):
            if self.limit is None and reader.accept("LIMIT"):
                self.limit = reader.whole_number("a number of rows")
            elif not self._offset and reader.accept("OFFSET"):
                context.is_plain = False
                self._offset = reader.whole_number("a number of rows")
        if reader.at("VALUES"):
            self._values = read_values(context)
        if reader.at("GROUP", "HAVING", "ORDER"):
            raise reader.error("the order is GROUP BY, HAVING, ORDER BY, then LIMIT and OFFSET")

    def _at_key(self) -> bool:
        return self._reader.token.kind == Kind.VARIABLE or at_constraint(self._context)

    def _sort_key(self) -> SortKey:
        reader, context = self._reader, self._context
        if reader.token.kind == Kind.VARIABLE:
            return SortKey(just(context.variable().name), False)
        descending = reader.at("DESC")
        if reader.accept("ASC", "DESC") and not reader.at("("):
            raise reader.expected("'(', as in DESC(?x)")
        if not at_constraint(context):
            raise reader.expected("a variable, DESC(...) or an expression to order by")
        if not reader.accept("("):
            return SortKey(read_constraint(context, self._aggregates), descending)
        expression = read_expression(context, self._aggregates)
        reader.expect(")", "')' or an operator")
        return SortKey(expression, descending)

    def pattern(self, body: Body, used: Sequence[str] = ()) -> Pattern:
        """`used` are the variables of a template, which ask for labels as columns do."""
        grouped = bool(self._keys or self._aggregates)
        pattern = self._labelled(body, used, with_values=not grouped)
        if grouped:
            pattern = self._grouped(pattern)
        # Wikidata's endpoint lets HAVING read the columns, and its users rely on that.
        computed = {column.name for column in self._columns if column.expression}
        lenient = () if self._reader.strict else self._having
        late = tuple(each for each in lenient if each.variables & computed)
        if early := tuple(each for each in self._having if each not in late):
            pattern = algebra.Filter(pattern, early)
        if self._values and (grouped or not self._context.labelling.languages):
            pattern = joined([pattern, self._values])
        pattern = self._extended(pattern, self._columns)
        shown = {*used, *(column.name for column in self._columns)}
        self.unbound = sorted(shown.difference(in_scope(pattern)))
        pattern = algebra.Filter(pattern, late) if late else pattern
        pattern = algebra.OrderBy(pattern, tuple(self._order)) if self._order else pattern
        if self.star or self._columns:
            names = [column.name for column in self._columns] or in_scope(pattern)
            self.variables = tuple(dict.fromkeys(name for name in names if not is_hidden(name)))
            pattern = algebra.Project(pattern, self.variables)
        pattern = algebra.Distinct(pattern) if self._distinct else pattern
        if self._offset or self.limit is not None:
            pattern = algebra.Slice(pattern, self._offset, self.limit)
        return pattern

    def _labelled(self, body: Body, used: Iterable[str], *, with_values: bool) -> Pattern:
        labelling = self._context.labelling
        if labelling.languages is None:
            return closed(self._context, body)
        columns = self._columns + self._keys
        read = [
            *(column.expression or just(column.name) for column in columns),
            *(each.argument for each in self._aggregates if each.argument),
            *(key.expression for key in self._order),
        ]
        names = dict.fromkeys([*used, *(name for each in read for name in sorted(each.variables))])
        requests = [*body.labels, *labelling.requests]
        aliases = [column for column in columns if column.expression]
        taken = {request.label.variable for request in requests}
        taken |= {each.name for each in aliases if not self._reads_itself(each)}
        requests += labels_named((n for n in names if n not in taken), labelling.languages)
        inner = body.pattern
        inner = joined([inner, self._values]) if self._values and with_values else inner
        return closed(self._context, Body(inner, body.filters, tuple(requests)))

    def _reads_itself(self, column: _Column) -> bool:
        """As in (SAMPLE(?xLabel) AS ?xLabel)."""
        arguments = (each.argument for each in self._aggregates if each.argument)
        return any(column.name in argument.variables for argument in arguments)

    def _grouped(self, pattern: Pattern) -> Pattern:
        if self.star:
            raise self._reader.error("SELECT * cannot be grouped: name the columns", self.star)
        keys = tuple(dict.fromkeys(key.name for key in self._keys))
        if self._context.is_for_wikidata:
            keys += self._forgotten_keys(keys)
        pattern = algebra.Group(self._extended(pattern, self._keys), keys, tuple(self._aggregates))
        known = {*in_scope(pattern), *(self._values.variables if self._values else ())}
        for name, expression, token in self._columns:
            if loose := sorted((expression or just(name)).variables - known):
                raise self._reader.error(
                    f"?{loose[0]} has many values in a group: add it to GROUP BY, "
                    f"or use an aggregate such as SAMPLE(?{loose[0]})",
                    token,
                )
            known.add(name)
        return pattern

    def _forgotten_keys(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        """Published queries often leave a column, such as a label, out of GROUP BY."""
        plain = dict.fromkeys(column.name for column in self._columns if not column.expression)
        taken = {*keys, *(column.name for column in self._columns if column.expression)}
        forgotten = tuple(name for name in plain if name not in taken)
        for name in forgotten:
            self._reader.notices[f"?{name} is not in GROUP BY, and is grouped by as well"] = None
        return forgotten

    def _extended(self, pattern: Pattern, columns: list[_Column]) -> Pattern:
        for name, expression, token in columns:
            if expression and name in (scope := in_scope(pattern)):
                # The standard forbids (SAMPLE(?x) AS ?x), but Wikidata's users write it.
                self._reader.tolerate(f"AS ?{name} when that is in use", token)
                value = self._context.hidden("value")
                kept = (*(each for each in scope if each != name), value)
                pattern = algebra.Project(extended(self._context, pattern, value, expression), kept)
                expression = just(value)
            if expression:
                pattern = extended(self._context, pattern, name, expression)
        return pattern
