"""Between our terms and rdflib's, with every literal's lexical form kept."""

from typing import Any

from rdflib.term import BNode, Identifier, Literal, Node, URIRef

from ldtui.rdf import terms
from ldtui.rdf.terms import Term, iri, is_blank, is_iri, literal, literal_parts


class TripleTerm(Identifier):
    """RDF 1.2's `<<( s p o )>>`, for which rdflib has no type. As a str it is in N-Triples form."""

    __slots__ = ()

    @classmethod
    def of(cls, subject: Node, predicate: Node, value: Node) -> "TripleTerm":
        """Raises ValueError if they make no triple."""
        parts = from_rdflib(subject), from_rdflib(predicate), from_rdflib(value)
        if not terms.is_triple(*parts[:2]):
            raise ValueError(f"{parts[0]} {parts[1]} cannot begin a triple term")
        return cls(terms.triple_term(*parts))

    @property
    def subject(self) -> Identifier:
        return to_rdflib(terms.triple_parts(str(self))[0])

    @property
    def predicate(self) -> Identifier:
        return to_rdflib(terms.triple_parts(str(self))[1])

    @property
    def object(self) -> Identifier:
        return to_rdflib(terms.triple_parts(str(self))[2])

    def n3(self, namespace_manager: Any = None) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"TripleTerm({str(self)!r})"


class DirectedString(Literal):
    """A string with a language and a `direction`, "ltr" or "rtl", which rdflib's Literal lacks."""

    __slots__ = ("direction",)
    direction: str

    def __new__(cls, text: str, language: str, direction: str) -> "DirectedString":
        made = super().__new__(cls, text, language)
        assert isinstance(made, DirectedString)
        made.direction = direction
        return made

    def n3(self, namespace_manager: Any = None) -> str:
        return f"{super().n3(namespace_manager)}--{self.direction}"

    def __eq__(self, other: object) -> bool:
        return getattr(other, "direction", None) == self.direction and super().__eq__(other)

    def __hash__(self) -> int:
        return hash((super().__hash__(), self.direction))

    def __reduce__(self) -> Any:
        return DirectedString, (str(self), self.language, self.direction)

    def __repr__(self) -> str:
        return f"DirectedString({str(self)!r}, {self.language!r}, {self.direction!r})"


def to_rdflib(term: Term) -> Identifier:
    if terms.is_triple_term(term):
        return TripleTerm(term)
    if is_iri(term):
        return URIRef(term[1:-1])
    if is_blank(term):
        return BNode(term[2:])
    text, language, datatype = literal_parts(term)
    if not language:
        return Literal(text, None, datatype, normalize=False)
    direction = terms.direction_of(term)
    string = DirectedString(text, "und", direction) if direction else Literal(text, "und")
    # rdflib would refuse a tag such as `en_us`, which a file may hold.
    string._language = language
    return string


def from_rdflib(node: Node) -> Term:
    """Raises ValueError for what is not an RDF term."""
    try:
        if isinstance(node, TripleTerm):
            return str(TripleTerm.of(node.subject, node.predicate, node.object))
        if isinstance(node, DirectedString):
            return literal(str(node), f"{node.language}--{node.direction}")
        if isinstance(node, Literal):
            return literal(str(node), node.language, node.datatype and str(node.datatype))
        if isinstance(node, URIRef):
            return iri(str(node))
    except ValueError as error:
        raise ValueError(f"{str(node)[:120]!r} is not valid: {error}") from None
    if isinstance(node, BNode) and len(node.split()) == 1:
        return f"_:{node}"
    raise ValueError(f"{node!r} is not an RDF term")
