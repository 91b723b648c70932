"""What a [COST], or an [ASK] about a link, sees and gives."""

from collections.abc import Iterator
from fractions import Fraction
from math import inf

from ldtui.expressions.values import number
from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF, Term, Triple, triple_term
from ldtui.schedule.work import Report
from ldtui.support.text import counted

REIFIES = f"<{RDF}reifies>"


def annotations(document: Document, triple: Triple) -> Iterator[Triple]:
    """The triples of the link's reifiers."""
    for predicate, reifier in document.links(triple_term(*triple), True):
        if predicate == REIFIES:
            yield from document.about(reifier, (False,))


def cost_in(term: Term | None) -> int | Fraction | None:
    """Exact, so that 0.1 and 0.2 tie with 0.3. None for anything but a number, 0 or more."""
    value = number(term) if term else None
    if value is None or not 0 <= value < inf:
        return None
    if isinstance(value, int):
        return value
    exact = Fraction(repr(float(value))) if isinstance(value, float) else Fraction(value)
    return exact.numerator if exact.denominator == 1 else exact


class Unpriced:
    """The steps that were not taken for want of a cost."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._steps: dict[Triple, None] = {}

    def add(self, step: Triple) -> None:
        if not self._steps:
            self._report.say_at_halts(self._notice)
        self._steps[step] = None

    def _notice(self) -> str:
        return (
            f"[COST] gave no number, or a negative one, for {counted(len(self._steps), 'step')} "
            f"that no path could then take, such as {' '.join(next(iter(self._steps)))}."
        )
