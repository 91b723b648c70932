"""Counts the errors in expressions, for the one notice that says how many, where and why."""

import re
from collections import Counter

from ldtui.expressions.errors import ExpressionError, TooCostlyError
from ldtui.query.algebra import HIDDEN
from ldtui.schedule.work import Report
from ldtui.support.notices import Diagnosis
from ldtui.support.request_log import Failure
from ldtui.support.text import counted

DROPPED = "dropped", "row", ""
LEFT_UNBOUND = "left", "value", " unbound"

_MOST_PLACES = 3
_LONGEST_TEXT = 100
_HIDDEN_VARIABLE = re.compile(rf"\?{HIDDEN}\w+")


class ErrorLog:
    def __init__(self, report: Report) -> None:
        self.texts: dict[str, str] = {}
        """What the query calls a hidden variable, such as an aggregate's."""
        self._report = report
        self._counts: Counter[tuple[str, tuple[str, str, str]]] = Counter()
        self._reasons: dict[str, str] = {}
        report.say_at_halts(self._notice)

    def add(self, place: str, effect: tuple[str, str, str], error: ExpressionError) -> None:
        self._counts[place, effect] += 1
        if place not in self._reasons:
            self._reasons[place] = error.reason

    def give_up(self, place: str, error: TooCostlyError) -> None:
        """SPARQL gives such an expression a value, so a run without it is not complete."""
        self._report.fail(Failure(_shortened(place), error.reason), lasting=True)

    def clear(self) -> None:
        self._counts.clear()
        self._reasons.clear()

    def _notice(self) -> str | None:
        sentences = [
            f"{_shortened(place)} {verb} {counted(count, noun)}{rest}: {self._reason(place)}."
            for (place, (verb, noun, rest)), count in self._counts.most_common(_MOST_PLACES)
        ]
        if others := len(self._counts) - len(sentences):
            sentences.append(f"There were errors in {counted(others, 'other expression')} too.")
        return Diagnosis(" ".join(sentences)) or None

    def _reason(self, place: str) -> str:
        return _HIDDEN_VARIABLE.sub(
            lambda found: self.texts.get(found[0][1:], "the value"), self._reasons[place]
        )


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"
