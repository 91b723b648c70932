"""Which further documents an inverse step reads: a WebID's pod, or in a pod, a node's seeAlso."""

from ldtui.query.needs import Needs, Predicates
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import EMPTY, Description
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.store import DocumentStore, Progress, as_addition
from ldtui.sources.pods.crawl import Crawl
from ldtui.sources.pods.pod_search import PodSearch
from ldtui.sources.pods.vocabulary import OF_WEBIDS, SEE_ALSO, STORAGE

_PROFILE = "profile/card#me>"
_OF_SOLID_SERVERS = ("acl", "http://www.w3.org/ns/solid/terms#storagedescription")
_NOTHING_MORE = Progress(EMPTY)


class Pods:
    def __init__(self, store: DocumentStore) -> None:
        self.unasked: set[Predicates] = set()
        """Inverse steps that only the backward search takes. It is optional, so it reads no pod."""
        self._store = store
        self._storages: set[str] = set()
        self._is_in_pod: dict[Page, bool] = {}
        self._searches: dict[Term, dict[object, PodSearch | Crawl]] = {}

    def note(self, term: Term, own: Description) -> None:
        """Learns where a pod is from its owner's profile."""
        for document in own.documents:
            for predicate, value in document.links(own.spelling or term, False):
                if predicate == STORAGE and is_iri(value):
                    self._storages.add(alias_key(value))

    def incoming(self, term: Term, page: Page, own: Description, needs: Needs) -> Progress:
        """What there is beside the term's `own` description, which began with `page`."""
        if needs.inverse in self.unasked:
            return _NOTHING_MORE
        term = own.spelling or term
        searches, key = self._searches.setdefault(term, {}), (needs.inverse, needs.classes)
        if key not in searches:
            links = [link for document in own.documents for link in document.links(term, False)]
            others = [value for predicate, value in links if predicate == SEE_ALSO]
            if any(predicate in OF_WEBIDS for predicate, _ in links):
                searches[key] = PodSearch(self._store, term, own.documents, needs)
            elif others and self._lies_in_pod(page):
                crawl = searches[key] = Crawl(self._store)
                crawl.add(others, with_members=False, only_rdf=True)
            else:
                return _NOTHING_MORE
        description, wanted = searches[key].advance()
        further = tuple(each for each in description.documents if each not in own.documents)
        return Progress(as_addition(description)._replace(documents=further), wanted)

    def found_for(self, term: Term) -> list[Document]:
        searches = self._searches.get(term, {}).values()
        return [each for search in searches for each in search.documents if each.mentions(term)]

    def forget_failures(self) -> None:
        self._searches.clear()

    def _lies_in_pod(self, page: Page) -> bool:
        if page not in self._is_in_pod:
            self._is_in_pod[page] = _shows_a_pod(page)
        folder = alias_key(f"<{page.document.url}>")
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
        node.endswith(f"/{_PROFILE}") and own.startswith(node.removesuffix(_PROFILE))
        for node in page.document.nodes()
    )
