"""From RDF/XML's names and attribute values to terms. Each raises ValueError with the reason."""

from functools import lru_cache

import pyoxigraph as ox

from ldtui.formats.rdfxml.names import as_written, name_parts
from ldtui.rdf.terms import RDF, Term, resolve

_XML = "http://www.w3.org/XML/1998/namespace"
_ITS = "http://www.w3.org/2005/11/its"
_SYNTAX = frozenset({"about", "ID", "nodeID", "resource", "datatype", "parseType"})
_NO_TERMS = _SYNTAX | {"RDF", "aboutEach", "aboutEachPrefix", "bagID"}

IGNORED, PROPERTY = "ignored", "property"
DESCRIPTION, LIST_ITEM = f"<{RDF}Description>", f"<{RDF}li>"
NO_PREDICATES = (DESCRIPTION, LIST_ITEM)


@lru_cache(maxsize=1024)
def attribute_role(name: str) -> str:
    """IGNORED, PROPERTY, or the local name of an attribute that belongs to the syntax."""
    namespace, local, prefix = name_parts(name)
    if namespace == _XML and local in ("lang", "base"):
        return local
    # Early RDF/XML left these unqualified.
    if namespace in (RDF, "") and (local in _SYNTAX or local == "type"):
        return local
    is_reserved = (prefix or local).lower().startswith("xml")
    is_hint = (namespace, local) in ((RDF, "version"), (RDF, "bagID"), (_ITS, "version"))
    return IGNORED if is_reserved or is_hint or (namespace, local) == (_ITS, "dir") else PROPERTY


@lru_cache(maxsize=1024)
def name_term(name: str) -> Term:
    namespace, local, _ = name_parts(name)
    if not namespace:
        raise ValueError(f"the name {local[:60]} has no namespace")
    if namespace == RDF and local in _NO_TERMS:
        raise ValueError(f"{as_written(name)} is out of place")
    return iri_term(namespace + local, None)


def iri_term(reference: str, base: str | None) -> Term:
    try:
        if reference.startswith(("http://", "https://")):
            ox.NamedNode(reference)
            return f"<{reference}>"
        if base is not None and reference[:1] in ("#", ""):
            return str(ox.NamedNode(base.partition("#")[0] + reference))
        return f"<{resolve(reference, base)}>"
    except ValueError as error:
        raise ValueError(f"<{reference[:120]}> is not valid: {error}") from None


def blank_term(label: str) -> Term:
    """Any label will do, since Wikidata's begin with a digit, which XML's names cannot."""
    return f"_:n{label}" if label.isascii() and label.isalnum() else f"_:x{label.encode().hex()}"


def literal_term(text: str, language: str, datatype: Term | None = None) -> Term:
    if datatype is not None and datatype != f"<{RDF}langString>":
        return str(ox.Literal(text, datatype=ox.NamedNode(datatype[1:-1])))
    try:
        return str(ox.Literal(text, language=language or None))
    except ValueError as error:
        raise ValueError(f'xml:lang="{language[:60]}" is not valid: {error}') from None
