"""Reads `[ASK { ... }]`, `[COST { ... }]` and `[ACT { SELECT ... }]`."""

import re
from math import inf

from ldtui.query.algebra import THE_NODE, Action, LinkTest, NodeTest, Pattern, Project, Values
from ldtui.query.degree import max_degree
from ldtui.query.demands import looks_beyond, node_test, steps_from, what_it_reads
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
    test: NodeTest
    if context.reader.accept("MAX_DEGREE"):
        test = max_degree(context.reader.whole_number("a number of links, as in [MAX_DEGREE 50]"))
    else:
        with context.node_test():
            test = _read_action(context) if context.reader.at("ACT") else _read_ask(context)
    context.reader.expect("]")
    return test


def _read_ask(context: Context) -> NodeTest:
    reader = context.reader
    start = reader.token.start
    keyword, position = reader.token, reader.position
    if not (is_cost := reader.accept("COST")):
        reader.expect("ASK", "ASK or ACT, as in [ASK { ?node ... }]")
    reader.accept("WHERE")
    pattern, label = context.read_group(), context.typed_since(start)
    if is_cost and not context.in_selected_path:
        raise reader.error("COST needs a selector, as in ANY CHEAPEST (PATH AS ?p)", keyword)
    if is_cost and "cost" not in in_scope(pattern):
        raise reader.error("COST has to bind ?cost, as in [COST { ?node :km ?cost }]", keyword)
    texts = [token.text for token in reader.taken_since(position)]
    # Elsewhere ?from is a variable like any other, as it has always been.
    may_name_link = context.in_selected_path or re.search(r"<<|\{\|| ~", label)
    if is_cost or (may_name_link and not {"?from", "$from"}.isdisjoint(texts)):
        return _link_test(pattern, label, is_cost)
    test = node_test(pattern, "node", label)
    if test.steps > 1 and looks_beyond(test.pattern, "node"):
        reader.notices[
            f"the test [{test.label}] looks beyond its node, but sees only the node's own "
            "description and the blank nodes in it; FILTER EXISTS follows links"
        ] = None
    return test


def _link_test(pattern: Pattern, label: str, is_cost: bool) -> LinkTest:
    ends = [name for name in ("from", "node") if name in in_scope(pattern)] or ["from", "node"]
    needs, steps = NOTHING, min(steps_from(pattern, end) for end in ends)
    for end in ends:
        own, predicates = what_it_reads(pattern, end)
        needs = needs.union(own)
    return LinkTest(pattern, "node", needs, predicates, label, steps=steps, is_cost=is_cost)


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
