"""Between our terms and rdflib's, with every literal's lexical form kept."""

from rdflib.term import BNode, Identifier, Literal, Node, URIRef

from ldtui.rdf.terms import Term, iri, is_blank, is_iri, literal, literal_parts


def to_rdflib(term: Term) -> Identifier:
    if is_iri(term):
        return URIRef(term[1:-1])
    if is_blank(term):
        return BNode(term[2:])
    text, language, datatype = literal_parts(term)
    return Literal(text, language, datatype, normalize=False)


def from_rdflib(node: Node) -> Term:
    """Raises ValueError for what is not an RDF term."""
    try:
        if isinstance(node, Literal):
            return literal(str(node), node.language, node.datatype and str(node.datatype))
        if isinstance(node, URIRef):
            return iri(str(node))
    except ValueError as error:
        raise ValueError(f"{str(node)[:120]!r} is not valid: {error}") from None
    if isinstance(node, BNode) and len(node.split()) == 1:
        return f"_:{node}"
    raise ValueError(f"{node!r} is not an RDF term")
