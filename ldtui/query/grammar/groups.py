"""Reads a group of patterns into the algebra, as section 18.2.2 of SPARQL 1.1 lays down."""

from collections.abc import Iterable
from functools import partial
from itertools import accumulate

from ldtui.query import algebra, wikidata
from ldtui.query.algebra import Expression, Join, Node, Pattern, Sequence, Values
from ldtui.query.expression import Variable, call, functions_in
from ldtui.query.grammar.context import Body, Context, LabelRequest
from ldtui.query.grammar.expressions import extended, just, read_constraint, read_expression
from ldtui.query.grammar.inner_services import rewritten
from ldtui.query.grammar.label_service import name_the_language, read_label_service
from ldtui.query.grammar.labelling import closed, labelled
from ldtui.query.grammar.triple_terms import read_constant
from ldtui.query.grammar.triples import at_triples, read_node, read_runnable_path, read_triples
from ldtui.query.grammar.typed_names import Place
from ldtui.query.scope import in_scope
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import TRUE, XSD, Term

MODIFIERS = ("GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET")
_LONGEST_PLAIN_FILTER, _DEEPEST_PLAIN_FILTER = 2_000, 12


def joined(parts: Iterable[Pattern]) -> Pattern:
    flat = [each for part in parts for each in (part.parts if isinstance(part, Join) else [part])]
    return flat[0] if len(flat) == 1 else Join(tuple(flat))


def read_group(context: Context) -> Pattern:
    return closed(context, read_body(context))


def read_body(context: Context, given: Values | None = None) -> Body:
    """`given` is joined before all that is read."""
    reader = context.reader
    reader.expect("{")
    context.basic_pattern = object()
    with context.nested():
        if reader.at("SELECT"):
            context.is_plain = False
            body = Body(joined(filter(None, [given, context.read_select(None)])))
            reader.expect("}", "'}' after the subquery")
            return body
        body = _Parser(context, given).read(braced=True)
    reader.expect("}")
    return body


def read_bare_body(context: Context) -> Body:
    """The short form's patterns, which have no braces round them."""
    context.is_plain = at_triples(context)
    return _Parser(context).read(braced=False)


def read_filter(context: Context) -> Expression:
    reader = context.reader
    position, before = reader.position, (context.is_plain, context.extensions)
    reader.take()
    scope, condition = context.basic_pattern, read_constraint(context)
    context.basic_pattern = scope
    # One path gives rows, and not a set of answers, under a FILTER that is huge or not standard.
    texts = [token.text.upper() for token in reader.taken_since(position)]
    depths = accumulate((text in ("(", "{")) - (text in (")", "}")) for text in texts)
    context.is_plain = (
        before == (True, context.extensions)
        and len(texts) <= _LONGEST_PLAIN_FILTER
        and max(depths) <= _DEEPEST_PLAIN_FILTER
        and "SERVICE" not in texts
        and not any(map(_is_foreign, functions_in(condition.tree)))
    )
    return condition


def _is_foreign(function: str) -> bool:
    name = function.removeprefix(f"<{XSD}")[:-1]
    is_cast = name in ("string", "boolean", "double", "float", "decimal", "integer", "time")
    is_cast |= name.startswith(("date", "g")) or name.lower().endswith("duration")
    return function.startswith("<http") and not is_cast


def read_values(context: Context) -> Values:
    reader = context.reader
    reader.take()
    names: list[str] = []
    in_rows = reader.accept("(")
    while not (reader.accept(")") if in_rows else names):
        token = reader.token
        names.append(context.variable("a variable or ')'" if in_rows else "a variable or '('").name)
        if names[-1] in names[:-1]:
            raise reader.error(f"{token.text} is named twice in VALUES", token)
    reader.expect("{")
    rows: list[tuple[Term | None, ...]] = []
    while not reader.accept("}"):
        opening = reader.token
        if not in_rows:
            rows.append((_value(context, "}"),))
            continue
        reader.expect("(", "'(' or '}'")
        row = []
        while not reader.accept(")"):
            row.append(_value(context, ")"))
        if len(row) != len(names):
            message = f"this row has {len(row)} of {len(names)} values; UNDEF leaves one out"
            raise reader.error(message, opening)
        rows.append(tuple(row))
    return Values(tuple(names), tuple(rows))


def _value(context: Context, closer: str) -> Term | None:
    reader = context.reader
    if reader.accept("UNDEF"):
        return None
    return read_constant(context, f"an IRI, a literal, UNDEF or '{closer}'")


class _Parser:
    def __init__(self, context: Context, given: Values | None = None) -> None:
        self._context = context
        self._reader = context.reader
        self._parts: list[Pattern] = [given] if given else []
        self._filters: list[Expression] = []
        self._labels: list[LabelRequest] = []
        self._late_values: list[tuple[str, Expression]] = []

    def read(self, *, braced: bool) -> Body:
        reader = self._reader
        keywords = {
            "{": self._union,
            "OPTIONAL": self._optional,
            "MINUS": self._minus,
            "LATERAL": self._lateral,
            "BIND": self._bind,
            "SERVICE": self._service,
            "GRAPH": self._graph,
            "INCLUDE": self._include,
            "DOCUMENTS": self._documents,
        }
        closer = "'}'" if braced else "the end of the query"
        while not (reader.at("}") if braced else reader.at("", *MODIFIERS)):
            if at_triples(self._context):
                self._triples(closer, is_first=not (braced or self._context.patterns))
            elif reader.at("FILTER"):
                self._filters.append(read_filter(self._context))
                reader.accept(".")
            elif reader.at("VALUES", *keywords):
                self._context.is_plain &= reader.at("VALUES")
                keywords.get(reader.token.text.upper(), self._values)()
                self._context.basic_pattern = object()
                reader.accept(".")
            elif reader.at("SELECT"):
                raise reader.error("a subquery needs braces of its own: { SELECT ... }")
            elif reader.at("UNION"):
                raise reader.error("UNION stands between two groups: { ... } UNION { ... }")
            else:
                is_start = not (braced or self._parts)
                start = "a start, such as <http://example.org/a> or ex:a"
                raise reader.expected(start if is_start else f"a pattern or {closer}")
        for name, expression in self._late_values:
            self._parts = [algebra.Extend(joined(self._parts), name, expression)]
        return Body(joined(self._parts), tuple(self._filters), tuple(self._labels))

    def _triples(self, closer: str, *, is_first: bool) -> None:
        reader = self._reader
        position = reader.position
        patterns = read_triples(self._context, may_end_early=is_first)
        if not reader.accept(".") and (at_triples(self._context) or reader.at(*"/|')")):
            raise reader.expected(f"'.', ';', ',' or {closer}")
        if isinstance(patterns[0], algebra.PathPattern) and wikidata.is_hint(patterns[0].subject):
            self._context.standardise(position, "")
            self._context.is_plain = False
        else:
            self._parts += patterns

    def _union(self) -> None:
        self._context.count_patterns()
        options = [read_group(self._context)]
        while self._reader.accept("UNION"):
            options.append(read_group(self._context))
        self._parts.append(options[0] if len(options) == 1 else algebra.Union(tuple(options)))

    def _operand(self) -> Pattern:
        """All that came before an operator, whose keyword this takes."""
        self._context.count_operator()
        self._reader.take()
        return joined(self._parts)

    def _optional(self) -> None:
        left = self._operand()
        body = read_body(self._context)
        right = labelled(self._context, body.pattern, body.labels)
        self._parts = [algebra.LeftJoin(left, right, body.filters)]

    def _minus(self) -> None:
        self._parts = [algebra.Minus(self._operand(), read_group(self._context))]

    def _lateral(self) -> None:
        self._reader.tolerate("LATERAL")
        self._parts = [algebra.Lateral(self._operand(), read_group(self._context))]

    def _bind(self) -> None:
        reader = self._reader
        before = self._operand()
        reader.expect("(")
        expression = read_expression(self._context)
        reader.expect("AS", "AS or an operator")
        token = reader.token
        name = self._context.variable().name
        is_used = name in in_scope(before)
        if is_used and not self._context.is_for_wikidata:
            raise reader.error(f"BIND needs a new variable, and {token.text} is in use", token)
        reader.expect(")")
        bind = self._rebound if is_used else partial(extended, self._context)
        self._parts = [bind(before, name, expression)]

    def _rebound(self, before: Pattern, name: str, expression: Expression) -> Pattern:
        """Wikidata's endpoint fills the variable in, and drops a row that has another value."""
        value = self._context.hidden("value")
        self._reader.notices[f"?{name} is bound before its BIND, so the two must agree"] = None
        both, label = (Variable(name), Variable(value)), f"?{name} agrees with its BIND"
        agree = Expression(call("COALESCE", call("SAMETERM", *both), TRUE), label)
        either = Expression(call("COALESCE", *both), expression.label)
        pattern = algebra.Filter(extended(self._context, before, value, expression), (agree,))
        chosen = self._context.hidden("value")
        kept = (*(each for each in in_scope(before) if each != name), chosen)
        others = algebra.Project(algebra.Extend(pattern, chosen, either), kept)
        return algebra.Extend(others, name, just(chosen))

    def _values(self) -> None:
        self._parts.append(read_values(self._context))

    def _name(self) -> Node:
        reader = self._reader
        if not (reader.at_iri() or reader.token.kind in (Kind.VARIABLE, Kind.URL)):
            raise reader.expected("an IRI or a variable")
        return read_node(self._context, "an IRI", Place.PREDICATE)

    def _graph(self) -> None:
        self._reader.take()
        self._parts.append(algebra.Graph(self._name(), read_group(self._context)))

    def _documents(self) -> None:
        reader, context = self._reader, self._context
        context.extension("DOCUMENTS")
        context.count_patterns()
        offset = reader.take().start
        reader.expect("(", "'(', as in DOCUMENTS (START PATH) { ... }")
        start = read_node(context, "an IRI or a variable to start from", Place.SUBJECT)
        path, path_text = (Sequence(()), "") if reader.at(")") else read_runnable_path(context)
        reader.expect(")", "')', '/' or '|'")
        text = context.typed_since(offset)
        self._parts.append(algebra.Documents(start, path, read_group(context), text, path_text))

    def _service(self) -> None:
        reader, context = self._reader, self._context
        if context.in_node_test:
            raise reader.error("SERVICE is refused: a test sees only the node's own description")
        keyword = reader.take()
        silent = reader.accept("SILENT")
        endpoint = self._name()
        position, extensions = reader.position, context.extensions
        if endpoint == wikidata.LABEL_SERVICE:
            self._labels += read_label_service(context, read_group(context), keyword)
            name_the_language(context, position)
            return
        with reader.apart_from_the_data():
            pattern = read_group(context)
        if plain := rewritten(endpoint, pattern):
            context.rewrote_a_service = True
            self._parts.append(plain.pattern)
            self._filters += plain.conditions
            for name, value in plain.values:
                if value.variables.issubset(in_scope(before := joined(self._parts))):
                    self._parts = [algebra.Extend(before, name, value)]
                else:
                    self._late_values.append((name, value))
            return
        text = context.spelt_since(position) if context.extensions == extensions else None
        self._parts.append(algebra.Service(endpoint, pattern, text, silent))

    def _include(self) -> None:
        reader, context = self._reader, self._context
        position = reader.position
        reader.take()
        if reader.token.kind != Kind.SUBQUERY:
            raise reader.expected("a subquery's name, such as %items")
        if (subquery := context.subqueries.get(name := reader.token.text)) is None:
            if context.unknown_names is None:
                raise reader.error(f"there is no WITH {{ SELECT ... }} AS {name}")
            context.unknown_names.append(reader.take())
            return
        context.count_patterns(subquery.patterns + 1)
        context.extensions += subquery.extensions
        reader.take()
        context.standardise(position, subquery.text)
        self._parts.append(subquery.pattern)
