"""Numbers: an integer is an int, a decimal a Decimal, a float a Single and a double a float."""

import math
import operator
import re
import struct
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Overflow
from functools import lru_cache, partial
from typing import Any, TypeAlias

from ldtui.expressions.errors import OperandError, TooCostlyError

Number: TypeAlias = int | Decimal | float


class Single(float):
    """An xsd:float, which has 32 bits."""

    __slots__ = ()


LEVELS: dict[type, int] = {int: 0, Decimal: 1, Single: 2, float: 3}
"""Each type is promoted to those after it."""
TYPE_NAMES = ("integer", "decimal", "float", "double")
MOST_DIGITS = 10_000
QUOTIENT_DIGITS = 28

INTEGER_RANGES: dict[str, tuple[float, float]] = {
    "integer": (-math.inf, math.inf),
    "nonPositiveInteger": (-math.inf, 0),
    "negativeInteger": (-math.inf, -1),
    "nonNegativeInteger": (0, math.inf),
    "positiveInteger": (1, math.inf),
}
for _name, _bits in (("long", 64), ("int", 32), ("short", 16), ("byte", 8)):
    INTEGER_RANGES[_name] = -(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1
    INTEGER_RANGES[f"unsigned{_name.title()}"] = 0, 2**_bits - 1

_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")
_DOUBLE = re.compile(rf"{_DECIMAL.pattern}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN")
_EXACT = Context(prec=MOST_DIGITS, Emax=MOST_DIGITS, Emin=-MOST_DIGITS)
_MOST_BITS = int(MOST_DIGITS * math.log2(10))
_TOO_LONG = f"a number would have more than {MOST_DIGITS:,} digits"
_SINGLE = struct.Struct("<f")
_HALF = Decimal("0.5")


def _read_integer(least: float, most: float, text: str) -> int | None:
    if len(text) > MOST_DIGITS or not _INTEGER.fullmatch(text):
        return None
    value = int(text) if len(text) < 600 else int(Decimal(text))  # int() refuses long texts.
    return value if least <= value <= most else None


READERS: dict[str, Callable[[str], Number | None]] = {
    **{name: partial(_read_integer, *ends) for name, ends in INTEGER_RANGES.items()},
    "decimal": lambda text: Decimal(text) if _DECIMAL.fullmatch(text) else None,
    "float": lambda text: to_single(float(text)) if _DOUBLE.fullmatch(text) else None,
    "double": lambda text: float(text) if _DOUBLE.fullmatch(text) else None,
}


def to_double(value: Number) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_single(value: Number) -> Single:
    try:
        return Single(_SINGLE.unpack(_SINGLE.pack(to_double(value)))[0])
    except OverflowError:
        return Single(math.inf if value > 0 else -math.inf)


PROMOTIONS: tuple[Callable[[Any], Any], ...] = (int, Decimal, to_single, to_double)


def spelling(value: Number) -> str:
    """The shortest digits that give the value, with no exponent."""
    if isinstance(value, int):
        return str(value if value.bit_length() < 2000 else Decimal(value))
    if isinstance(value, float):
        if not math.isfinite(value):
            return "NaN" if value != value else "INF" if value > 0 else "-INF"
        text = repr(value)
        if type(value) is Single:
            tries = (f"{value:.{digits}g}" for digits in range(1, 10))
            text = next(each for each in tries if to_single(float(each)) == value)
        if "e" not in text:
            return text.removesuffix(".0")
        value = Decimal(text)
    text = f"{value:f}" if value else "0"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def _multiply_integers(left: int, right: int) -> int:
    if (product := left * right).bit_length() > _MOST_BITS:
        raise TooCostlyError(_TOO_LONG)
    return product


@lru_cache(maxsize=128)
def _with_digits(digits: int) -> Context:
    return Context(prec=min(digits, MOST_DIGITS), Emax=MOST_DIGITS, Emin=-MOST_DIGITS)


def _divide_decimals(left: int | Decimal, right: int | Decimal) -> Decimal:
    """Keeps every digit before the point, and no fewer digits than the dividend has."""
    if not right:
        raise OperandError("the divisor is zero")
    left, right = Decimal(left), Decimal(right)
    digits = QUOTIENT_DIGITS + max(0, left.adjusted() - right.adjusted())
    return _with_digits(max(digits, len(str(left)))).divide(left, right)


def _divide_doubles(left: float, right: float) -> float:
    return left / right if right else left * math.copysign(math.inf, right)


_OPERATIONS: dict[str, tuple[Callable[[Any, Any], Any], ...]] = {
    "+": (operator.add, _EXACT.add, operator.add),
    "-": (operator.sub, _EXACT.subtract, operator.sub),
    "*": (_multiply_integers, _EXACT.multiply, operator.mul),
    "/": (_divide_decimals, _divide_decimals, _divide_doubles),
}


def operation(symbol: str, level: int) -> Callable[[Any, Any], Number]:
    """For two numbers, of which the higher has this level."""
    on_integers, on_decimals, on_doubles = _OPERATIONS[symbol]

    def exact(left: Number, right: Number) -> Any:
        try:
            return on_decimals(left, right)
        except Overflow:
            raise TooCostlyError(_TOO_LONG) from None

    def single(left: Number, right: Number) -> Number:
        return to_single(on_doubles(to_single(left), to_single(right)))

    def double(left: Number, right: Number) -> Any:
        return on_doubles(to_double(left), to_double(right))

    return (exact if symbol == "/" else on_integers, exact, single, double)[level]


def negated(value: Number) -> Number:
    return value.copy_negate() if isinstance(value, Decimal) else type(value)(-value)


def absolute(value: Number) -> Number:
    return value.copy_abs() if isinstance(value, Decimal) else type(value)(abs(value))


def _whole(rounding: str, value: Number, *, plus: Decimal | int = 0) -> Number:
    if isinstance(value, int) or (isinstance(value, float) and not math.isfinite(value)):
        return value
    whole = operation("+", 1)(Decimal(value), plus) if plus else value
    whole = Decimal(whole).to_integral_value(rounding)
    return whole if isinstance(value, Decimal) else type(value)(math.copysign(whole, value))


ceiling = partial(_whole, ROUND_CEILING)
floor = partial(_whole, ROUND_FLOOR)
rounded = partial(_whole, ROUND_FLOOR, plus=_HALF)
