"""Which further documents an inverse step reads: a WebID's pod, or in a pod, a node's seeAlso."""

from ldtui.query.needs import Needs
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description, Listing, Sought
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.store import DocumentStore, Progress, as_addition, together
from ldtui.sources.pods.crawl import Crawl
from ldtui.sources.pods.pod_search import PodSearch
from ldtui.sources.pods.profile import is_webid, values_of
from ldtui.sources.pods.vocabulary import PROFILE, SEE_ALSO, STORAGE

_OF_SOLID_SERVERS = ("acl", "http://www.w3.org/ns/solid/terms#storagedescription")


class Pods:
    def __init__(self, store: DocumentStore) -> None:
        self._store = store
        self._storages: set[str] = set()
        self._is_in_pod: dict[Page, bool] = {}
        self._searches: dict[Term, dict[object, PodSearch | Crawl]] = {}
        self._finished: dict[PodSearch | Crawl, Progress] = {}

    def note(self, term: Term, own: Description) -> None:
        """Learns where a pod is from its owner's profile."""
        storages = values_of(own.documents, own.spelling or term, STORAGE)
        self._storages.update(map(alias_key, storages))

    def incoming(self, term: Term, page: Page | None, own: Description, needs: Needs) -> Progress:
        """Adds to the term's `own` description, which began with `page`."""
        term, key = own.spelling or term, (needs.steps_back, needs.classes)
        search = self._searches.get(term, {}).get(key)
        if search is None:
            sought = self.where_sought(term, page, own)
            if sought == "pod":
                search = PodSearch(self._store, term, own.documents, needs)
            elif sought == "see-also" and (others := values_of(own.documents, term, SEE_ALSO)):
                search = Crawl(self._store)
                search.add(others, with_members=False, only_rdf=True)
            else:
                return Progress(own._replace(listing=Listing(sought, len(own.documents))))
            self._searches.setdefault(term, {})[key] = search
        return self._finished.get(search) or self._advance(search, term, own)

    def where_sought(self, term: Term, page: Page | None, own: Description) -> Sought:
        if page is None:
            return "host"
        if page.has_leads and is_webid(own.documents, term):
            return "pod"
        return "see-also" if self._lies_in_pod(page) else "host"

    def found_for(self, term: Term) -> list[Document]:
        searches = self._searches.get(term, {}).values()
        return [each for search in searches for each in search.documents if each.mentions(term)]

    def forget_failures(self) -> None:
        self._searches.clear()
        self._finished.clear()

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

    def _lies_in_pod(self, page: Page) -> bool:
        if page not in self._is_in_pod:
            self._is_in_pod[page] = _shows_a_pod(page)
        folder = alias_key(f"<{page.document.url}>") if self._storages else ""
        while folder and folder not in self._storages:
            folder = folder.rpartition("/")[0]
        return bool(folder) or self._is_in_pod[page]


def _shows_a_pod(page: Page) -> bool:
    """By its server's headers, or by naming a profile where a pod around it would have one."""
    is_ldp = any(kind.startswith("http://www.w3.org/ns/ldp#") for kind in page.linked("type"))
    if is_ldp or page.has_access_rules or any(map(page.linked, _OF_SOLID_SERVERS)):
        return True
    own = f"<{page.document.url}"
    return any(
        node.endswith(f"/{PROFILE}") and own.startswith(node.removesuffix(PROFILE))
        for node in page.document.nodes()
    )
