"""The forms that go on after an error, or leave arguments unevaluated."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ldtui.expressions.environment import Row
from ldtui.expressions.errors import ExpressionError, UnboundError

_Result = TypeVar("_Result")


def _more_telling(kept: ExpressionError | None, new: ExpressionError) -> ExpressionError:
    """An unbound variable is ordinary, so it must not hide a real error."""
    if kept is None or (isinstance(kept, UnboundError) and not isinstance(new, UnboundError)):
        return new.with_traceback(None)
    return kept


def connective(tests: Sequence[Callable[[Row], bool]], *, decisive: bool) -> Callable[[Row], bool]:
    """`||` if true is decisive, and otherwise `&&`. A decisive test outweighs any error."""

    def evaluate(row: Row) -> bool:
        error = None
        for test in tests:
            try:
                if test(row) is decisive:
                    return decisive
            except ExpressionError as new:
                error = _more_telling(error, new)
        if error is None:
            return not decisive
        raise type(error)(*error.args)  # Raising it again would tie it in a cycle with this frame.

    return evaluate


def coalesce(options: Sequence[Callable[[Row], _Result]]) -> Callable[[Row], _Result]:
    def evaluate(row: Row) -> _Result:
        error = None
        for option in options:
            try:
                return option(row)
            except ExpressionError as new:
                error = _more_telling(error, new)
        if error is None:
            raise ExpressionError("COALESCE has no arguments")
        raise type(error)(*error.args)

    return evaluate


def choice(
    test: Callable[[Row], bool], then: Callable[[Row], _Result], otherwise: Callable[[Row], _Result]
) -> Callable[[Row], _Result]:
    return lambda row: then(row) if test(row) else otherwise(row)
