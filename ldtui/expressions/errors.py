"""The ways in which an expression has no value."""

from collections.abc import Callable

MOST_SECONDS = 0.25
"""Of processor time for one step, since nothing can interrupt it."""


class ExpressionError(Exception):
    """SPARQL's type error. Most are never read, so the reason may be a function that words it."""

    @property
    def reason(self) -> str:
        reason: str | Callable[[], str] = self.args[0]
        return reason if isinstance(reason, str) else reason()

    def __str__(self) -> str:
        return self.reason


class UnboundError(ExpressionError):
    """Takes the variable's name."""

    @property
    def variable(self) -> str:
        return str(self.args[0])

    @property
    def reason(self) -> str:
        return f"?{self.variable} is unbound"


class TooCostlyError(Exception):
    """A legal expression needs too much time or memory. `||` and COALESCE do not catch it."""

    @property
    def reason(self) -> str:
        return str(self.args[0])


class OperandError(Exception):
    """Values do not suit an operation. The evaluator, which knows their names, words the error.

    The argument, if any, ends the sentence that says what they are.
    """
