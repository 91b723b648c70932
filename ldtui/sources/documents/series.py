"""The pages of one paged document, as far as they have been read."""

from collections.abc import Iterable

from ldtui.rdf.aliases import alias_key
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import Description
from ldtui.sources.documents.page import Page
from ldtui.sources.identity import SAME_AS

_PAGES_READ_FOR_ONE_AHEAD = 8
_TERMS_WAITING_FOR_ONE_AHEAD = 8


class Series:
    def __init__(self, first: Page) -> None:
        self.last = first
        self.description = Description()
        self.pages: set[Page] = set()
        self._asked_about: set[Term] = set()
        self._by_key: dict[str, list[Document]] = {}
        self._same: dict[str, set[str]] = {}
        self.add(first)

    def add(self, page: Page) -> None:
        document, so_far = page.document, self.description
        self.last = page
        self.pages.add(page)
        self.description = Description(
            (*so_far.documents, document), True, so_far.failures + page.failures
        )
        for key in {alias_key(node) for node in document.nodes() if is_iri(node)}:
            self._by_key.setdefault(key, []).append(document)
        for subject, predicate, value in document:
            if predicate == SAME_AS:
                one, other = alias_key(subject), alias_key(value)
                self._same.setdefault(one, set()).add(other)
                self._same.setdefault(other, set()).add(one)

    def bearing_on(self, term: Term, moved_to: Iterable[Term]) -> list[Document]:
        """The pages that mention the term or an alias of it."""
        self._asked_about.add(term)
        keys = [alias_key(each) for each in (term, *moved_to)]
        keys += sorted(other for key in keys for other in self._same.get(key, ()))
        return [document for key in keys for document in self._by_key.get(key, ())]

    @property
    def pages_ahead(self) -> int:
        """How many more to read with the next page. Every term that waits for the last page is
        looked at again after each fetch, so many terms must not have many fetches."""
        return min(
            len(self.pages) // _PAGES_READ_FOR_ONE_AHEAD,
            len(self._asked_about) // _TERMS_WAITING_FOR_ONE_AHEAD,
        )
