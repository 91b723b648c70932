"""For `--reach linked`: reads every pod that a document mentions, once for all inverse steps."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from ldtui.net.urls import is_web
from ldtui.query.needs import EVERYTHING, Predicates
from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF_TYPE, Term, is_iri
from ldtui.schedule.source import Description
from ldtui.sources.documents.negotiation import Lookup
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.store import Absence, DocumentStore, NotRdf, Progress
from ldtui.sources.pods.crawl import Crawl
from ldtui.sources.pods.pod_search import PodSearch
from ldtui.sources.pods.profile import extended
from ldtui.sources.pods.storages import Storages, storage_above
from ldtui.sources.pods.vocabulary import FOR_CLASS, OF_WEBIDS, PROFILE, SEE_ALSO
from ldtui.support.request_log import Failure

_Job: TypeAlias = Iterator[tuple[Lookup, ...]]
"""It yields what it waits for, until it is done."""

_LOOK_AHEAD = 32
_LIKE_WEBIDS = ("#me>", "#i>", "#id>")
_FIRST_TRIES, _TRIES_PER_POD = 3, 8


@dataclass
class _Sample:
    """The IRIs of one host that one predicate links to. Only reading one shows if it is in a pod.

    Most are tags or places, so the rest wait until one of the first few has led to a pod.
    """

    tries_left: int = _FIRST_TRIES
    waiting: list[Term] = field(default_factory=list)


class LinkedPods:
    """Breadth first, so the nearest pods are read first."""

    def __init__(self, store: DocumentStore) -> None:
        self.documents: list[Document] = []
        self.links_found = 0
        """How many links have turned up to terms that had been asked about."""
        self._store = store
        self._storages = Storages()
        """Those that have a job."""
        self._links_to: defaultdict[Term, list[tuple[Term, Document]]] = defaultdict(list)
        self._asked: set[Term] = set()
        self._unread: dict[Document, None] = {}
        self._read: set[Document] = set()
        self._people: set[Term] = set()
        self._addresses: set[tuple[str, bool]] = set()
        """Those that have a job, and whether it is for an rdfs:seeAlso."""
        self._samples: defaultdict[tuple[Term, str], _Sample] = defaultdict(_Sample)
        self._queued: deque[_Job] = deque()
        self._ownerless: deque[_Job] = deque()
        self._active: list[_Job] = []
        self._failures: dict[Failure, None] = {}
        self._wanted: tuple[Lookup, ...] = ()
        self._as_of = -1

    def meet(self, documents: Iterable[Document]) -> None:
        """Takes those that the run reads by itself."""
        self._unread |= {each: None for each in documents if each not in self._read}

    def links_to(self, term: Term, predicates: Predicates) -> Progress:
        self._asked.add(term)
        wanted, links = self.wanted(), self._links_to.get(term, ())
        found = {each: None for by, each in links if predicates is None or by in predicates}
        failures = () if wanted else tuple(self._failures)
        description = Description(tuple(found), not wanted, failures, searched=self.documents)
        return Progress(description, wanted)

    def wanted(self) -> tuple[Lookup, ...]:
        """Takes in what has arrived, and gives what to fetch next."""
        if self._as_of == self._store.fetches and not self._unread:
            return self._wanted
        unread, self._unread, self._as_of = self._unread, {}, self._store.fetches
        for document in unread:
            self._take_in(document)
        wanted: list[Lookup] = []
        begun, self._active = deque(self._active), []
        while begun or (self._queued and len(wanted) < _LOOK_AHEAD) or not wanted:
            if not (jobs := begun or self._queued or self._ownerless):
                break
            job = jobs.popleft()
            if more := next(job, None):
                self._active.append(job)
                wanted += more
        self._wanted = tuple(dict.fromkeys(wanted))
        return self._wanted

    def _take_in(self, document: Document) -> None:
        if document in self._read:
            return
        self._read.add(document)
        self.documents.append(document)
        for subject, predicate, value in document:
            if _shows_a_webid(subject, predicate) and subject not in self._people:
                self._people.add(subject)
                # The pod is as near as its owner's profile.
                self._queued.appendleft(self._search_pod(subject, document))
            if is_iri(value):
                self._links_to[value].append((predicate, document))
                self.links_found += value in self._asked
                if predicate not in (RDF_TYPE, FOR_CLASS):
                    self._mention(value, predicate)
            self._mention(subject, predicate)

    def _mention(self, term: Term, predicate: Term) -> None:
        if self._is_new(term, see_also=False):
            sample = self._samples[predicate, term.split("/")[2]]
            self._queued.append(self._probe(term, sample))

    def _is_new(self, term: Term, *, see_also: bool) -> bool:
        key = _address(term), see_also
        if key in self._addresses or not is_iri(term) or not is_web(key[0]):
            return False
        self._addresses.add(key)
        return True

    def _probe(self, term: Term, sample: _Sample) -> _Job:
        """Finds out whether the term leads to a pod."""
        lookup, is_likely = Lookup(_address(term), only_rdf=True), term.endswith(_LIKE_WEBIDS)
        if self._storages.holds(lookup.address):
            return
        page = self._store.page(lookup)
        if not is_likely and isinstance(page, Progress) and page.wanted:
            if sample.tries_left <= 0:
                sample.waiting.append(term)
                return
            sample.tries_left -= 1
        while isinstance(page := self._store.page(lookup), Progress):
            if not page.wanted:
                self._note_failures(page.description if is_likely else Description())
                return
            yield page.wanted
        has_owner = any(_shows_a_webid(s, p) for s, p, _ in page.document)
        if has_owner or self._storages.lies_in_pod(page):
            self._take_in(page.document)
            sample.tries_left += _TRIES_PER_POD
            self._queued += (self._probe(each, sample) for each in sample.waiting)
            sample.waiting.clear()
            if not has_owner:
                self._ownerless.append(self._search_around(page))

    def _search_pod(self, person: Term, profile: Document) -> _Job:
        own = Description((profile,))
        while (whole := extended(self._store, person, own)).wanted:
            yield whole.wanted
        documents = whole.description.documents
        self._note_failures(whole.description)
        self._storages.note(person, documents)
        for document in documents:
            self._take_from_pod(document)
        yield from self._follow(PodSearch(self._store, person, documents, EVERYTHING, fully=True))

    def _search_around(self, page: Page) -> _Job:
        """For a document whose pod no profile has turned out to name."""
        if self._storages.holds(page.document.url):
            return
        while isinstance(root := storage_above(self._store, page.document.url), Progress):
            if not root.wanted:
                return
            yield root.wanted
        self._storages.add(root)
        crawl = Crawl(self._store)
        crawl.add([root], with_members=True)
        yield from self._follow(crawl)

    def _follow(self, search: PodSearch | Crawl, *, in_pod: bool = True) -> _Job:
        taken = 0
        while True:
            description, wanted = search.advance()
            for document in description.documents[taken:]:
                (self._take_from_pod if in_pod else self._take_in)(document)
            taken = len(description.documents)
            if not wanted:
                return self._note_failures(description)
            yield wanted

    def _take_from_pod(self, document: Document) -> None:
        for _, predicate, value in document:
            if predicate == SEE_ALSO and self._is_new(value, see_also=True):
                crawl = Crawl(self._store)
                crawl.add([value], with_members=False, only_rdf=True)
                self._queued.append(self._follow(crawl, in_pod=False))
        self._take_in(document)

    def _note_failures(self, description: Description) -> None:
        """What does not exist hides no link."""
        lost = (each for each in description.failures if not isinstance(each, Absence | NotRdf))
        self._failures |= dict.fromkeys(lost)


def _shows_a_webid(subject: Term, predicate: Term) -> bool:
    return predicate in OF_WEBIDS or (predicate == SEE_ALSO and subject.endswith(f"/{PROFILE}"))


def _address(term: Term) -> str:
    return term[1:-1].partition("#")[0]
