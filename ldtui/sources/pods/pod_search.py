"""Searches one person's pod: through its type index if that will do, else through its storage."""

from collections.abc import Callable, Iterable, Sequence

from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.sources.documents.negotiation import Lookup
from ldtui.sources.documents.store import DocumentStore, Progress
from ldtui.sources.pods.crawl import Crawl
from ldtui.sources.pods.profile import values_of
from ldtui.sources.pods.storages import storage_above
from ldtui.sources.pods.vocabulary import (
    FOR_CLASS,
    INSTANCES,
    PREFERENCES,
    PRIVATE_INDEX,
    PUBLIC_INDEX,
    STORAGE,
)
from ldtui.support.request_log import Failure


class PodSearch:
    """Each stage returns what it waits for, and is run again at each look until it has it."""

    def __init__(
        self,
        store: DocumentStore,
        person: Term,
        profile: Sequence[Document],
        needs: Needs,
        *,
        fully: bool = False,
    ) -> None:
        """With `fully` it reads the storage too, whatever the type index lists."""
        self._fully = fully
        self._store = store
        self._person = person
        self._profile = list(profile)
        self._needs = needs
        self._crawl = Crawl(store)
        self.documents = self._crawl.documents
        self._stage: Callable[[], tuple[Lookup, ...]] = self._read_indexes
        self._has_index = False
        self._failures: tuple[Failure, ...] = ()

    def advance(self) -> Progress:
        blocked_on = self._stage()
        description, wanted = self._crawl.advance()
        wanted = blocked_on + wanted
        return Progress(
            Description(
                description.documents,
                whole=not wanted,
                failures=description.failures + self._failures,
            ),
            wanted,
        )

    def _read_indexes(self) -> tuple[Lookup, ...]:
        more, wanted = self._read(self._if_signed_in(PREFERENCES), only_rdf=True)
        if wanted:
            return wanted
        self._profile += [each for each in more.documents if each not in self._profile]
        names = self._values(PUBLIC_INDEX) + self._if_signed_in(PRIVATE_INDEX)
        indexes = self._read(names)
        if indexes.wanted:
            return indexes.wanted
        places = _registered(indexes.description.documents, self._needs.classes)
        if not places or indexes.description.failures:
            self._stage = self._open_storage
        else:
            self._crawl.add(names, with_members=False)
            self._crawl.add(places, with_members=True)
            self._has_index, self._stage = True, self._judge_index
        return self._stage()

    def _judge_index(self) -> tuple[Lookup, ...]:
        """With no class to go by, an index that led to nothing may be about other things."""
        if not self._fully and (
            self._needs.classes or self._crawl.advance().wanted or self._has_found_any()
        ):
            return ()
        self._stage = self._open_storage
        return self._stage()

    def _open_storage(self) -> tuple[Lookup, ...]:
        if not (roots := self._values(STORAGE)):
            # A new profile names no storage.
            above = storage_above(self._store, self._profile[0].url)
            if isinstance(above, str):
                roots = [above]
            elif above.wanted:
                return above.wanted
            else:
                self._failures += above.description.failures
        if roots:
            self._crawl.add(roots, with_members=True)
        elif not self._has_index:
            reason = "this person's pod could not be searched: no readable storage was found"
            self._failures += (Failure(self._person[1:-1], reason),)
        self._stage = tuple
        return ()

    def _if_signed_in(self, predicate: Term) -> list[Term]:
        names = self._values(predicate)
        return [name for name in names if self._store.client.signs(name[1:-1])]

    def _read(self, names: Iterable[Term], *, only_rdf: bool = False) -> Progress:
        crawl = Crawl(self._store)
        crawl.add(names, with_members=False, only_rdf=only_rdf)
        return crawl.advance()

    def _values(self, *predicates: Term) -> list[Term]:
        return values_of(self._profile, self._person, *predicates)

    def _has_found_any(self) -> bool:
        wanted = self._needs.steps_back
        return any(
            wanted is None or predicate in wanted
            for document in self.documents
            for predicate, _ in document.links(self._person, True)
        )


def _registered(indexes: Sequence[Document], classes: frozenset[Term]) -> list[Term]:
    """Where the instances of the classes are, or of any. Nowhere, if one of them is not listed."""
    places: dict[Term, list[Term]] = {}
    for index in indexes:
        for entry, predicate, kind in index:
            if predicate == FOR_CLASS:
                links = index.links(entry, False)
                places.setdefault(kind, []).extend(to for by, to in links if by in INSTANCES)
    if not all(places.get(kind) for kind in classes):
        return []
    return [to for kind in places if kind in classes or not classes for to in places[kind]]
