"""Makes the steps for a pattern, and the plan's line for each."""

from __future__ import annotations

import re
from dataclasses import replace

from ldtui.query import algebra, functions
from ldtui.query.algebra import Expression, Pattern, Variable
from ldtui.query.scope import everything_in, expressions_of, read_by
from ldtui.query.syntax import Link
from ldtui.query.wikidata import is_inner_service
from ldtui.rdf.terms import Term
from ldtui.solve.calculator import IRI, LITERAL, Calculator, is_chancy
from ldtui.solve.flow import Flow, Step
from ldtui.solve.frontier import Frontier
from ldtui.solve.ground import Ground
from ldtui.solve.plan import Kind, PlanStep
from ldtui.solve.planning.bindings import Bindings, Names
from ldtui.solve.planning.costs import Costs
from ldtui.solve.planning.layout import Chain, Line, Setting, alone, around, in_turn
from ldtui.solve.planning.modifiers import MODIFIERS, modified
from ldtui.solve.planning.order import ON_ROWS, Arranger, Item
from ldtui.solve.planning.pieces import Pieces, no_way_in
from ldtui.solve.steps import documents, expressions, joins, labels
from ldtui.solve.steps.paths import Hop, Piece, Place
from ldtui.solve.steps.services import Service
from ldtui.solve.trails import Leg
from ldtui.support.errors import LdtuiError

_TERMS = re.compile(f"{LITERAL}|{IRI}")
_HAS_GRAPHS = re.compile(r"(?i)\.(nq|nquads|trig|jsonld|json)(\.\w+)?$")
_SEND = "only an endpoint can answer it, with --plan send"
_ONLY_GAIN = (
    algebra.PathPattern | algebra.Join | algebra.Union | algebra.Values | algebra.Graph
) | (algebra.Filter | algebra.Extend | algebra.Project)


class Builder:
    def __init__(self, flow: Flow, frontier: Frontier, whole: Pattern, ground: Ground) -> None:
        self.flow, self.bindings = flow, Bindings()
        self.lines: list[Line] = []
        self.notices: list[str] = []
        self._frontier, self._data = frontier, ground.data
        self._spellings, self._web = ground.spellings, ground.web
        self._calculator, self._costs = Calculator(ground.base), Costs(whole, ground)
        self._arranger = Arranger(self._costs, self.bindings)
        self.pieces = Pieces(flow, frontier, whole, self._spell)

    def build(self, pattern: Pattern, where: Setting) -> Chain:
        """Raises LdtuiError for what a walk cannot answer."""
        if isinstance(pattern, algebra.Join | ON_ROWS):
            return self._group(pattern, where)
        if isinstance(pattern, MODIFIERS | algebra.Documents | algebra.Graph):
            shown = self.bindings.shown_to(pattern, where.known)
            if not where.known.maybe <= shown:
                return self._apart(pattern, where, shown)
        match pattern:
            case algebra.PathPattern():
                return self._path(pattern, where)
            case algebra.Values():
                return self._values(pattern, where)
            case algebra.Union():
                return self._union(pattern, where)
            case algebra.Service():
                return self._service(pattern, where)
            case algebra.Documents():
                return self._documents(pattern, where)
            case algebra.Graph():
                return self._graph(pattern, where)
            case _:
                return modified(self, pattern, where)

    def line(self, kind: Kind, text: str, where: Setting, step: Step | None = None) -> Line:
        self.lines.append(line := Line(PlanStep(kind, text, where.depth)))
        if step is not None:
            line.holders = line.givers = (step,)
        return line

    def bind(self, name: str, expression: Expression, where: Setting) -> list[Chain]:
        tests = self._tests(expression, where)
        step = expressions.Bind(self.flow, self._calculator, name, self._respelt(expression))
        return [*tests, alone(step)]

    def _group(self, pattern: Pattern, where: Setting) -> Chain:
        items, hidden, _ = self._arranger.arrange(pattern, where.known, where.at_hand)
        if hidden:
            seen = where.known.fixed | self.bindings.of(pattern).maybe
            return self._apart(pattern, where, (seen & where.known.maybe) - hidden)
        chains = []
        self.pieces.groups.append(pattern)
        for item in items:
            chains += [self._shared(item, where) if item.on_rows else self._part(item, where)]
            where = where._replace(known=where.known.plus(item.binds))
        self.pieces.groups.pop()
        return in_turn(chains or [alone(joins.Pass(self.flow))])

    def _part(self, item: Item, where: Setting) -> Chain:
        if not isinstance(item.pattern, MODIFIERS):
            return self.build(item.pattern, where)
        if not isinstance(item.pattern, algebra.Group):
            line, where = self.line("subquery", "SELECT", where), where.deeper()
            chain = self.inside(item.pattern, where)
            line.givers = chain.lasts
            return chain
        return self.inside(item.pattern, where)

    def inside(self, pattern: Pattern, where: Setting) -> Chain:
        """For a pattern whose matches count even if the groups round it would drop them."""
        groups, self.pieces.groups = self.pieces.groups, []
        chain = self.build(pattern, where)
        self.pieces.groups = groups
        return chain

    def _shared(self, item: Item, where: Setting) -> Chain:
        """Rows that agree on all that a test or an OPTIONAL reads share its outcome."""
        first_line, begun = len(self.lines), len(self.flow.steps)
        chain = in_turn(self._acting(item, where))
        reads = (item.requires | item.sensitive | where.known.fixed) & where.known.maybe
        # One search is shared as it is.
        searches = sum(isinstance(step, Piece) for step in self.flow.steps[begun:])
        filters = sum(isinstance(step, expressions.Filter) for step in self.flow.steps[begun:])
        is_costly = searches and searches + filters > 1 + isinstance(item.pattern, algebra.Filter)
        if item.stays or not is_costly or isinstance(item.pattern, algebra.Labels):
            return chain
        if reads != where.known.maybe:
            chain = around(chain, joins.Apart(self.flow, (), reads))
            self.lines[first_line].givers = chain.lasts
        return chain

    def _acting(self, item: Item, where: Setting) -> list[Chain]:
        match item.pattern:
            case algebra.Filter(_, (condition,)):
                return self._filter(condition, where)
            case algebra.Extend(_, name, expression):
                shown = "" if algebra.is_hidden(name) else f" AS ?{name}"
                line = self.line("bind", f"BIND({expression.label}{shown})", where)
                return line.stands_for(self.bind(name, expression, where))
            case algebra.LeftJoin(_, right, conditions):
                optional = joins.Optional(self.flow)
                self.line("optional", "OPTIONAL", where, optional)
                chains = [self.inside(right, where.deeper())]
                after = where.deeper()._replace(known=where.known.plus(self.bindings.of(right)))
                chains += [chain for each in conditions for chain in self._filter(each, after)]
                return [around(in_turn(chains), optional)]
            case algebra.Minus(_, right):
                return [self._minus(right, where)]
            case algebra.Labels(_, languages, wanted):
                return [self._label(label, languages, where) for label in wanted]
        raise AssertionError(item.pattern)

    def _path(self, pattern: algebra.PathPattern, where: Setting) -> Chain:
        begun = len(self.flow.steps)
        ways = self._costs.ways_in(pattern, where.known, where.at_hand)
        chain, step = self.pieces.make(pattern, ways, where, len(self.lines))
        self.lines.append(line := Line(step))
        line.holders, line.givers = self.flow.steps[begun:], chain.lasts
        return chain

    def _values(self, pattern: algebra.Values, where: Setting) -> Chain:
        names = pattern.variables
        rows = (
            {name: self._spell(term) for name, term in zip(names, row, strict=True) if term}
            for row in pattern.rows
        )
        step = joins.Inline(self.flow, self._keys(pattern, where), rows)
        self.line("values", " ".join(["VALUES", *(f"?{name}" for name in names)]), where, step)
        return alone(step)

    def _union(self, pattern: algebra.Union, where: Setting) -> Chain:
        fork, line = joins.Fork(self.flow), self.line("union", "UNION", where)
        lasts: list[Step] = []
        for number, part in enumerate(pattern.parts, 1):
            branch = self.line("branch", f"branch {number}", where.deeper())
            chain = self.build(part, where.deeper().deeper())
            fork.branches.append(chain.first)
            branch.givers = chain.lasts
            lasts += chain.lasts
        line.givers = lasts
        return Chain(fork, tuple(lasts))

    def _apart(self, pattern: Pattern, where: Setting, shown: Names) -> Chain:
        inner = self.build(pattern, where._replace(known=where.known.only(shown)))
        return around(inner, joins.Apart(self.flow, self._keys(pattern, where, shown), shown))

    def _keys(self, pattern: Pattern, where: Setting, shown: Names = frozenset()) -> Names:
        """The variables to look a row's partners up by."""
        own, known = self.bindings.of(pattern), where.known
        shared = own.maybe & known.maybe - shown
        return shared & own.likely & known.likely or frozenset(sorted(shared)[:1])

    def _minus(self, right: Pattern, where: Setting) -> Chain:
        own, known = self.bindings.of(right), where.known
        if own.maybe.isdisjoint(known.maybe):
            return alone(joins.Pass(self.flow))
        passed = own.certain | known.fixed
        minus = joins.Minus(self.flow, own.maybe, passed)
        self.line("minus", "MINUS", where, minus)
        inside = where.deeper()._replace(known=known.only(passed), counts=False)
        return around(self.inside(right, inside), minus)

    def _filter(self, condition: Expression, where: Setting) -> list[Chain]:
        line = self.line("filter", f"FILTER {condition.label}", where)
        tests = self._tests(condition, where)
        step = expressions.Filter(self.flow, self._calculator, self._respelt(condition))
        return line.stands_for([*tests, alone(step)])

    def _tests(self, expression: Expression, where: Setting) -> list[Chain]:
        if unknown := functions.unknown(expression):
            raise LdtuiError(f"the function {unknown[0]} is not known here: {_SEND}")
        chains, known = [], where.known
        fixed = known.fixed | (known.maybe & read_by(expression))
        inside = where.deeper()._replace(known=known._replace(fixed=fixed), counts=False)
        for name, pattern in expression.exists:
            exists = joins.Exists(self.flow, name)
            chains.append(around(self.inside(pattern, inside), exists))
        return chains

    def _label(self, label: algebra.Label, languages: tuple[str, ...], where: Setting) -> Chain:
        thing = self.pieces.spelt(label.of)
        step = labels.Labelling(self.flow, label._replace(of=thing), languages)
        place = Place(None, thing, Variable(labels.TEXT), open_ended=False)
        hop = Hop(self.flow, self._frontier, place, (Link(frozenset({label.predicate})),))
        line = self.line("labels", f"?{label.variable} in {', '.join(languages)}", where, step)
        line.step = line.step._replace(start=thing, needs=hop.needs)
        return around(alone(hop), step)

    def _service(self, pattern: algebra.Service, where: Setting) -> Chain:
        text = f"SERVICE {pattern.endpoint}"
        if is_inner_service(pattern.endpoint):
            raise LdtuiError(f"{text} is a part of Wikidata's endpoint: {_SEND}")
        if pattern.text is None:
            raise LdtuiError(f"{text} cannot be sent {{n,m}}, [ASK] or DOCUMENTS, which are ours")
        if not where.known.may_have(pattern.endpoint):
            raise LdtuiError(f"{text} needs a pattern before it that binds {pattern.endpoint}")
        if self._web is None:
            raise LdtuiError(f"{text} needs the Web, and this run has only local data")
        sent = self.bindings.of(pattern.pattern).certain & where.known.maybe
        keys = self._keys(pattern, where, sent)
        step = Service(self.flow, self._frontier, pattern, sent, keys, self._web)
        line = self.line("service", text, where, step)
        line.step = line.step._replace(start=pattern.endpoint)
        return alone(step)

    def _documents(self, pattern: algebra.Documents, where: Setting) -> Chain:
        start = self.pieces.spelt(pattern.start)
        if not where.known.may_have(start):
            raise no_way_in(pattern.text)
        only_gains = all(
            isinstance(part, _ONLY_GAIN)
            and not any(each.exists or is_chancy(each) for each in expressions_of(part))
            for part in everything_in(pattern.pattern)
        )
        navigate = documents.Navigate(self.flow, self._data, only_gains)
        place = Place(Leg(pattern.text, len(self.lines)), start, Variable(documents.REACHED), True)
        path = self.pieces.from_start(place, pattern.path, pattern.text)
        navigate.reading = documents.ReadWhole(self.flow, self._frontier)
        around(in_turn([path, alone(navigate.reading)]), navigate)
        line = self.line("documents", pattern.text, where, navigate.reading)
        line.step = line.step._replace(start=start)
        inside = where.deeper()._replace(at_hand=True, in_documents=True)
        inner = self.inside(pattern.pattern, inside)
        navigate.matching = documents.Match(self.flow)
        return Chain(navigate, around(inner, navigate.matching).lasts)

    def _graph(self, pattern: algebra.Graph, where: Setting) -> Chain:
        text = f"GRAPH {pattern.name}"
        if not where.in_documents:
            if self._data and not any(_HAS_GRAPHS.search(d.url) for d in self._data.documents):
                self.notices.append(f"The data has no named graphs, so {text} matches nothing.")
                step: Step = joins.Inline(self.flow, (), ())
                self.line("graph", text, where, step)
                return alone(step)
            raise LdtuiError(
                f"{text} names one of the documents of DOCUMENTS (START PATH) {{ }}. "
                f"For a named graph, {_SEND}"
            )
        nest = documents.InGraph(self.flow, pattern.name)
        self.line("graph", text, where, nest)
        return around(self.inside(pattern.pattern, where.deeper()), nest)

    def _spell(self, term: Term) -> Term:
        return self._spellings.get(term, term)

    def _respelt(self, expression: Expression) -> Expression:
        text = _TERMS.sub(lambda found: self._spell(found[0]), expression.text)
        return replace(expression, text=text)
