"""Gaps: the inverse steps that may have missed links, since a document need not list them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ldtui.query.needs import Predicates
from ldtui.query.prefixes import built_in
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.events import Gap
from ldtui.schedule.source import Description, Listing, Sought
from ldtui.support.notices import GapCaveat
from ldtui.support.text import counted

WIDER_REACH = "--reach linked"
_ANY_LINK = "(any link)"
_STEPS_NAMED = 3
# A document has these of its topic even where it lists no other link to it.
_OF_ANY_TOPIC = frozenset(
    {
        *map(built_in, ("foaf:primaryTopic", "foaf:topic", "owl:sameAs", "rdfs:isDefinedBy")),
        *(f"<{scheme}://schema.org/about>" for scheme in ("http", "https")),
        *(f"<{scheme}://schema.org/mainEntity>" for scheme in ("http", "https")),
    }
)
_REASONS: dict[Sought, str] = {
    "host": "its host's documents were not seen to list incoming links",
    "pod": "only its own pod was searched, and no such link is there",
    "see-also": "a pod's documents do not list incoming links",
    "nowhere": "it has no document to list incoming links",
}
_BEYOND_REACH = "the pods within reach were searched, and others may link to it"
_POD_SEARCHED = (
    "An inverse step at a WebID searched that person's pod. A link that is stated in another "
    "person's pod is found only with --reach linked."
)


class _Place(NamedTuple):
    """Where one sign holds for all the nodes."""

    sought: Sought
    host: str = ""


class Gaps:
    """A run's inverse steps, and the signs that their links are stated where they were sought."""

    def __init__(self) -> None:
        self._doubted: dict[tuple[Term, _Place], dict[Term, None]] = {}
        self._signs: defaultdict[_Place, set[Term]] = defaultdict(set)
        """The predicates of the links that have been found there."""
        self._listing_hosts: set[str] = set()
        self._unexamined: defaultdict[str, list[tuple[Term, Document]]] = defaultdict(list)
        """By host. Most runs take no inverse step, and never look at these."""
        self._is_widened = False

    def note(self, term: Term, steps_back: Predicates, description: Description) -> None:
        """Takes each whole description that the run has read."""
        documents, listing = description.documents, description.listing
        is_plain = listing is None or listing.sought == "host"
        if is_plain and documents and not documents[0].pooled and is_iri(term):
            self._keep(_host_of(term), description.spelling or term, documents, listing)
        if listing is None or listing.sought == "service" or description.unreadable:
            return
        self._is_widened |= listing.linked
        place = _place(term, listing)
        self._signs[place].update(listing.found)
        for predicate in (_ANY_LINK,) if steps_back is None else sorted(steps_back):
            if not self._is_closed(predicate, place):
                self._doubted.setdefault((predicate, place), {})[term] = None

    def forget_steps(self) -> None:
        """When another plan takes over. The signs still hold."""
        self._doubted.clear()

    def all(self) -> tuple[Gap, ...]:
        by_step: defaultdict[Term, list[tuple[_Place, dict[Term, None]]]] = defaultdict(list)
        for predicate, place, nodes in self._open():
            by_step[predicate].append((place, nodes))
        return tuple(
            Gap(
                f"^{predicate}",
                next(iter(places[0][1])),
                sum(len(nodes) for _, nodes in places),
                self._reason(places[0][0].sought),
            )
            for predicate, places in by_step.items()
        )

    def notice(self) -> str | None:
        """One line for them all, with the cure."""
        if not (gaps := self.all()):
            is_assumed = _Place("pod") in self._signs and not self._is_widened
            return _POD_SEARCHED if is_assumed else None
        first, *others = gaps
        text = f"Links may be missing: {first.step} at {first.node}"
        text += f" and {counted(first.nodes - 1, 'other node')}" * (first.nodes > 1)
        text += f", since {first.reason}"
        if others:
            steps = ", ".join(gap.step for gap in others[:_STEPS_NAMED])
            text += f"; so too {steps}" + ", …" * (len(others) > _STEPS_NAMED)
        cures = {self._cure(place): None for _, place, _ in self._open()}
        return GapCaveat(f"{text}. Try {' or '.join(list(cures)[:2])}.")

    def _open(self) -> Iterator[tuple[Term, _Place, dict[Term, None]]]:
        for (predicate, place), nodes in self._doubted.items():
            if not self._is_closed(predicate, place):
                yield predicate, place, nodes

    def _reason(self, sought: Sought) -> str:
        return (
            _BEYOND_REACH
            if self._is_widened and sought in ("pod", "see-also")
            else _REASONS[sought]
        )

    def _cure(self, place: _Place) -> str:
        if place.sought == "host":
            return f"--endpoint {place.host}/=URL"
        return "--endpoint" if place.sought == "nowhere" or self._is_widened else WIDER_REACH

    def _keep(
        self, host: str, term: Term, documents: tuple[Document, ...], listing: Listing | None
    ) -> None:
        if host not in self._listing_hosts:
            # The later pages of a description count too, but what other pods hold does not.
            own = documents[: listing.own] if listing else documents[:1]
            self._unexamined[host] += ((term, document) for document in own)

    def _is_closed(self, predicate: Term, place: _Place) -> bool:
        if place.sought == "host":
            unexamined = self._unexamined[place.host]
            while unexamined and place.host not in self._listing_hosts:
                self._examine(place, *unexamined.pop())
            if place.host in self._listing_hosts:
                unexamined.clear()
                return True
        return predicate in self._signs.get(place, ())

    def _examine(self, place: _Place, term: Term, document: Document) -> None:
        here = {_address(term), _address(f"<{document.url}>")}
        for predicate, subject in document.links(term, True):
            if is_iri(subject) and _address(subject) not in here:
                self._signs[place].add(predicate)
                if predicate not in _OF_ANY_TOPIC:
                    self._listing_hosts.add(place.host)
                    return


def _place(term: Term, listing: Listing) -> _Place:
    return _Place(listing.sought, _host_of(term) if listing.sought == "host" else "")


def _host_of(term: Term) -> str:
    end = term.find("/", 9)
    return term[1:end] if end > 0 else term[1:-1].partition("#")[0]


def _address(term: Term) -> str:
    return alias_key(term).partition("#")[0]
