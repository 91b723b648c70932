"""From the page that an IRI leads to, to the documents that really describe it."""

from collections.abc import Sequence

from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.schedule.source import Description
from ldtui.sources.documents.negotiation import Lookup
from ldtui.sources.documents.page import Page
from ldtui.sources.documents.series import Series
from ldtui.sources.documents.store import (
    Absence,
    DocumentStore,
    Progress,
    as_addition,
    is_absent,
    together,
)
from ldtui.sources.identity import described_as, under_alias, why_undescribed

# What nearly every page says of itself, for social media and for browsers.
_INCIDENTAL = tuple(
    f"<{start}"
    for start in (
        *("http://ogp.me/", "https://ogp.me/", "http://opengraphprotocol.org/"),
        *("http://www.facebook.com/2008/fbml", "http://www.w3.org/1999/xhtml/vocab#"),
        *("og:", "fb:", "al:", "twitter:", "article:", "profile:"),
        *("http://schema.org/breadcrumb>", "https://schema.org/breadcrumb>"),
        "http://www.w3.org/2007/05/powder-s#describedby>",
    )
)


def whole_document(store: DocumentStore, address: str) -> Progress:
    page = store.page(Lookup(address))
    if isinstance(page, Progress):
        return page
    _drop_dead_link(store, page)
    if page.elsewhere and (page.is_markup or not len(page.document)):
        page = store.page(Lookup(page.elsewhere, insist=True))
    return page if isinstance(page, Progress) else store.pages(page)


class Describer:
    """One term's description, from the documents that have been fetched so far."""

    def __init__(self, store: DocumentStore, term: Term, lookup: Lookup, needs: Needs) -> None:
        self.lasting = False
        """Whether the result holds for good, whatever the needs."""
        self.leads_from: Page | None = None
        """Its first page, if that may lead an inverse step on to other documents."""
        self._store = store
        self._term = term
        self._lookup = lookup
        self._needs = needs

    def progress(self, page: Page) -> Progress:
        """`page` is where the lookup led."""
        _drop_dead_link(self._store, page)
        if page.is_markup:
            return self._beyond_markup(page)
        found = self._about(page, page)
        description = found.description
        if page.elsewhere and is_absent(description):
            return self._elsewhere(page, Lookup(page.elsewhere, insist=True), found)
        self.lasting = description.whole and not description.failures
        return found

    def _beyond_markup(self, page: Page) -> Progress:
        """A page's own markup is often only about the site, and seldom all that is known."""
        term = self._alias(page, (page.document,)) or self._term
        predicates = [predicate for predicate, _ in page.document.links(term, False)]
        telling = any(not predicate.startswith(_INCIDENTAL) for predicate in predicates)
        if _serves(page.document, term, self._needs) or (telling and not page.elsewhere):
            return self._about(page, page)
        further = Lookup(page.elsewhere or self._lookup.address, insist=True)
        if not telling:
            reason = why_undescribed((page.document,), self._term, but=term)
            return self._elsewhere(page, further, Progress(self._undescribed(page, (), reason)))
        own = self._about(page, page)
        other = self._elsewhere(page, further, Progress(Description()))
        if is_absent(other.description) and other.description.documents:
            return own
        rest = as_addition(other.description)
        return Progress(together(own.description, rest), own.wanted + other.wanted)

    def _elsewhere(self, page: Page, lookup: Lookup, otherwise: Progress) -> Progress:
        other = self._store.page(lookup)
        if isinstance(other, Progress):
            return other
        if other is page or (other.is_markup and page.elsewhere is None):
            return otherwise
        return self._about(page if page.elsewhere else other, other)

    def _about(self, reached: Page, first: Page) -> Progress:
        """`reached` is where the term's redirects ended, and `first` where its data begins."""
        description, wanted = found = self._store.pages(first)
        if first.has_leads:
            self.leads_from = first
        series = self._store.series(first) if first.following else None
        alias = self._alias(reached, description.documents, series)
        if alias is not None:
            if alias == self._term:
                return found
            return Progress(under_alias(description, self._term, alias), wanted)
        # With that link a server vouches for a document, such as that of a node with no links.
        if wanted or description.failures or "" in first.linked("describes"):
            return found
        reason = why_undescribed(description.documents, self._term)
        return Progress(self._undescribed(first, description.documents, reason))

    def _undescribed(self, page: Page, documents: Sequence[Document], reason: str) -> Description:
        """What it says of other things still counts under `--scope all`."""
        page.request.remark = page.request.remark or reason
        kept = tuple(filter(len, documents or (page.document,)))
        return Description(kept, failures=(Absence(self._lookup.address, reason),))

    def _alias(
        self, reached: Page, documents: Sequence[Document], series: Series | None = None
    ) -> Term | None:
        term, moved_to, about_it = self._term, [], None
        own_address, _, fragment = term[1:-1].partition("#")
        if own_address == self._lookup.address != reached.document.url:
            for address, status in self._store.redirects(self._lookup, reached):
                if status == 303 or about_it:
                    about_it = f"<{reached.document.url}>"
                    continue
                address, _, its_own = address.partition("#")
                if "#" not in term:
                    fragment = its_own or fragment
                moved = f"<{address}#{fragment}>" if fragment else f"<{address}>"
                moved_to.append(self._store.identity.term(moved))
        if series is not None:
            documents = series.bearing_on(term, moved_to)
        return described_as(documents, term, moved_to, about_it)


def _drop_dead_link(store: DocumentStore, page: Page) -> None:
    """A description that does not exist holds nothing, so the page is read as if it named none."""
    if page.may_be_unwritten and page.elsewhere:
        other = store.page(Lookup(page.elsewhere, insist=True))
        if isinstance(other, Progress) and is_absent(other.description):
            page.elsewhere, page.may_be_unwritten = page.alternate_in_markup, False


def _serves(document: Document, term: Term, needs: Needs) -> bool:
    """Whether it gives the term a link of every kind that is needed."""
    for inverse in (False, True):
        wanted = needs.predicates(inverse)
        if wanted is None or not wanted <= {each for each, _ in document.links(term, inverse)}:
            return False
    return True
