"""Local data as a source: files, or a graph that is in memory already."""

from collections.abc import Iterable
from pathlib import Path

from ldtui.formats.files import read_rdf_file
from ldtui.net.hosts import Host
from ldtui.query.needs import Needs
from ldtui.query.parser import Query
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term
from ldtui.search import Description


class LocalData:
    local = True

    def __init__(self, documents: Iterable[Document], base: str | None = None) -> None:
        self.base = base
        """What a relative IRI in a query resolves against."""
        self.hosts: list[Host] = []
        self._everything = Description(tuple(documents))
        for document in self._everything.documents:
            document.build_indexes()

    @classmethod
    def from_files(cls, paths: Iterable[Path], base: str | None) -> "LocalData":
        """Relative IRIs resolve against `base`, or else the file's own URI. Raises LdtuiError."""
        documents = []
        for number, path in enumerate(paths, 1):
            uri = path.absolute().as_uri()
            documents.append(
                Document(uri, read_rdf_file(path, base or uri, f"f{number}"), pooled=True)
            )
        return cls(documents, base or (documents[0].url if documents else None))

    def begin(self, query: Query) -> Query:
        return query

    def named_by_user(self, term: Term) -> Term:
        return term

    def recall(self, term: Term, needs: Needs) -> Description:
        return self._everything

    def lane(self, term: Term, needs: Needs) -> None:
        return None

    def known_about(self, term: Term) -> list[Document]:
        return list(self._everything.documents)

    def request_for(self, document: Document) -> None:
        return None

    def forget_failures(self) -> None:
        """Nothing here can fail once it is loaded."""

    def forget_everything(self) -> None:
        """Nothing here was fetched."""

    async def close(self) -> None:
        """Nothing here is held open."""
