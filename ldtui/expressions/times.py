"""Dates, times and durations, for any year. A time with no zone is in UTC."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import NamedTuple

from ldtui.expressions.errors import OperandError

SECOND = 10**18
"""Time is counted in whole attoseconds, so that it is exact."""
MINUTE, HOUR, DAY = 60 * SECOND, 3_600 * SECOND, 86_400 * SECOND

LAYOUTS = {
    "dateTime": "Y-M-DTt",
    "date": "Y-M-D",
    "gYearMonth": "Y-M",
    "gYear": "Y",
    "time": "t",
    "gMonthDay": "--M-D",
    "gMonth": "--M",
    "gDay": "---D",
}
"""The parts that each type has: year, month, day and time."""
DURATIONS = ("duration", "dayTimeDuration", "yearMonthDuration")

_PARTS = {
    "Y": r"(?P<Y>-?(?:[1-9][0-9]{4,19}|[0-9]{4}))",
    "M": r"(?P<M>0[1-9]|1[0-2])",
    "D": r"(?P<D>[0-3][0-9])",
    "t": r"(?P<h>[0-2][0-9]):(?P<m>[0-5][0-9]):(?P<s>[0-5][0-9])(?:\.(?P<f>[0-9]+))?",
}
_ZONE = r"(?P<z>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_COUNT = "([0-9]{1,40})"
_DURATION = re.compile(
    rf"(-)?P(?=.)(?:{_COUNT}Y)?(?:{_COUNT}M)?(?:{_COUNT}D)?"
    rf"(?:T(?=.)(?:{_COUNT}H)?(?:{_COUNT}M)?(?:{_COUNT}(?:\.([0-9]+))?S)?)?"
)
_LEAP_YEAR = 1972
"""Stands in where a type has no year."""


@dataclass(slots=True, unsafe_hash=True)
class Moment:
    """A value of a type in LAYOUTS. Two are equal if they start at the same instant."""

    kind: str = field(compare=False)
    year: int = field(compare=False)
    month: int = field(compare=False)
    day: int = field(compare=False)
    time: int = field(compare=False)
    zone: int | None = field(compare=False)
    """In minutes east of UTC."""
    timeline: str = field(init=False)
    """Only those on one timeline can be compared. All that have a year share one."""
    instant: int = field(init=False)

    def __post_init__(self) -> None:
        self.timeline = "dated" if LAYOUTS[self.kind][0] == "Y" else self.kind
        days = day_number(self.year, self.month, self.day)
        self.instant = days * DAY + self.time - (self.zone or 0) * MINUTE

    def __str__(self) -> str:
        minutes, seconds = divmod(self.time, MINUTE)
        parts = {
            "Y": f"{self.year:0{4 + (self.year < 0)}}",
            "M": f"{self.month:02}",
            "D": f"{self.day:02}",
            "t": f"{minutes // 60:02}:{minutes % 60:02}:{seconds_text(seconds, 2)}",
        }
        return "".join([parts.get(each, each) for each in LAYOUTS[self.kind]]) + self.zone_text()

    def zone_text(self) -> str:
        if not self.zone:
            return "" if self.zone is None else "Z"
        hours, minutes = divmod(abs(self.zone), 60)
        return f"{'-' if self.zone < 0 else '+'}{hours:02}:{minutes:02}"


@dataclass(slots=True, unsafe_hash=True)
class Duration:
    kind: str = field(compare=False)
    months: int
    time: int

    def __str__(self) -> str:
        years, months = divmod(abs(self.months), 12)
        days, rest = divmod(abs(self.time), DAY)
        date = _counted((years, "Y"), (months, "M"), (days, "D"))
        time = _counted((rest // HOUR, "H"), (rest % HOUR // MINUTE, "M"))
        time += f"{seconds_text(rest % MINUTE)}S" if rest % MINUTE else ""
        if not date and not time:
            return "P0M" if self.kind == "yearMonthDuration" else "PT0S"
        return f"{'-' if self.months < 0 or self.time < 0 else ''}P{date}{time and 'T'}{time}"


class _Date(NamedTuple):
    year: int
    month: int
    day: int


def _counted(*parts: tuple[int, str]) -> str:
    return "".join(f"{count}{unit}" for count, unit in parts if count)


def seconds_text(time: int, width: int = 1) -> str:
    return f"{time // SECOND:0{width}}.{time % SECOND:018}".rstrip("0").removesuffix(".")


def fraction_of_second(digits: str | None) -> int:
    return int(digits[:18].ljust(18, "0")) if digits else 0


def day_number(year: int, month: int, day: int) -> int:
    """1 March of the year 0 is day 1."""
    if month < 3:
        year, month = year - 1, month + 12
    return year * 365 + year // 4 - year // 100 + year // 400 + (153 * month - 457) // 5 + day


def _date_of(number: int) -> _Date:
    year = number * 400 // 146_097 + 1
    while day_number(year, 1, 1) > number:
        year -= 1
    if day_number(year + 1, 1, 1) <= number:
        year += 1
    month = min(12, (number - day_number(year, 1, 1)) // 28 + 1)
    while day_number(year, month, 1) > number:
        month -= 1
    return _Date(year, month, number - day_number(year, month, 0))


def _days_in(year: int, month: int) -> int:
    return day_number(year, month + 1, 1) - day_number(year, month, 1)


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    return re.compile("".join(_PARTS.get(each, each) for each in LAYOUTS[kind]) + _ZONE)


def read_moment(kind: str, text: str) -> Moment | None:
    if not (found := _pattern(kind).fullmatch(text)):
        return None
    part = found.groupdict().get
    year, month, day = int(part("Y", _LEAP_YEAR)), int(part("M", 1)), int(part("D", 1))
    time = 0
    if hours := part("h"):
        time = ((int(hours) * 60 + int(found["m"])) * 60 + int(found["s"])) * SECOND
        time += fraction_of_second(found["f"])
    if time > DAY or not day or (day > 28 and day > _days_in(year, month)):
        return None
    if time == DAY and kind == "dateTime":
        year, month, day = _date_of(day_number(year, month, day + 1))
    zone = None
    if offset := found["z"]:
        zone = 0 if offset == "Z" else int(offset[:3]) * 60 + int(offset[0] + offset[4:])
    return Moment(kind, year, month, day, time % DAY, zone)


def _read_loose_date_time(text: str) -> Moment | None:
    """Wikidata's users write a plus sign, or leave the time out."""
    text = text.removeprefix("+")
    if "T" in text:
        return read_moment("dateTime", text)
    date = read_moment("date", text)
    return date and Moment("dateTime", date.year, date.month, date.day, 0, date.zone or 0)


def _read_duration(kind: str, text: str) -> Duration | None:
    if not (found := _DURATION.fullmatch(text)):
        return None
    if kind == "dayTimeDuration" and (found[2] or found[3]):
        return None
    if kind == "yearMonthDuration" and any(found.groups()[3:]):
        return None
    years, months, days, hours, minutes, seconds = (int(n or 0) for n in found.groups()[1:7])
    time = days * DAY + hours * HOUR + minutes * MINUTE + seconds * SECOND
    sign = -1 if found[1] else 1
    return Duration(
        kind, sign * (years * 12 + months), sign * (time + fraction_of_second(found[8]))
    )


READERS: dict[str, Callable[[str], Moment | Duration | None]] = {
    **{kind: partial(read_moment, kind) for kind in LAYOUTS},
    **{kind: partial(_read_duration, kind) for kind in DURATIONS},
    "dateTime": _read_loose_date_time,
    "dateTimeStamp": partial(read_moment, "dateTime"),
}


def narrowed(moment: Moment, kind: str) -> Moment:
    """With only the parts that `kind` has."""
    has = LAYOUTS[kind]
    return Moment(
        kind,
        moment.year if "Y" in has else _LEAP_YEAR,
        moment.month if "M" in has else 1,
        moment.day if "D" in has else 1,
        moment.time if "t" in has else 0,
        moment.zone,
    )


def shifted(moment: Moment, by: Duration) -> Moment:
    """Months go first, and a day that the new month lacks becomes its last."""
    if moment.kind not in ("dateTime", "date", "time") or (moment.kind == "time" and by.months):
        raise OperandError
    year, month = divmod(moment.year * 12 + moment.month - 1 + by.months, 12)
    day = min(moment.day, _days_in(year, month + 1))
    days, time = divmod(moment.time + by.time, DAY)
    date = _date_of(day_number(year, month + 1, day) + days)
    return narrowed(Moment("dateTime", *date, time, moment.zone), moment.kind)


def adjusted(moment: Moment, offset: Duration) -> Moment:
    """The same instant in another zone. One that has no zone is given that one."""
    zone, rest = divmod(offset.time, MINUTE)
    if offset.months or rest or abs(zone) > 14 * 60:
        raise OperandError("a time zone is a whole number of minutes, up to 14 hours")
    if moment.zone is not None and moment.kind in ("dateTime", "date", "time"):
        moment = shifted(moment, Duration(offset.kind, 0, (zone - moment.zone) * MINUTE))
    return replace(moment, zone=zone)


def between(later: Moment, earlier: Moment) -> Duration:
    if later.timeline != earlier.timeline:
        raise OperandError
    return Duration("dayTimeDuration", 0, later.instant - earlier.instant)


def opposite(duration: Duration) -> Duration:
    return Duration(duration.kind, -duration.months, -duration.time)


def combined(left: Duration, right: Duration) -> Duration:
    months, time = left.months + right.months, left.time + right.time
    if months * time < 0:
        raise OperandError("no duration has months and days of opposite signs")
    return Duration(left.kind if left.kind == right.kind else "duration", months, time)


def duration_order(left: Duration, right: Duration) -> int:
    """Negative, zero or positive. XML Schema tries the two from four dates, which must agree."""
    if left.months == right.months:
        return left.time - right.time
    signs = set()
    for year, month in (1696, 9), (1697, 2), (1903, 3), (1903, 7):
        start = Moment("dateTime", year, month, 1, 0, 0)
        gap = shifted(start, left).instant - shifted(start, right).instant
        signs.add((gap > 0) - (gap < 0))
    if len(signs) > 1:
        raise OperandError("which is longer depends on the month")
    return signs.pop()
