"""A WebID's profile: its own document, and the extended profile that its rdfs:seeAlso names."""

from collections.abc import Iterable

from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import Description
from ldtui.sources.documents.store import Absence, DocumentStore, Progress, as_addition, together
from ldtui.sources.pods.crawl import Crawl
from ldtui.sources.pods.vocabulary import OF_WEBIDS, PROFILE, SEE_ALSO


def values_of(documents: Iterable[Document], term: Term, *predicates: Term) -> list[Term]:
    return [
        value
        for document in documents
        for predicate, value in document.links(term, False)
        if predicate in predicates and is_iri(value)
    ]


def is_webid(documents: Iterable[Document], term: Term) -> bool:
    return bool(values_of(documents, term, *OF_WEBIDS))


def extended(store: DocumentStore, term: Term, own: Description) -> Progress:
    """`own` with the extended profile, if the term is a WebID that has one."""
    term, documents = own.spelling or term, own.documents
    # The extended profile may be what names the storage.
    is_person = term.endswith(f"/{PROFILE}") or is_webid(documents, term)
    if not is_person or not values_of(documents, term, SEE_ALSO):
        return Progress(own)
    crawl, read = Crawl(store), -1
    while len(crawl.documents) > read:
        read = len(crawl.documents)
        names = values_of((*documents, *crawl.documents), term, SEE_ALSO)
        crawl.add(names, with_members=False, only_rdf=True)
        more, wanted = crawl.advance()
    more = more._replace(
        documents=tuple(each for each in more.documents if each not in documents),
        # Servers name an extended profile before anything has been written to it.
        failures=tuple(each for each in more.failures if not isinstance(each, Absence)),
    )
    return Progress(together(own, as_addition(more)), wanted)
