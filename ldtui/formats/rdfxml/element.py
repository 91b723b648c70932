"""An element that has begun and not yet ended."""

from ldtui.rdf.terms import Term

# What an element may hold. An Enum's members are too slow to look up.
FOREIGN = "what is around rdf:RDF, as in SVG"
NODES = "node elements"
PROPERTIES = "property elements"
VALUE = "text, or one node"
NO_MORE = "nothing more, since it has its value"
MEMBERS = "the members of a list"
TRIPLE = "one node that states one triple, for a triple term"
MARKUP = "an XML literal"
REFUSE = "what is passed over"


class Element:
    holds = REFUSE
    term: Term = ""
    """A node's subject, or a property's object. It stays empty for one reported as faulty."""
    predicate: Term | None = None
    """Only a property element has one."""
    datatype: Term | None = None
    statement: Term | None = None
    """What rdf:ID names, on a property element."""
    reifier: Term | None = None
    direction = ""
    items = 0
    namespaces = ""
    """Those that it declares, as attributes."""
    refused_from: tuple[int, int] | None = None
    """Where its latest run of refused children began, and the number of faults before that.
    If its end tag is missing, those were its siblings."""

    def __init__(
        self, name: str, base: str | None, language: str, place: int, first_line: int
    ) -> None:
        self.name = name
        self.base = base
        self.language = language
        self.place = place
        self.first_line = first_line
        """How many triples came before its own."""
        self.parts: list[str] = []
        """Its text, or its members."""
