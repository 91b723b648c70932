"""Where pods are: the storages that profiles name, and the signs that a document lies in one."""

from collections.abc import Iterable

from ldtui.net.urls import origin_of
from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF_TYPE, Term
from ldtui.schedule.source import EMPTY
from ldtui.sources.documents.negotiation import Lookup
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.store import DocumentStore, Progress, cached_wire_url
from ldtui.sources.pods.profile import values_of
from ldtui.sources.pods.vocabulary import PROFILE, STORAGE, STORAGE_CLASS

_OF_SOLID_SERVERS = ("acl", "http://www.w3.org/ns/solid/terms#storagedescription")


class Storages:
    def __init__(self) -> None:
        self._roots: set[str] = set()
        self._shows_a_pod: dict[Page, bool] = {}

    def add(self, root: Term) -> None:
        self._roots.add(alias_key(root))

    def note(self, person: Term, profile: Iterable[Document]) -> None:
        for root in values_of(profile, person, STORAGE):
            self.add(root)

    def holds(self, address: str) -> bool:
        folder = alias_key(f"<{address}>") if self._roots else ""
        while folder and folder not in self._roots:
            folder = folder.rpartition("/")[0]
        return bool(folder)

    def lies_in_pod(self, page: Page) -> bool:
        if page not in self._shows_a_pod:
            self._shows_a_pod[page] = _shows_a_pod(page)
        return self._shows_a_pod[page] or self.holds(page.document.url)


def storage_above(store: DocumentStore, address: str) -> Term | Progress:
    """The nearest folder that says it is a storage, or else what keeps that from being known."""
    url = cached_wire_url(address).partition("?")[0]
    origin = origin_of(url)
    folders = url[len(origin) :].split("/")[:-1]
    for depth in range(len(folders), 0, -1):
        folder = f"{origin}{'/'.join(folders[:depth])}/"
        page = store.page(Lookup(folder))
        if isinstance(page, Page):
            stated = (RDF_TYPE, STORAGE_CLASS) in page.document.links(f"<{folder}>", False)
            if stated or STORAGE_CLASS[1:-1] in page.linked("type"):
                return f"<{folder}>"
        # One that cannot be read may be a private pod, and above it lie other people's.
        elif page.wanted or depth < len(folders):
            return page
    return Progress(EMPTY)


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
