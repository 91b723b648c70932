"""RDF/XML's grammar: elements in, triples out. Node elements and property elements alternate."""

from contextlib import suppress

from ldtui.formats.lenient import ExpansionLimit
from ldtui.formats.rdfxml import vocabulary as words
from ldtui.formats.rdfxml.element import (
    FOREIGN,
    MARKUP,
    MEMBERS,
    NO_MORE,
    NODES,
    PROPERTIES,
    REFUSE,
    TRIPLE,
    VALUE,
    Element,
)
from ldtui.formats.rdfxml.names import XmlLiteral, as_written, name_parts
from ldtui.formats.rdfxml.vocabulary import Terms, iri_term, name_term
from ldtui.rdf.terms import RDF, RDF_TYPE, Term, triple_term

_SPACE = " \t\r\n"
_MIXED = 'it holds markup, which needs rdf:parseType="Literal"'


class Grammar:
    def __init__(
        self, base: str, room: ExpansionLimit, terms: Terms, *, has_rdf_element: bool
    ) -> None:
        self.lines: list[str] = []
        self.faults: list[tuple[int, str]] = []
        self.found_rdf = not has_rdf_element
        self.place = 0
        """Where the reader is, in bytes."""
        self._room = room
        self._has_rdf_element = has_rdf_element
        self.open = [Element("", base, "", 0, 0)]
        """The document itself, and then the elements that have not ended."""
        self.open[0].holds = FOREIGN
        self._markup: XmlLiteral | None = None
        self._terms = terms

    def start(self, name: str, attributes: dict[str, str]) -> Element:
        parent = self.open[-1]
        element = Element(name, parent.base, parent.language, self.place, len(self.lines))
        if parent.direction:
            element.direction = parent.direction
        faults = len(self.faults)
        try:
            if len(attributes) < 2 and self._start_plainly(element, parent, attributes):
                pass
            elif parent.holds == PROPERTIES:
                self._start_property(element, parent, *self._sorted(element, attributes))
            elif parent.holds in (REFUSE, MARKUP):
                self._room.take("".join([name, *attributes]))
                if self._markup is not None:
                    self._markup.start(name, attributes)
                    element.holds = MARKUP
            else:
                self._start_in_place_of_node(element, parent, *self._sorted(element, attributes))
        except ValueError as error:
            self._room.take("".join([name, *attributes]))
            element.holds = REFUSE
            del self.lines[element.first_line :]
            if parent.holds in (VALUE, NO_MORE, MEMBERS, TRIPLE):
                self._refuse(parent, str(error))
            else:
                self._report_of(element, str(error))
        self.open.append(element)
        if element.holds != REFUSE:
            parent.refused_from = None
        elif parent.refused_from is None:
            parent.refused_from = element.place, faults
        return element

    def text(self, text: str) -> None:
        element = self.open[-1]
        if element.holds == VALUE:
            element.parts.append(text)
        elif self._markup is not None:
            self._markup.text(text)
        elif text.strip(_SPACE) and element.holds not in (REFUSE, FOREIGN):
            self._stray_text(element, text.strip(_SPACE))

    def comment(self, text: str) -> None:
        if self._markup is not None:
            self._markup.pieces.append(f"<!--{text}-->")

    def end(self, _name: str = "") -> None:
        element = self.open.pop()
        if element.predicate is None:
            if self._markup is not None:
                self._markup.end()
        elif element.holds != REFUSE:
            try:
                self._end_property(element, element.predicate)
            except ValueError as error:
                self._report_of(element, str(error))

    def take_lines(self) -> list[str]:
        """Ends a piece of a streamed file, and gives the triples that are settled."""
        self.faults.clear()
        lines: list[str] = []
        if all(element.holds != TRIPLE for element in self.open):
            lines, self.lines = self.lines, lines
        for element in self.open:
            element.place, element.refused_from = 0, None
            element.first_line = max(0, element.first_line - len(lines))
        return lines

    def report(self, message: str) -> None:
        self.faults.append((self.place, message))

    def spoil(self, message: str) -> None:
        """Some of the innermost element's content was lost. A value is not given in part."""
        element = self.open[-1]
        if element.holds in (FOREIGN, NODES, PROPERTIES):
            self.report(message)
        elif element.holds != REFUSE:
            self.report(message)
            self._drop(next(each for each in reversed(self.open) if each.predicate is not None))

    def abandon(self, message: str) -> None:
        """Ends the innermost element, whose own end is unknown."""
        element = self.open[-1]
        if element.holds != REFUSE:
            self.spoil(message)
        elif self.open[-2].holds != REFUSE:
            self.report(message)
        self.end()

    def _start_plainly(self, element: Element, parent: Element, attributes: dict[str, str]) -> bool:
        """A short cut for the few forms that nearly every element has."""
        role = value = ""
        for name, value in attributes.items():  # noqa: B007
            role = words.attribute_role(name)
        if parent.holds == PROPERTIES and role in ("resource", "lang", ""):
            predicate = name_term(element.name)
            if predicate in words.NO_PREDICATES:
                return False
            element.predicate, element.holds = predicate, VALUE
            if role == "resource":
                element.term, element.holds = self._terms.iri(value, element.base), NO_MORE
            elif role:
                element.language = value
            return True
        if (
            parent.holds == NODES
            and role == "about"
            and name_term(element.name) == words.DESCRIPTION
        ):
            element.holds = PROPERTIES
            self._name_node(element, value, None)
            return True
        return False

    def _sorted(
        self, element: Element, attributes: dict[str, str]
    ) -> tuple[dict[str, str], list[tuple[str, str]]]:
        """The syntax's own attributes, and those that state properties."""
        syntax, properties = {}, []
        for name, value in attributes.items():
            role = words.attribute_role(name)
            if role == "lang":
                element.language = value
            elif role == "dir":
                element.direction = value if value in ("ltr", "rtl") else ""
            elif role == "base":
                outer, element.base = element.base, None
                with suppress(ValueError):
                    element.base = iri_term(value, outer)[1:-1]
            elif role in (words.PROPERTY, "type"):
                properties.append((name, value))
            elif role != words.IGNORED:
                syntax[role] = value
        return syntax, properties

    def _start_in_place_of_node(
        self,
        element: Element,
        parent: Element,
        syntax: dict[str, str],
        properties: list[tuple[str, str]],
    ) -> None:
        if parent.holds == FOREIGN:
            if name_parts(element.name)[:2] == (RDF, "RDF"):
                element.holds, self.found_rdf = NODES, True
                return
            if self._has_rdf_element and not (len(self.open) == 1 and "about" in syntax):
                element.holds = FOREIGN
                return
            self.found_rdf = True
        elif parent.holds == NO_MORE:
            raise ValueError("it has more than one value")
        elif parent.holds == VALUE and (parent.datatype or "".join(parent.parts).strip(_SPACE)):
            raise ValueError(_MIXED)
        self._start_node(element, syntax, properties)
        if parent.holds == VALUE:
            parent.holds, parent.term = NO_MORE, element.term
        elif parent.holds == MEMBERS:
            parent.parts.append(element.term)

    def _start_node(
        self, element: Element, syntax: dict[str, str], properties: list[tuple[str, str]]
    ) -> None:
        kind = name_term(element.name)
        if kind == words.LIST_ITEM or len(syntax) > 1 or syntax.keys() - {"about", "ID", "nodeID"}:
            given = " and ".join(f"rdf:{role}" for role in syntax) or "that name"
            raise ValueError(f"a node element cannot have {given}")
        reference = f"#{syntax['ID']}" if "ID" in syntax else syntax.get("about")
        self._name_node(element, reference, syntax.get("nodeID"))
        element.holds = PROPERTIES
        if kind != words.DESCRIPTION:
            self._state(element.term, RDF_TYPE, kind)
        for name, value in properties:
            try:
                self._state_attribute(element, name, value)
            except ValueError as error:
                self._report_of(element, str(error))

    def _name_node(self, element: Element, reference: str | None, label: str | None) -> None:
        try:
            element.term = self._terms.resource(reference, label, element.base)
        except ValueError as error:
            self._report_of(element, str(error))

    def _start_property(
        self,
        element: Element,
        node: Element,
        syntax: dict[str, str],
        properties: list[tuple[str, str]],
    ) -> None:
        predicate = element.predicate = name_term(element.name)
        if predicate == words.DESCRIPTION or "about" in syntax:
            raise ValueError("a node element stands where a property should")
        if predicate == words.LIST_ITEM:
            node.items += 1
            element.predicate = f"<{RDF}_{node.items}>"
        if "ID" in syntax:
            element.statement = self._terms.iri(f"#{syntax['ID']}", element.base)
        if "annotation" in syntax or "annotationNodeID" in syntax:
            names = syntax.get("annotation"), syntax.get("annotationNodeID")
            element.reifier = self._terms.resource(*names, element.base)
        links = ("resource" in syntax) + ("nodeID" in syntax)
        if links > 1 or ("parseType" in syntax and (links or properties)):
            raise ValueError("its attributes give it more than one value")
        if links or properties:
            names = syntax.get("resource"), syntax.get("nodeID")
            element.term = self._terms.resource(*names, element.base)
            element.holds = NO_MORE
            for name, value in properties:
                self._state_attribute(element, name, value)
        elif "parseType" in syntax:
            self._start_parse_type(element, syntax["parseType"])
        else:
            element.holds = VALUE
            if "datatype" in syntax:
                element.datatype = self._terms.iri(syntax["datatype"], element.base)

    def _start_parse_type(self, element: Element, parse_type: str) -> None:
        if parse_type == "Resource":
            element.holds, element.term = PROPERTIES, self._terms.blank()
        elif parse_type in ("Collection", "daml:collection"):
            element.holds = MEMBERS
        elif parse_type == "Triple":
            element.holds = TRIPLE
        else:
            element.holds, self._markup = MARKUP, XmlLiteral()

    def _end_property(self, element: Element, predicate: Term) -> None:
        subject, value = self.open[-1].term, element.term
        if element.holds == VALUE:
            value = self._terms.literal("".join(element.parts), element, element.datatype)
        elif self._markup is not None:
            value = self._terms.literal("".join(self._markup.pieces), element, f"<{RDF}XMLLiteral>")
            self._markup = None
        elif element.holds == MEMBERS:
            value = f"<{RDF}nil>"
            for member in reversed(element.parts):
                rest, value = value, self._terms.blank()
                self._state(value, f"<{RDF}first>", member)
                self._state(value, f"<{RDF}rest>", rest)
        elif element.holds == TRIPLE:
            stated = self.lines[element.first_line :]
            del self.lines[element.first_line :]
            if len(stated) != 1:
                raise ValueError(f"a triple term is one triple, not {len(stated)}")
            value = f"<<( {stated[0]} )>>"
        self._state(subject, predicate, value)
        if element.reifier and subject and value:
            self._state(element.reifier, f"<{RDF}reifies>", triple_term(subject, predicate, value))
        if element.statement is not None:
            self._state(element.statement, RDF_TYPE, f"<{RDF}Statement>")
            for role, term in (("subject", subject), ("predicate", predicate), ("object", value)):
                self._state(element.statement, f"<{RDF}{role}>", term)

    def _stray_text(self, element: Element, text: str) -> None:
        parent = self.open[-2]
        if element.holds in (NO_MORE, MEMBERS):
            self._refuse(element, "it has text besides its value")
        elif (
            element.predicate is None
            and parent.holds == NO_MORE
            and element.term.startswith("_:g")
            and name_term(element.name) != words.DESCRIPTION
        ):
            # Read by the letter, <em>word</em> would be a blank node of the type em.
            self._refuse(parent, _MIXED)
        else:
            self._report_of(element, f"the text {text[:40]!r} belongs to no property")

    def _refuse(self, element: Element, reason: str) -> None:
        self._report_of(element, reason)
        self._drop(element)

    def _drop(self, element: Element) -> None:
        del self.lines[element.first_line :]
        self._markup = None
        for inner in reversed(self.open):
            inner.holds = REFUSE
            if inner is element:
                return

    def _report_of(self, element: Element, reason: str) -> None:
        self.faults.append((element.place, f"<{as_written(element.name)[:60]}>: {reason}"))

    def _state_attribute(self, element: Element, name: str, value: str) -> None:
        if words.attribute_role(name) == "type":
            self._state(element.term, RDF_TYPE, self._terms.iri(value, element.base))
        elif (predicate := name_term(name)) in words.NO_PREDICATES:
            raise ValueError(f"{as_written(name)} is out of place")
        else:
            self._state(element.term, predicate, self._terms.literal(value, element))

    def _state(self, subject: Term, predicate: Term, value: Term) -> None:
        if subject and value:
            self.lines.append(self._room.take(f"{subject} {predicate} {value}"))
