"""FILTER and BIND. Rows are saved up, since a batch costs little more than one row."""

import re

from ldtui.query.algebra import Expression
from ldtui.rdf.terms import Term
from ldtui.solve.calculator import IRI, Arguments, Calculator, Formula, constant_of
from ldtui.solve.flow import Flow, Row, Scope, Step
from ldtui.solve.steps.joins import TRUE

_BATCH = 128
_COMPARES = re.compile(r"(?<![<>])=|\b(?:IN|sameTerm)\s*\(", re.IGNORECASE)


class _Calculation(Step):
    def __init__(self, flow: Flow, formula: Formula, expression: Expression) -> None:
        super().__init__(flow)
        self._formula = formula
        self._saved: list[tuple[Row, Scope, Arguments]] = []
        self._constants = re.findall(IRI, expression.text)
        self._reads_text = "STR" in expression.functions
        if not self._reads_text and _COMPARES.search(expression.text):
            flow.lookalikes.expect(formula.names, self._constants)

    def take(self, row: Row, scope: Scope) -> None:
        arguments = tuple(map(row[0].get, self._formula.names))
        if self.flow.spellings and not self._reads_text:
            arguments = self._spelt_alike(arguments)
        if not self._saved and (known := self._formula.recall(arguments)):
            return self._go_on(row, scope, known[0])
        scope.pending += 1
        self._saved.append((row, scope, arguments))
        self.waiting += 1
        self.flow.batches[self.number] = self._flush
        return self._flush() if len(self._saved) >= _BATCH else None

    def _flush(self) -> None:
        saved, self._saved, self.waiting = self._saved, [], 0
        del self.flow.batches[self.number]
        results = self._formula.results([arguments for _, _, arguments in saved])
        for (row, scope, _), result in zip(reversed(saved), reversed(results), strict=True):
            self._go_on(row, scope, result)
            scope.release()

    def _go_on(self, row: Row, scope: Scope, result: Term | None) -> None:
        raise NotImplementedError

    def _spelt_alike(self, arguments: Arguments) -> Arguments:
        """So that two IRIs of one thing are equal."""
        terms = [*self._constants, *filter(None, arguments)]
        same = self.flow.same
        return tuple(each and next(t for t in terms if same(each, t)) for each in arguments)


class Filter(_Calculation):
    def __init__(self, flow: Flow, calculator: Calculator, expression: Expression) -> None:
        super().__init__(flow, Formula(calculator, expression, truth=True), expression)

    def _go_on(self, row: Row, scope: Scope, result: Term | None) -> None:
        if result == TRUE:
            self.give_later(row, scope)


class Bind(_Calculation):
    """A row that has the variable already, from a pattern that was matched early, must agree."""

    def __init__(
        self, flow: Flow, calculator: Calculator, variable: str, expression: Expression
    ) -> None:
        super().__init__(flow, Formula(calculator, expression, truth=False), expression)
        self._variable, self._copied = variable, expression.variable
        self._constant = constant_of(expression)
        if self._constant is not None:
            flow.lookalikes.expect((), [self._constant])

    def take(self, row: Row, scope: Scope) -> None:
        if self._constant is not None:
            self._go_on(row, scope, self._constant)
        elif self._copied is not None:
            self._go_on(row, scope, row[0].get(self._copied))
        else:
            super().take(row, scope)

    def _go_on(self, row: Row, scope: Scope, result: Term | None) -> None:
        if result is None:
            self.give_later(row, scope)
        elif (values := self.flow.merged(row[0], {self._variable: result})) is not None:
            self.give_later((values, row[1]), scope)
