"""Chooses the operators for a query, and writes the plan's line for each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ldtui.expressions.evaluator import unknown_functions
from ldtui.plan import operators as op
from ldtui.plan.bindings import NONE, Bindings, Bound, Names, fixed
from ldtui.plan.costs import Costs, Facts
from ldtui.plan.graphs import GraphPlanner, chooses_graphs
from ldtui.plan.items import Item
from ldtui.plan.lines import PlanLine, Role
from ldtui.plan.local_order import LocalOrder
from ldtui.plan.modifiers import MODIFIERS, modified
from ldtui.plan.order import ON_ROWS, Arranger
from ldtui.plan.paths import PathPlanner, no_way_in
from ldtui.plan.position import Draft, Position
from ldtui.plan.reorder import Reorderer
from ldtui.plan.rewrite import with_filters_spread
from ldtui.query import algebra
from ldtui.query.algebra import Expression, Link, NodeTest, Pattern
from ldtui.query.expression import Variable, is_volatile
from ldtui.query.needs import Needs
from ldtui.query.parsed import Form, Query
from ldtui.query.scope import everything_in, expressions_of, mentioned_in, read_by
from ldtui.query.wikidata import is_inner_service
from ldtui.rdf.terms import Term
from ldtui.support.errors import LdtuiError

_SEND = "only an endpoint can answer it, with --plan send"
_MONOTONIC = (
    algebra.PathPattern | algebra.Join | algebra.Union | algebra.Values | algebra.Graph
) | (algebra.Filter | algebra.Extend | algebra.Project | algebra.TripleTerm)


@dataclass(frozen=True)
class Plan:
    root: op.Operator = op.Chain(())  # noqa: RUF009
    """For a query that is one path, what each answer still has to pass."""
    lines: tuple[PlanLine, ...] = ()
    """In the order that a row passes through them, which is that of `Outlook.stages` too."""
    tests: Mapping[NodeTest, Plan] = field(default_factory=dict)
    """The subplan of each node test and action in its paths."""
    read_ahead: Mapping[op.Hop, Needs] = field(default_factory=dict)
    """What later links will want of the same start, which a link's request can bring too."""
    notices: tuple[str, ...] = ()
    obstacle: str | None = None
    """Why the query cannot be walked. If it is set, the rest is empty."""
    is_adaptive: bool = False
    """Whether its order may change with what is read."""
    constants: tuple[tuple[Term, Link], ...] = ()
    """The first steps from constants that its order could begin with."""
    reads: float = 0
    """An estimate of the descriptions that are still to be read."""
    may_miss_links: bool = False


def plan_for(query: Query, facts: Facts) -> Plan:
    if facts.seen and chooses_graphs(query):
        facts = facts._replace(seen=None)  # What has been seen is of the default graph.
    try:
        pattern = query.pattern if query.path else with_filters_spread(query.pattern, Bindings())
        return _Planner(pattern, facts).whole(query, pattern)
    except LdtuiError as error:
        return Plan(obstacle=str(error))
    except RecursionError:
        return Plan(obstacle="the query's groups are nested too deeply to plan")


def plan_for_test(test: NodeTest, facts: Facts) -> Plan:
    """Raises LdtuiError."""
    known = Bound() if test.is_action else fixed(test.variable)
    known = known.plus(fixed("from")) if isinstance(test, algebra.LinkTest) else known
    where = Position(known, at_hand=True, counts=test.is_action, in_documents=True)
    planner = _Planner(test.pattern, facts._replace(data=None, seen=None))
    return Plan(planner.plan(test.pattern, where), tuple(planner.lines))


class _Planner(Draft):
    def __init__(self, whole: Pattern, facts: Facts) -> None:
        super().__init__(facts.spellings)
        self.plan, self.bind = self._plan, self._bind
        self._facts, self._costs = facts, Costs(whole, facts)
        self._arranger = Arranger(self._costs, self.bindings)
        self.arranged, self.plan_items = self._arranged, self._items
        self._reorderer = facts.seen and Reorderer(facts.seen, self._costs, facts.earlier)
        self._local_order = facts.data and LocalOrder(facts.data, facts)
        self.in_batches = bool(facts.seen and facts.seen.home and facts.seen.home.knows_inverse)
        self._paths = PathPlanner(self, whole)
        self._graphs = GraphPlanner(self, facts)
        self._notices = self._graphs.notices

    def whole(self, query: Query, pattern: Pattern) -> Plan:
        where = Position(Bound(), self._facts.data is not None, counts=query.form is not Form.ASK)
        if path := query.path:
            pattern = algebra.Filter(algebra.Join(()), path.conditions)
            where = where._replace(known=fixed(path.variable), counts=True)
            self._paths.tests += path.automaton.tests
        root = self._graphs.whole(query, pattern, where)
        tests = {
            test: plan_for_test(test, self._facts) for test in dict.fromkeys(self._paths.tests)
        }
        plan = Plan(root, tuple(self.lines), tests, self._paths.read_ahead(), tuple(self._notices))
        if not (chosen := self._reorderer) or not chosen.had_a_choice:
            return plan
        return replace(
            plan,
            is_adaptive=True,
            constants=(*chosen.constants,),
            reads=chosen.reads,
            may_miss_links=bool(chosen.risk),
        )

    def _plan(self, pattern: Pattern, where: Position) -> op.Operator:
        """Raises LdtuiError for what a walk cannot answer."""
        if isinstance(pattern, algebra.Join | ON_ROWS):
            return self._group(pattern, where)
        if isinstance(pattern, MODIFIERS | algebra.Documents | algebra.Graph):
            shown = self.bindings.shown_to(pattern, where.known)
            if not where.known.maybe <= shown:
                return self._memoised(pattern, where, shown)
        match pattern:
            case algebra.PathPattern():
                ways = self._costs.ways_in(pattern, where.known, where.at_hand)
                return self._paths.pattern(pattern, ways, where)
            case algebra.TripleTerm(name, parts, text):
                parted = op.TripleTerm(name, tuple(map(self.spelt, parts)))
                return op.Shown(self.line("bind", text, where), parted)
            case algebra.Values():
                return self._values(pattern, where)
            case algebra.Union():
                return self._union(pattern, where)
            case algebra.Service():
                return self._service(pattern, where)
            case algebra.Documents():
                return self._documents(pattern, where)
            case algebra.Graph():
                return self._graphs.graph(pattern, where)
            case _:
                return modified(self, pattern, where)

    def _group(self, pattern: Pattern, where: Position) -> op.Operator:
        if (items := self._arranged(pattern, where)) is not None:
            return self._items(pattern, items, where)
        hidden = self._arranger.arrange(pattern, where.known, where.at_hand).hidden
        seen = where.known.fixed | self.bindings.of(pattern).maybe
        return self._memoised(pattern, where, (seen & where.known.maybe) - hidden)

    def _arranged(self, pattern: Pattern, where: Position) -> list[Item] | None:
        if not isinstance(pattern, algebra.Join | ON_ROWS):
            return None
        items, hidden, _ = self._arranger.arrange(pattern, where.known, where.at_hand)
        if self._reorderer and not where.at_hand and not hidden:
            return self._reorderer.reordered(items, where.known)
        if self._local_order and not where.in_documents and not hidden:
            return self._local_order.reordered(items, where.known)
        return None if hidden else items

    def _items(self, group: Pattern, items: Sequence[Item], where: Position) -> op.Operator:
        parts, where = [], where._replace(groups=(*where.groups, group))
        for item in items:
            parts.append(self._shared(item, where) if item.on_rows else self._part(item, where))
            where = where._replace(known=where.known.plus(item.binds))
        return op.chain(*parts)

    def _part(self, item: Item, where: Position) -> op.Operator:
        if item.apart:
            inner = self._items(item.pattern, item.apart, where._replace(known=Bound()))
            return op.Memoised(inner, self._keys(item.pattern, where), NONE)
        if isinstance(item.pattern, algebra.PathPattern):
            ways = self._costs.ways_in(item.pattern, where.known, where.at_hand)
            ways.sort(key=lambda way: way.backwards != item.backwards)
            return self._paths.pattern(item.pattern, ways, where, item.why)
        if not isinstance(item.pattern, MODIFIERS):
            return self._plan(item.pattern, where)
        if isinstance(item.pattern, algebra.Group):
            return self._plan(item.pattern, where._replace(groups=()))
        line = self.line("subquery", "SELECT", where)
        return op.Shown(line, self._plan(item.pattern, where.apart()))

    def _shared(self, item: Item, where: Position) -> op.Operator:
        """Rows that agree on all that a test or an OPTIONAL reads share its outcome."""
        first_line, segments = len(self.lines), len(self._paths.segments)
        planned = self._acting(item, where)
        reads = (item.requires | item.sensitive | where.known.fixed) & where.known.maybe
        # One search is shared as it is.
        searches = len(self._paths.segments) - segments
        filters = sum(line.kind == "filter" for line in self.lines[first_line:])
        is_costly = searches and searches + filters > 1 + isinstance(item.pattern, algebra.Filter)
        if item.stays or not is_costly or isinstance(item.pattern, algebra.Labels):
            return planned
        if reads == where.known.maybe or not isinstance(planned, op.Shown):
            return planned
        return op.Shown(planned.line, op.Memoised(planned.inner, NONE, reads, hides=False))

    def _acting(self, item: Item, where: Position) -> op.Operator:
        match item.pattern:
            case algebra.Filter(_, (condition,)):
                return self._filter(condition, where)
            case algebra.Extend(_, name, expression):
                text = (
                    f"BIND({expression.label}{'' if algebra.is_hidden(name) else f' AS ?{name}'})"
                )
                line = self.line("bind", text, where)
                return op.Shown(line, self._bind(name, expression, text, where))
            case algebra.LeftJoin(_, right, conditions):
                line, inside = self.line("optional", "OPTIONAL", where), where.apart(Role.OPTIONAL)
                matched = self._plan(right, inside)
                after = inside._replace(known=where.known.plus(self.bindings.of(right)))
                filters = (self._filter(each, after) for each in conditions)
                return op.Shown(line, op.Optional(op.chain(matched, *filters)))
            case algebra.Minus(_, right):
                return self._minus(right, where)
            case algebra.Lateral(_, right):
                shown = where.known.fixed | (where.known.maybe & mentioned_in(right))
                known = where.known._replace(fixed=shown)
                return self._memoised(right, where._replace(known=known), shown)
            case algebra.Labels(_, languages, wanted):
                return op.chain(*(self._label(label, languages, where) for label in wanted))
        raise AssertionError(item.pattern)

    def _values(self, pattern: algebra.Values, where: Position) -> op.Operator:
        names, spellings = pattern.variables, self._facts.spellings
        rows = tuple(
            {name: spellings.get(t, t) for name, t in zip(names, row, strict=True) if t}
            for row in pattern.rows
        )
        text = " ".join(["VALUES", *(f"?{name}" for name in names)])
        line = self.line("values", text, where, pattern=pattern)
        return op.Shown(line, op.Values(self._keys(pattern, where), rows))

    def _union(self, pattern: algebra.Union, where: Position) -> op.Operator:
        line, inside = self.line("union", "UNION", where), where.deeper(Role.ONE_OF_SEVERAL)
        branches = (
            op.Shown(self.line("branch", f"branch {n}", inside), self._plan(part, inside.deeper()))
            for n, part in enumerate(pattern.parts, 1)
        )
        return op.Shown(line, op.Union(tuple(branches)))

    def _memoised(self, pattern: Pattern, where: Position, shown: Names) -> op.Operator:
        inner = self._plan(pattern, where._replace(known=where.known.only(shown)))
        return op.Memoised(inner, self._keys(pattern, where, shown), shown)

    def _keys(self, pattern: Pattern, where: Position, shown: Names = NONE) -> Names:
        """The variables to look a row's partners up by."""
        own, known = self.bindings.of(pattern), where.known
        shared = own.maybe & known.maybe - shown
        return shared & own.likely & known.likely or frozenset(sorted(shared)[:1])

    def _minus(self, right: Pattern, where: Position) -> op.Operator:
        own, known = self.bindings.of(right), where.known
        if own.maybe.isdisjoint(known.maybe):
            return op.chain()
        passed, line = own.certain | known.fixed, self.line("minus", "MINUS", where)
        inside = where.apart(Role.ELSEWHERE)._replace(known=known.only(passed), counts=False)
        return op.Shown(line, op.Minus(self._plan(right, inside), own.maybe, passed))

    def _filter(self, condition: Expression, where: Position) -> op.Operator:
        line = self.line("filter", f"FILTER {condition.label}", where)
        test = op.Filter(self.respelt(condition), where.known.maybe & condition.variables)
        return op.Shown(line, op.chain(*self._exists(condition, where), test))

    def _bind(self, name: str, expression: Expression, text: str, where: Position) -> op.Operator:
        bind = op.Bind(name, self.respelt(expression), text)
        return op.chain(*self._exists(expression, where), bind)

    def _exists(self, expression: Expression, where: Position) -> list[op.Operator]:
        if unknown := unknown_functions(expression.tree):
            raise LdtuiError(f"the function {unknown[0]} is not known here: {_SEND}")
        known = where.known
        known = known._replace(fixed=known.fixed | (known.maybe & read_by(expression)))
        inside = where.apart(Role.ELSEWHERE)._replace(known=known, counts=False)
        return [op.Exists(self._plan(each, inside), name) for name, each in expression.exists]

    def _label(
        self, label: algebra.Label, languages: tuple[str, ...], where: Position
    ) -> op.Operator:
        thing = self.spelt(label.of)
        segment = op.Segment(None, thing, Variable(op.TEXT), open_ended=False)
        hop = self._paths.hop(segment, (Link(frozenset({label.predicate})),))
        text = f"?{label.variable} in {', '.join(languages)}"
        line = self.line("labels", text, where, start=thing, needs=hop.needs)
        return op.Shown(line, op.Label(hop, label._replace(of=thing), languages))

    def _service(self, pattern: algebra.Service, where: Position) -> op.Operator:
        text = f"SERVICE {pattern.endpoint}"
        if is_inner_service(pattern.endpoint):
            raise LdtuiError(f"{text} is a part of Wikidata's endpoint: {_SEND}")
        if pattern.text is None:
            raise LdtuiError(f"{text} cannot be sent {{n,m}}, [ASK] or DOCUMENTS, which are ours")
        if not where.known.may_have(pattern.endpoint):
            raise LdtuiError(f"{text} needs a pattern before it that binds {pattern.endpoint}")
        if not self._facts.has_web:
            raise LdtuiError(f"{text} needs the Web, and this run has only local data")
        sent = self.bindings.of(pattern.pattern).certain & where.known.maybe
        line = self.line("service", text, where, start=pattern.endpoint)
        return op.Shown(line, op.Service(pattern, sent, self._keys(pattern, where, sent)))

    def _documents(self, pattern: algebra.Documents, where: Position) -> op.Operator:
        start = self.spelt(pattern.start)
        if not where.known.may_have(start):
            raise no_way_in(pattern.text)
        is_monotonic = all(
            isinstance(part, _MONOTONIC)
            and not any(each.exists or is_volatile(each.tree) for each in expressions_of(part))
            for part in everything_in(pattern.pattern)
        )
        line = self.line("documents", pattern.text, where, start=start)
        segment = op.Segment(op.Origin(pattern.text, line), start, Variable(op.REACHED), True)
        search = self._paths.closure(segment, pattern.path, pattern.text)
        reading = op.Shown(line, op.ReadDocuments())
        path = op.chain(op.Choice(pattern.text, ((start, search),)), reading)
        inside = where.apart(Role.ELSEWHERE)._replace(at_hand=True, in_documents=True)
        return op.Documents(path, self._plan(pattern.pattern, inside), is_monotonic)
