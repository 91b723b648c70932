"""What a [COST], or an [ASK] about a link, sees and gives."""

from fractions import Fraction
from functools import lru_cache
from math import inf

from ldtui.expressions.values import number
from ldtui.query.algebra import LinkTest, PathPattern, TripleTerm
from ldtui.query.expression import Variable
from ldtui.query.needs import Needs
from ldtui.query.scope import everything_in
from ldtui.rdf.annotations import REIFIES, reifiers
from ldtui.rdf.terms import Term, Triple, is_iri, triple_term
from ldtui.schedule.source import Source
from ldtui.schedule.work import Report
from ldtui.search.node_tests import Described
from ldtui.support.notices import Diagnosis
from ldtui.support.text import counted


def unread_annotation(
    source: Source, test: LinkTest, link: Triple, described: list[Described], at: str
) -> tuple[Term, Needs] | None:
    """A document holds its links' annotations, but an endpoint has to be asked for each."""
    documents = [document for _, about in described for document in about.documents]
    if not _reads_annotations(test) or not any(document.pooled for document in documents):
        return None
    read, own = {term for term, _ in described[2:]}, Needs(test.predicates, onward=True, at=at)
    if (quoted := triple_term(*link)) not in read:
        needs = own._replace(inverse=frozenset({REIFIES}))
        return (quoted, needs) if source.lane(quoted, needs) else None
    named = (node for document in documents for node in reifiers(document, link) if is_iri(node))
    return next(((node, own) for node in named if node not in read), None)


@lru_cache(maxsize=16)
def _reads_annotations(test: LinkTest) -> bool:
    return any(isinstance(part, TripleTerm) for part in everything_in(test.pattern))


@lru_cache(maxsize=16)
def ends_read(test: LinkTest) -> tuple[bool, bool]:
    """Whether it can match triples of the end that is left, and of the end that is reached."""
    patterns = [part for part in everything_in(test.pattern) if isinstance(part, PathPattern)]
    named = {end for part in patterns for end in (part.subject, part.object)}
    near, far = (Variable(name) in named for name in ("from", "node"))
    if test.steps == inf and (near or far or not _reads_annotations(test)):
        return True, True
    return (far, near) if test.turned else (near, far)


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
        return Diagnosis(
            f"[COST] gave no number, or a negative one, for {counted(len(self._steps), 'step')} "
            f"that no path could then take, such as {' '.join(next(iter(self._steps)))}."
        )
