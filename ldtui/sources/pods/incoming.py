"""Which further documents an inverse step reads: a WebID's pod, or in a pod, a node's seeAlso."""

from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.settings import Reach
from ldtui.schedule.source import Description, Listing, Sought
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.store import DocumentStore, Progress, as_addition, together
from ldtui.sources.pods.crawl import Crawl
from ldtui.sources.pods.linked import LinkedPods
from ldtui.sources.pods.pod_search import PodSearch
from ldtui.sources.pods.profile import is_webid, values_of
from ldtui.sources.pods.storages import Storages
from ldtui.sources.pods.vocabulary import SEE_ALSO


class Pods:
    def __init__(self, store: DocumentStore) -> None:
        self.linked: LinkedPods | None = None
        """Only for a run whose reach goes beyond a node's own pod."""
        self._store = store
        self._storages = Storages()
        self._searches: dict[Term, dict[object, PodSearch | Crawl]] = {}
        self._finished: dict[PodSearch | Crawl, Progress] = {}

    def note(self, term: Term, own: Description) -> None:
        """Learns where a pod is from its owner's profile."""
        self._storages.note(own.spelling or term, own.documents)

    def begin(self, reach: Reach) -> None:
        self.linked = LinkedPods(self._store) if reach == "linked" else None

    def incoming(self, term: Term, page: Page | None, own: Description, needs: Needs) -> Progress:
        """Adds to the term's `own` description, which began with `page`."""
        progress = self._near(term, page, own, needs)
        if self.linked is None or (listing := progress.description.listing) is None:
            return progress
        near = progress.description._replace(listing=listing._replace(linked=True))
        self.linked.meet(near.documents)
        more, wanted = self.linked.links_to(own.spelling or term, needs.steps_back)
        further = tuple(each for each in more.documents if each not in near.documents)
        return Progress(together(near, more._replace(documents=further)), wanted)

    def found_for(self, term: Term) -> list[Document]:
        searches = self._searches.get(term, {}).values()
        return [each for search in searches for each in search.documents if each.mentions(term)]

    def forget_failures(self) -> None:
        self._searches.clear()
        self._finished.clear()
        if self.linked is not None:
            met, self.linked = self.linked.documents, LinkedPods(self._store)
            self.linked.meet(met)

    def _near(self, term: Term, page: Page | None, own: Description, needs: Needs) -> Progress:
        term, key = own.spelling or term, (needs.steps_back, needs.classes)
        search = self._searches.get(term, {}).get(key)
        if search is None:
            sought = self._where_sought(term, page, own)
            if sought == "pod":
                search = PodSearch(self._store, term, own.documents, needs)
            elif sought == "see-also" and (others := values_of(own.documents, term, SEE_ALSO)):
                search = Crawl(self._store)
                search.add(others, with_members=False, only_rdf=True)
            else:
                return Progress(own._replace(listing=Listing(sought, len(own.documents))))
            self._searches.setdefault(term, {})[key] = search
        return self._finished.get(search) or self._advance(search, term, own)

    def _where_sought(self, term: Term, page: Page | None, own: Description) -> Sought:
        if page is None:
            return "host"
        if page.has_leads and is_webid(own.documents, term):
            return "pod"
        return "see-also" if self._storages.lies_in_pod(page) else "host"

    def _advance(self, search: PodSearch | Crawl, term: Term, own: Description) -> Progress:
        description, wanted = search.advance()
        further = tuple(each for each in description.documents if each not in own.documents)
        whole = together(own, as_addition(description)._replace(documents=further))
        if wanted:
            return Progress(whole, wanted)
        sought: Sought = "pod" if isinstance(search, PodSearch) else "see-also"
        listing = Listing.of(sought, term, whole.documents)
        self._finished[search] = Progress(whole._replace(listing=listing))
        return self._finished[search]
