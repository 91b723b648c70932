"""What endpoints and fragment servers have in common as lanes: which aliases to ask for, what
to make of a term that they do not know, and when to give up on them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from operator import itemgetter

from ldtui.net.client import Client
from ldtui.net.hosts import Host
from ldtui.net.messages import FetchError, RefusedError, TimedOutError, UnreachableError
from ldtui.net.urls import wire_url
from ldtui.query.needs import Needs
from ldtui.rdf.aliases import other_spellings
from ldtui.rdf.terms import XSD, Term, Triple, is_iri, is_literal
from ldtui.schedule.source import EMPTY, UNREAD, Description
from ldtui.sources.identity import under_alias, unknown
from ldtui.sources.reader import ResponseReader
from ldtui.support.notices import Caveat
from ldtui.support.request_log import Failure, Permit

_FAILURES_BEFORE_GIVING_UP = 3
_WEIGHT_OF_A_REFUSED_TERM = 0.25
"""A time-out that the server reports counts for less, since it shows that the server is up."""
_MOST_PRESENCE_CHECKS = 200
ONLY_LINKED_TO = Caveat(
    "The endpoint links to some items that it does not describe, such as Wikidata's scholarly "
    "articles. Their own links are only in their documents, which --via auto reads."
)
_NO_LINKS_FROM_THEM = (
    "{} does not hold Wikidata's scholarly articles, so the steps back along {} miss them. "
    "--endpoint can name a server that holds all of Wikidata."
)


class Presence(Enum):
    """How a server's triples mention a term."""

    SUBJECT = auto()
    OBJECT = auto()
    ABSENT = auto()
    UNSURE = auto()


class ServiceLane(ABC):
    knows_inverse = True

    def __init__(self, url: str, client: Client, reader: ResponseReader) -> None:
        self.name = url
        self.ends: frozenset[Term] = frozenset()
        """The run's starts and target."""
        self.uses_canonical_iris = False
        """Whether it is a publisher's own server, which uses none of that publisher's aliases."""
        self.merges = False
        """Whether a term with nothing but an owl:sameAs has been merged into the other."""
        self.split = False
        """Whether it links to terms that only their documents describe."""
        self.split_links: frozenset[Term] = frozenset()
        """The predicates that lead from such terms."""
        self.client = client
        self.reader = reader
        self._own_host = client.host(wire_url(url))
        self._outage: Failure | None = None
        self._failures_in_a_row = 0.0
        self._subjects: set[Term] = set()
        self._objects: set[Term] = set()
        self._presences: dict[Term, Presence | Failure] = {}
        """For the terms of which a reply said nothing."""
        self._alias_of: dict[Term, Term] = {}

    def capacity(self) -> float:
        return self._host.capacity(self._host.service)

    def delay(self) -> float:
        return self._host.delay(self._host.service)

    def aliases(self, term: Term) -> tuple[Term, ...]:
        """The ways in which the server may hold what is one term to us."""
        if is_literal(term):
            # Stores from before RDF 1.1, such as Virtuoso, tell the two apart.
            return (term, f"{term}^^<{XSD}string>") if term.endswith('"') else (term,)
        return (term,) if self.uses_canonical_iris else self.reader.identity.written(term)

    def note_mentions(self, triples: list[Triple], subjects: Iterable[Term] = ()) -> None:
        """`subjects` are terms of which the server says something that was not asked for."""
        self._subjects.update(map(itemgetter(0), triples), subjects)
        self._objects.update(map(itemgetter(2), triples))

    def recall(self, term: Term, needs: Needs) -> Description:
        alias = self._alias(term, needs)
        description = self._recall(alias, needs)
        if alias not in self._subjects and description.whole and not description.failures:
            asked = is_iri(alias) and description.documents
            if asked and self._is_in_doubt(alias, needs):
                description = self._describe_unknown(alias, needs, description)
        return under_alias(description, term, alias)

    def caveats(self, needs: Needs) -> tuple[str, ...]:
        """What the server is known to lack of what is needed."""
        lacking = sorted(self.split_links.intersection(needs.inverse or ()))
        return tuple(Caveat(_NO_LINKS_FROM_THEM.format(self.name, each)) for each in lacking)

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        unread: dict[Term, Needs] = {}
        for term, needs in wants.items():
            alias = self._alias(term, needs)
            if not self._recall(alias, needs).whole:
                unread[alias] = needs.union(unread[alias]) if alias in unread else needs
        if unread:
            await self._fetch(unread, permit)
        elif unknown_terms := [
            self._alias(term, needs)
            for term, needs in wants.items()
            if not self.recall(term, needs).whole
        ]:
            await self._check_presence(unknown_terms[:_MOST_PRESENCE_CHECKS], permit)

    def forget_failures(self) -> None:
        self._outage = None
        self._failures_in_a_row = 0
        self._presences = {t: p for t, p in self._presences.items() if isinstance(p, Presence)}

    @property
    def _host(self) -> Host:
        return self._own_host

    @abstractmethod
    def _recall(self, term: Term, needs: Needs) -> Description: ...

    @abstractmethod
    async def _fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None: ...

    @abstractmethod
    async def _presence(self, terms: Sequence[Term], permit: Permit) -> dict[Term, Presence]:
        """It may stop at the first term that is there. Raises FetchError."""

    def _alias(self, term: Term, needs: Needs) -> Term:
        return self._alias_of.get(term, term)

    def _is_in_doubt(self, term: Term, needs: Needs) -> bool:
        return term not in self._objects or self._may_be_elsewhere(term, needs)

    def _may_be_elsewhere(self, term: Term, needs: Needs) -> bool:
        doubted = self.split or (self.uses_canonical_iris and term in self.ends)
        return doubted and needs.looks(inverse=False)

    def _describe_unknown(self, term: Term, needs: Needs, description: Description) -> Description:
        """For a term that no reply has described: the result depends on whether it exists."""
        presence = self._presences.get(term, self._outage)
        if presence is None:
            return UNREAD
        if isinstance(presence, Failure):
            return Description(failures=(presence,))
        if term in self.ends and presence is Presence.ABSENT:
            return Description(notices=(unknown(term, f"the data at {self.name}"),))
        if presence is not Presence.SUBJECT and self._may_be_elsewhere(term, needs):
            has_links = any(each.links(term, True) for each in description.documents)
            kept = description if has_links and needs.looks(inverse=True) else EMPTY
            return kept._replace(notices=(ONLY_LINKED_TO,)) if self.split else kept
        return description

    async def _check_presence(self, terms: list[Term], permit: Permit) -> None:
        """Finds out whether the server knows the terms, perhaps under aliases."""
        candidates = {term: self._candidates(term) for term in terms}
        asked = list(dict.fromkeys(each for all in candidates.values() for each in all))
        try:
            found = await self._presence(asked, permit)
        except FetchError as error:
            self._is_down(error, counts=True)
            for term in terms:
                reason = f"{error}, when asked whether it has {term}"
                self._presences[term] = self._outage or Failure(self.name, reason)
            return
        for term, aliases in candidates.items():
            self._presences[term] = found.get(term, Presence.UNSURE)
            there = (s for s in aliases if found.get(s) in (Presence.SUBJECT, Presence.OBJECT))
            if (alias := next(there, term)) != term:
                self._alias_of[term] = alias
                self._presences[alias] = found[alias]

    def _candidates(self, term: Term) -> list[Term]:
        if term in self._objects:
            return [term]
        return list(dict.fromkeys(map(self.reader.identity.term, (term, *other_spellings(term)))))

    def _is_down(self, error: FetchError, *, counts: bool) -> bool:
        """Notes a failure. A server that is down is not asked again until the user retries."""
        too_slow = isinstance(error, TimedOutError) and error.status not in (None, 504)
        self._failures_in_a_row += counts * (_WEIGHT_OF_A_REFUSED_TERM if too_slow else 1)
        shut = error.status in (401, 403, 404, 429) and not too_slow
        # Offline, one reply that is missing from the cache says nothing about the next.
        if not isinstance(error, RefusedError) and (
            shut
            or isinstance(error, UnreachableError)
            or self._failures_in_a_row >= _FAILURES_BEFORE_GIVING_UP
        ):
            self._outage = self._outage or Failure(self.name, str(error))
        return self._outage is not None
