"""What RDF 1.2 says about a link: the triples of the nodes that reify it."""

from collections.abc import Iterator

from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF, Term, Triple, triple_term

REIFIES = f"<{RDF}reifies>"


def reifiers(document: Document, link: Triple) -> list[Term]:
    pointing = document.links(triple_term(*link), True)
    return [node for predicate, node in pointing if predicate == REIFIES]


def annotations(document: Document, link: Triple) -> Iterator[Triple]:
    for reifier in reifiers(document, link):
        yield from document.about(reifier, (False,))
