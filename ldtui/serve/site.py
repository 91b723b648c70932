"""Cuts a graph into one document for each IRI."""

from collections import Counter
from collections.abc import Iterable
from urllib.parse import unquote

from ldtui.rdf.annotations import annotations
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple, is_iri, is_triple_term


class Site:
    """An IRI of another host is found under its path, and under `/` and the whole IRI."""

    def __init__(self, triples: Iterable[Triple], root: str, *, inverse: bool = True) -> None:
        self.graph = Document(root, triples)
        self.graph.build_indexes()
        self._is_annotated = any(map(is_triple_term, self.graph.nodes()))
        self._root = root
        self.inverse = inverse
        self._terms: dict[str, list[Term]] = {}
        foreign: dict[str, list[Term]] = {}
        for term in filter(is_iri, self.graph.nodes()):
            address = term[1:-1].partition("#")[0]
            if address.startswith(root):
                self._terms.setdefault(unquote(address[len(root) :]), []).append(term)
            elif address.startswith(("http://", "https://")):
                self._terms.setdefault(unquote(address), []).append(term)
                foreign.setdefault(unquote(_split(address)[1]), []).append(term)
        self.size = len(self._terms)
        self._terms = foreign | self._terms

    def document(self, target: str) -> bytes | None:
        """The N-Triples for a request's path and query."""
        terms = self._terms.get(unquote(target[1:]))
        if terms is None:
            return None
        directions = (False, True) if self.inverse else (False,)
        about = [each for term in terms for each in self.graph.about(term, directions)]
        if self._is_annotated:
            about += [each for link in about for each in annotations(self.graph, link)]
        return "".join([f"{s} {p} {o} .\n" for s, p, o in dict.fromkeys(about)]).encode()

    def remove(self, term: Term) -> None:
        """Leaves the links to the term dead."""
        del self._terms[unquote(term[1:-1].removeprefix(self._root))]

    def foreign_hosts(self) -> list[str]:
        """The other hosts whose IRIs it describes, the most used first."""
        subjects = (s[1:-1] for s, _, _ in self.graph if s.startswith(("<http://", "<https://")))
        hosts = Counter(_split(subject)[0] for subject in subjects)
        return [host for host, _ in hosts.most_common() if host != self._root]


def _split(address: str) -> tuple[str, str]:
    scheme, _, rest = address.partition("#")[0].partition("//")
    host, _, path = rest.partition("/")
    return f"{scheme}//{host}/", path
