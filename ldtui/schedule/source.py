"""All that the search knows about where descriptions come from."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Protocol, Self, TypeAlias

from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.support.request_log import Failure, Permit, Request

Sought: TypeAlias = Literal["service", "host", "pod", "see-also", "nowhere"]
"""At a server that knows them all; in the term's document; in a WebID's pod; in what the
rdfs:seeAlso of another node in a pod names; or nowhere, for a term that has no document."""


class Listing(NamedTuple):
    """Where the links that lead to a term were sought. A run tells its gaps from this."""

    sought: Sought
    own: int = 0
    """How many of the description's first documents are the term's own."""
    found: tuple[Term, ...] = ()
    """The predicates of the links to it that the further documents state."""
    linked: bool = False
    """Whether the other pods within reach were searched too."""

    @classmethod
    def of(cls, sought: Sought, term: Term, documents: Sequence[Document]) -> Self:
        found = {p for document in documents[1:] for p, _ in document.links(term, True)}
        return cls(sought, 1, tuple(sorted(found)))


class Description(NamedTuple):
    """What is in memory about a term. While it is not `whole`, a fetch will add to it."""

    documents: tuple[Document, ...] = ()
    whole: bool = True
    failures: tuple[Failure, ...] = ()
    spelling: Term | None = None
    """What the documents call the term, if they know it by another IRI."""
    notices: tuple[str, ...] = ()
    """What the source assumed or advises. A run says each text once."""
    listing: Listing | None = None
    """For an inverse step, unless the source holds both directions of every link."""
    searched: Sequence[Document] = ()
    """All that was read to find its documents. Many descriptions share this list, which grows."""

    @property
    def unreadable(self) -> bool:
        return bool(self.failures) and not self.documents


EMPTY = Description()
UNREAD = Description(whole=False)


class Lane(Protocol):
    """One server that requests queue for: a host's documents, or an endpoint."""

    @property
    def name(self) -> str: ...

    @property
    def knows_inverse(self) -> bool:
        """Whether it is sure to give the links that lead to a term."""

    @property
    def pays_by_predicate(self) -> bool:
        """Whether each predicate asked for is a request of its own."""

    def capacity(self) -> float:
        """How many requests it takes at once."""

    def delay(self) -> float:
        """Seconds until it takes another."""

    def batch_size(self, turn: int) -> int:
        """How many terms to ask for, after `turn` requests in this run."""

    def address(self, term: Term) -> str:
        """Equal for the terms that one fetch describes."""

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        """Brings the terms' descriptions nearer to whole. A failure is recorded, not raised."""


class Source(Protocol):
    @property
    def local(self) -> bool:
        """Whether everything is in memory, with both directions of every link."""

    def recall(self, term: Term, needs: Needs) -> Description: ...

    def lane(self, term: Term, needs: Needs) -> Lane | None:
        """Where the next fetch for the term would go; None for one that is never fetched."""

    def request_for(self, document: Document) -> Request | None:
        """The request that brought a document, if one did."""

    def forget_failures(self) -> None: ...
