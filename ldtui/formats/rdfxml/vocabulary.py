"""From RDF/XML's names and attribute values to terms. Each raises ValueError with the reason."""

import re
from contextlib import suppress
from functools import lru_cache

import pyoxigraph as ox

from ldtui.formats.lenient import kept_iri, kept_tag
from ldtui.formats.rdfxml.element import Element
from ldtui.formats.rdfxml.names import as_written, name_parts
from ldtui.rdf.terms import RDF, XSD, Term, resolve

_XML = "http://www.w3.org/XML/1998/namespace"
_ITS = "http://www.w3.org/2005/11/its"
_SYNTAX = frozenset({"about", "ID", "nodeID", "resource", "datatype", "parseType"})
_REIFIERS = ("annotation", "annotationNodeID")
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
    if (namespace == RDF and local in _REIFIERS) or (namespace, local) == (_ITS, "dir"):
        return local
    # Early RDF/XML left these unqualified.
    if namespace in (RDF, "") and (local in _SYNTAX or local == "type"):
        return local
    is_reserved = (prefix or local).lower().startswith("xml")
    is_hint = (namespace, local) in ((RDF, "version"), (RDF, "bagID"), (_ITS, "version"))
    return IGNORED if is_reserved or is_hint else PROPERTY


@lru_cache(maxsize=1024)
def name_term(name: str) -> Term:
    namespace, local, _ = name_parts(name)
    if not namespace:
        raise ValueError(f"the name {local[:60]} has no namespace")
    if namespace == RDF and local in _NO_TERMS:
        raise ValueError(f"{as_written(name)} is out of place")
    return iri_term(namespace + local, None)


class Terms:
    """Given the list `invalid`, keeps the terms that are invalid but plain, and adds them to it."""

    def __init__(self, invalid: list[Term] | None) -> None:
        self._invalid = invalid
        self._blanks = 0

    def iri(self, reference: str, base: str | None) -> Term:
        try:
            return iri_term(reference, base)
        except ValueError:
            if self._invalid is None or not (term := _loosely_resolved(reference, base)):
                raise
            self._invalid.append(term)
            return term

    def blank(self) -> Term:
        self._blanks += 1
        return f"_:g{self._blanks}"

    def resource(self, reference: str | None, label: str | None, base: str | None) -> Term:
        if reference is not None:
            return self.iri(reference, base)
        return self.blank() if label is None else _blank_term(label)

    def literal(self, text: str, element: Element, datatype: Term | None = None) -> Term:
        """In the element's language and direction, unless it has a datatype."""
        if datatype is not None and datatype != f"<{RDF}langString>":
            if '"' in datatype:
                raise ValueError(f"{datatype[:120]} is not a valid datatype")
            return str(ox.Literal(text)) + f"^^{datatype}" * (datatype != f"<{XSD}string>")
        language = element.language
        try:
            term = str(ox.Literal(text, language=language or None))
        except ValueError as error:
            if self._invalid is None or not (tag := kept_tag(language)):
                raise ValueError(f'xml:lang="{language[:60]}" is not valid: {error}') from None
            self._invalid.append(tag)
            term = f"{ox.Literal(text)}{tag}"
        return f"{term}--{element.direction}" if language and element.direction else term


def _loosely_resolved(reference: str, base: str | None) -> Term | None:
    reference = reference.strip()
    if re.match(r"[A-Za-z][\w+.-]*:", reference) or base is None:
        return kept_iri(reference)
    if re.search(r"[<>\\]", reference):
        return None
    with suppress(SyntaxError, ValueError):
        statement = f"<{reference}> <x:p> <x:o> ."
        quad = next(ox.parse(statement, ox.RdfFormat.TURTLE, base_iri=base, lenient=True))
        return kept_iri(str(quad.subject)[1:-1])
    return None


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


def _blank_term(label: str) -> Term:
    """Any label will do, since Wikidata's begin with a digit, which XML's names cannot."""
    return f"_:n{label}" if label.isascii() and label.isalnum() else f"_:x{label.encode().hex()}"
