"""What a run has read so far, as far as that bears on the order of its joins."""

from collections.abc import Callable, Collection, Iterable
from itertools import islice
from math import inf

from ldtui.query.algebra import Link
from ldtui.query.needs import Needs
from ldtui.query.paths import ANY_LINK
from ldtui.rdf.terms import RDF_TYPE, Term
from ldtui.schedule.source import Lane, Source
from ldtui.sources.pods.vocabulary import OF_WEBIDS

OWN_DOCUMENT = Needs(None)
"""A document comes whole, and asking for no incoming links sets off no search of a pod."""

_SAMPLED = 64
_TO_A_POD = Link(OF_WEBIDS)
_ANY_LINK_IN = ANY_LINK.turned()


class Observations:
    """It leaves out what only earlier runs have read, so that a resumed run plans as it did."""

    def __init__(
        self, source: Source, lane: Callable[[Term], Lane | None], starts: Iterable[Term]
    ) -> None:
        self.lane = lane
        self._source, self._starts = source, tuple(starts)
        self.read: dict[Term, None] = {}
        """The terms whose documents are whole in memory, the latest last."""
        self.paged: set[Term] = set()
        """Those of which a look has brought only the first page."""
        self.counts: dict[tuple[Term, Link], float] = {}
        """What an endpoint has counted."""
        self.capped = inf
        """A count this high may be any higher."""
        self.spans_hosts = False
        """Whether a link has led to another host, whose links this one's documents would miss."""
        self._listed: set[tuple[Lane | None, Term]] = set()
        self._neighbours: dict[tuple[Term, Link], tuple[Term, ...]] = {}

    @property
    def home(self) -> Lane | None:
        """Where the values of variables are taken to lie."""
        return next(filter(None, map(self.lane, (*islice(self.read, 1), *self._starts))), None)

    def neighbours(self, term: Term, link: Link) -> tuple[Term, ...]:
        """For a term that has been read."""
        if (found := self._neighbours.get((term, link))) is None:
            description = self._source.recall(term, OWN_DOCUMENT)
            links = dict.fromkeys(
                pair
                for document in description.documents
                for pair in document.links(description.spelling or term, link.inverse)
                if (pair[0] in link.predicates) != link.negated
            )
            found = self._neighbours[term, link] = tuple(other for _, other in links)
            self._note_hosts(term, link, links)
        return found

    def fan_out(self, link: Link) -> float | None:
        """The mean number of such links among the latest terms that have any."""
        terms = islice(reversed(self.read), _SAMPLED)
        sizes = [size for term in terms if (size := len(self.neighbours(term, link)))]
        return sum(sizes) / len(sizes) if sizes else None

    def lists(self, term: Term | None, link: Link) -> bool:
        """Whether the source of a term, or with None of a variable, is known to list such links."""
        lane = self.home if term is None else self.lane(term)
        if not link.inverse or (lane and lane.knows_inverse):
            return True
        if link.negated or self.spans_hosts or lane is None or lane is not self.home:
            return False
        if term in self.read and not self._lists_any(term, lane):
            return False  # A host may leave them out for a hub, or serve it from a plain file.
        for each in (term, *islice(self.read, 1), *islice(reversed(self.read), _SAMPLED)):
            if all((lane, predicate) in self._listed for predicate in link.predicates):
                return not self.spans_hosts
            if each in self.read:
                self.neighbours(each, link)
        return False

    def owns_a_pod(self, term: Term) -> bool:
        """If so, a step back from it searches that pod."""
        return term in self.read and bool(self.neighbours(term, _TO_A_POD))

    def _lists_any(self, term: Term, lane: Lane) -> bool:
        here = lane.address(term)
        return any(lane.address(other) != here for other in self.neighbours(term, _ANY_LINK_IN))

    def _note_hosts(self, term: Term, link: Link, links: Collection[tuple[Term, Term]]) -> None:
        lane = self.lane(term)
        for predicate, other in islice(links, _SAMPLED):
            if lane is None or (theirs := self.lane(other)) is None:
                continue
            if theirs is not lane:
                # Classes and the query's own constants often belong to a vocabulary's host.
                self.spans_hosts |= predicate != RDF_TYPE and other not in self._starts
            elif link.inverse and lane.address(other) != lane.address(term):
                self._listed.add((lane, predicate))
