"""Reads `[ASK { ... }]` and `[ACT { SELECT ... }]`."""

from math import inf

from ldtui.query.algebra import THE_NODE, Action, NodeTest, Project, Values
from ldtui.query.demands import node_test, what_it_reads
from ldtui.query.grammar.context import Context
from ldtui.query.grammar.reader import Reader
from ldtui.query.needs import NOTHING, Needs
from ldtui.query.scope import in_scope
from ldtui.query.tokens import Kind
from ldtui.rdf.terms import RDF_TYPE


def at_test(reader: Reader) -> bool:
    """Otherwise a bracket opens a blank node."""
    if not reader.at("["):
        return False
    after = reader.peek(1)
    return after.text == "{" or (after.kind in (Kind.WORD, Kind.END) and after.text != "a")


def read_test(context: Context) -> NodeTest:
    context.extension("[ASK] or [ACT]")
    context.reader.take()
    with context.node_test():
        test = _read_action(context) if context.reader.at("ACT") else _read_ask(context)
    context.reader.expect("]")
    return test


def _read_ask(context: Context) -> NodeTest:
    reader = context.reader
    start = reader.token.start
    reader.expect("ASK", "ASK or ACT, as in [ASK { ?node ... }]")
    reader.accept("WHERE")
    test = node_test(context.read_group(), "node", context.typed_since(start))
    if test.steps > 1:
        reader.notices[
            f"the test [{test.label}] looks beyond its node, but sees only the node's own "
            "description and the blank nodes in it; FILTER EXISTS follows links"
        ] = None
    return test


def _read_action(context: Context) -> Action:
    reader = context.reader
    start, position = reader.take().start, reader.position
    if not reader.at("{") or reader.peek(1).text.upper() != "SELECT":
        raise reader.expected("'{ SELECT', as in [ACT { SELECT ?n { ?node foaf:name ?n } }]")
    reader.take()
    select = context.read_select(Values(("node",), ((THE_NODE,),)))
    reader.expect("}", "'}' after the SELECT")
    if not any(token.text in ("?node", "$node") for token in reader.taken_since(position)):
        select = Project(select, tuple(name for name in in_scope(select) if name != "node"))
    needs, predicates = what_it_reads(select, "node")
    # With no needs it would be taken on arrival, and so never be run.
    needs = Needs(frozenset({RDF_TYPE})) if needs == NOTHING else needs
    label = context.typed_since(start)
    return Action(select, "node", needs, predicates, label, steps=inf if needs.onward else 1)
