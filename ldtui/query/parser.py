"""Reads a query, in SPARQL or the short form, into the algebra."""

from collections.abc import Iterator, Mapping, Sequence

from ldtui.query import algebra, wikidata
from ldtui.query.algebra import Link, Node, PathPattern, Pattern, Repeat, TripleTerm
from ldtui.query.demands import node_test
from ldtui.query.expression import Variable, call, functions_in
from ldtui.query.grammar.context import Body, Context
from ldtui.query.grammar.expressions import just
from ldtui.query.grammar.groups import joined, read_bare_body, read_filter, read_group, read_values
from ldtui.query.grammar.own_data import Data
from ldtui.query.grammar.reader import Reader, open_reader, reading
from ldtui.query.grammar.selections import Selection, read_subquery
from ldtui.query.grammar.triples import at_triples, read_node, read_triples
from ldtui.query.grammar.typed_names import Place
from ldtui.query.parsed import Form, Query, Syntax
from ldtui.query.paths import ANY_LINK
from ldtui.query.prefixes import Abbreviator
from ldtui.query.scope import everything_in, expressions_of, in_scope
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import Term, is_iri

__all__ = ["open_reader", "parse"]

FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "WITH", "COPY", "MOVE", "ADD")


def parse(
    text: str,
    prefixes: Mapping[str, str] | None = None,
    base: str | None = None,
    languages: Sequence[str] = (),
    *,
    standard: bool = False,
    data: Data | None = None,
) -> Query:
    """Raises QueryError. `prefixes` add to the built-in ones, and `languages` stand for the label
    service's [AUTO_LANGUAGE]. With `standard`, what is written as SPARQL must be just that."""

    def read(reader: Reader) -> Query:
        reader.data = data
        return _Parser(reader, languages).parse(standard)

    return reading(text, prefixes, base, read)


class _Parser:
    def __init__(self, reader: Reader, languages: Sequence[str]) -> None:
        self._reader = reader
        self._context = Context(reader, languages, read_group, read_subquery)
        self._selection = Selection(self._context)
        self._template: list[tuple[Node, Node, Node]] = []
        self._template_terms: list[TripleTerm] = []
        self._described: list[Node] = []
        self._dataset: list[tuple[Term, bool]] = []

    def parse(self, standard: bool) -> Query:
        reader, context, selection = self._reader, self._context, self._selection
        reader.declarations()
        self._refuse_update()
        start = reader.position
        form = Form(reader.token.text.lower()) if reader.at(*FORMS) else None
        reader.strict = standard and form is not None
        body = self._body(form)
        opening = "" if form else f"SELECT * WHERE {{ {context.spelt_since(start)} }} "
        start = start if form else reader.position
        selection.read_modifiers()
        body = self._late_clauses(body)
        if reader.accept(";"):
            self._refuse_update()
            reader.go_back(reader.position - 1)
        if reader.token.kind != Kind.END:
            raise reader.expected("GROUP BY, ORDER BY, LIMIT or the end of the query")
        reader.check_tokens()
        triples = [*self._template, *(each.parts for each in self._template_terms)]
        names_used = (n.name for triple in triples for n in triple if isinstance(n, Variable))
        used = [name for name in names_used if not algebra.is_hidden(name)]
        pattern = selection.pattern(body, used)
        if selection.unbound:
            names = " ".join(f"?{name}" for name in selection.unbound)
            reader.notices[f"nothing in the query gives a value to {names}"] = None
        starts = [*self._described, *_constants(pattern)]
        if _makes_iris(pattern) and reader.base:
            opening = f"BASE <{reader.base}> {opening}"
        for_others = None if context.extensions else opening + context.spelt_since(start)
        as_pasted = for_others and opening + context.spelt_since(start, standard=False)
        is_dialect = context.subqueries or context.rewrote_a_service or _has_inner_service(pattern)
        if form == Form.DESCRIBE:
            pattern = self._descriptions(pattern)
        return Query(
            text=reader.text,
            form=form or Form.SELECT,
            pattern=pattern,
            variables=selection.variables,
            names=Abbreviator(reader.prefixes, reader.base),
            base=reader.base,
            template=tuple(self._template),
            template_terms=tuple(self._template_terms),
            described=tuple(self._described),
            dataset=tuple(self._dataset),
            constants=tuple(dict.fromkeys(n for n in starts if isinstance(n, str) and is_iri(n))),
            row_limit=selection.limit,
            standard_text=for_others,
            dialect_text=as_pasted if is_dialect else None,
            notices=tuple(reader.notices),
            syntax=Syntax(
                form is None, context.is_plain, context.implied_end, bool(selection.star)
            ),
        )

    def _late_clauses(self, body: Body) -> Body:
        """After one path, LIMIT, VALUES and FILTER may come in any order."""
        reader, context, selection = self._reader, self._context, self._selection
        while context.is_plain and reader.at("LIMIT", "FILTER", "VALUES"):
            context.extension(f"{reader.token.text.upper()} in this place")
            if reader.accept("LIMIT"):
                selection.limit = reader.whole_number("a number of answers")
            elif reader.at("FILTER"):
                body = body._replace(filters=(*body.filters, read_filter(context)))
            else:
                body = body._replace(pattern=joined([body.pattern, read_values(context)]))
        return body

    def _refuse_update(self) -> None:
        if self._reader.at(*UPDATES):
            word = self._reader.token.text.upper()
            raise self._reader.error(f"{word} begins an update, which is refused: ldtui only reads")

    def _body(self, form: Form | None) -> Body:
        reader, selection = self._reader, self._selection
        if form is None:
            if reader.token.kind == Kind.END:
                raise reader.expected("a start, such as <http://example.org/a> or ex:a")
            selection.star = reader.token
            return read_bare_body(self._context)
        if form == Form.SELECT:
            selection.read_columns()
        else:
            reader.take()
        is_own_template = form == Form.CONSTRUCT and not reader.at("{")
        if form == Form.CONSTRUCT and not is_own_template:
            with reader.apart_from_the_data():
                self._read_template()
        every = form == Form.DESCRIBE and self._read_described()
        while reader.accept("FROM"):
            named = reader.accept("NAMED")
            self._dataset.append((reader.iri(), named))
        if is_own_template:
            reader.expect("WHERE", "a template in braces, or WHERE")
            return Body(joined(self._read_template()))
        if form == Form.DESCRIBE and not reader.at("WITH", "WHERE", "{"):
            return Body(joined([]))
        body = selection.read_where()
        if every:
            names = in_scope(body.pattern)
            self._described = [Variable(name) for name in names if not algebra.is_hidden(name)]
        return body

    def _read_described(self) -> bool:
        """Whether it is `*`."""
        reader = self._reader
        if reader.accept("*"):
            return True
        while reader.at_iri() or reader.token.kind in (Kind.VARIABLE, Kind.URL):
            self._described.append(read_node(self._context, "an IRI", Place.LIST))
        if not self._described:
            raise reader.expected("an IRI, a variable or '*'")
        return False

    def _read_template(self) -> list[Pattern]:
        reader = self._reader
        reader.expect("{")
        patterns: list[Pattern] = []
        while at_triples(self._context):
            first = reader.token
            for pattern in (read := read_triples(self._context)):
                if isinstance(pattern, TripleTerm):
                    parts = _new(pattern.parts[0]), pattern.parts[1], _new(pattern.parts[2])
                    self._template_terms.append(TripleTerm(pattern.variable, parts))
                    continue
                match pattern.path:
                    case Variable() as variable:
                        predicate: Node = variable
                    case Link(predicates, False, False):
                        [predicate] = predicates
                    case _:
                        message = f"a template holds triples, and {pattern.path_text} is a path"
                        raise reader.error(message, first)
                self._template.append((_new(pattern.subject), predicate, _new(pattern.object)))
            patterns += read
            if not reader.accept("."):
                break
        reader.expect("}", "a triple or '}'")
        self._context.forget_blanks()
        return patterns

    def _descriptions(self, where: Pattern) -> Pattern:
        """Each node's own triples, and those of the blank nodes that they lead to."""
        node, subject, predicate, value = (Variable(self._context.hidden("d")) for _ in range(4))
        constants = tuple((each,) for each in self._described if isinstance(each, str))
        found: list[Pattern] = [algebra.Values((node.name,), constants)] if constants else []
        for each in self._described:
            if isinstance(each, Variable) and each.name in in_scope(where):
                test = algebra.Expression(call("!", call("ISLITERAL", each)), f"({each} is a node)")
                bound = algebra.Filter(where, (test,))
                found.append(algebra.Extend(bound, node.name, just(each.name)))
        self._template = [(subject, predicate, value)]
        if not found:
            return algebra.Values((), ())
        nodes = found[0] if len(found) == 1 else algebra.Union(tuple(found))
        is_blank = algebra.Expression(call("ISBLANK", Variable("node")))
        blank = node_test(algebra.Filter(joined([]), (is_blank,)), "node", "blank")
        onward = Repeat(algebra.Sequence((ANY_LINK, blank)), 0, None)
        return joined(
            [
                algebra.Distinct(algebra.Project(nodes, (node.name,))),
                PathPattern(node, onward, subject, "the node and its blank nodes", "!()[blank]*"),
                PathPattern(subject, predicate, value, "their triples", "!()"),
            ]
        )


def _new(node: Node) -> Node:
    """In a template, a blank node is a new node and not a variable."""
    is_blank = isinstance(node, Variable) and node.name.startswith(f"{algebra.HIDDEN}blank")
    return f"_:{str(node).removeprefix('?' + algebra.HIDDEN)}" if is_blank else node


def _constants(pattern: Pattern) -> Iterator[Node]:
    for part in everything_in(pattern, into_services=False):
        match part:
            case PathPattern(subject, _, value):
                yield from (subject, value)
            case TripleTerm(_, (subject, _, value)):
                yield from (subject, value)
            case algebra.Values(_, rows):
                yield from (term for row in rows for term in row if term)
            case algebra.Documents(start):
                yield start
            case algebra.Extend(_, _, algebra.Expression(str(constant))):
                yield constant
            case algebra.Labels(_, _, labels):
                yield from (label.of for label in labels)


def _has_inner_service(pattern: Pattern) -> bool:
    services = (part for part in everything_in(pattern) if isinstance(part, algebra.Service))
    return any(wikidata.is_inner_service(service.endpoint) for service in services)


def _makes_iris(pattern: Pattern) -> bool:
    expressions = (each for part in everything_in(pattern) for each in expressions_of(part))
    return any(functions_in(each.tree) & {"IRI", "URI"} for each in expressions)
