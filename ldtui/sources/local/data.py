"""Local data as a source: files, or a graph that is in memory already."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ldtui.formats.notes import FindContext, no_context
from ldtui.net.hosts import Host
from ldtui.query.needs import WHOLE, Needs
from ldtui.query.parsed import Query
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, Triple
from ldtui.schedule.source import Description
from ldtui.sources.local.aliases import predicate_in, spelt_in, spelt_in_all
from ldtui.sources.local.bundles import STDIN, ReadOptions
from ldtui.sources.local.document import LocalDocument, MemoryDocument
from ldtui.sources.local.graphs import Graphs
from ldtui.sources.local.indexes import Report
from ldtui.sources.local.opening import open_files
from ldtui.sources.local.words import folded, has_words
from ldtui.support.request_log import Failure


class LocalData:
    local = True

    def __init__(
        self, documents: Iterable[Document], base: str | None = None, notices: Iterable[str] = ()
    ) -> None:
        self.base = base
        """What a relative IRI in a query resolves against."""
        self.hosts: list[Host] = []
        self.documents = tuple(
            each if isinstance(each, LocalDocument) else MemoryDocument(each.url, each)
            for each in documents
        )
        """One for each file, archive or group of small files, with all its triples."""
        self.notices = tuple(notices)
        """What every run on this data should say."""
        self.failures: tuple[Failure, ...] = ()
        """The statements that were skipped, for which no run on this data is complete."""
        self.prefixes: dict[str, str] = {}
        """Those that the files declare."""
        self.graphs = Graphs(self.documents)
        self.files_mentioning = self.graphs.files_mentioning
        self._has_parts = any(each.has_parts for each in self.documents)
        self._everything = Description(self.documents)

    @classmethod
    def from_files(
        cls,
        paths: Iterable[Path],
        base: str | None,
        cache_folder: Path | None = None,
        report: Report = lambda path, doing, share: None,
        *,
        skip_bad: bool = False,
        find_context: FindContext = no_context,
    ) -> "LocalData":
        """Relative IRIs resolve against `base`, or else the file's own URI. Raises LdtuiError.

        Large files are indexed, and their indexes kept in `cache_folder`.
        """
        paths, options = [*paths], ReadOptions(base, skip_bad, find_context)
        documents, findings, notices = open_files(paths, options, cache_folder, report)
        if documents and not base:
            is_file = paths[0] != STDIN and paths[0].is_file()
            base = paths[0].absolute().as_uri() if is_file else documents[0].url
        data = cls(documents, base, notices)
        data.failures, data.prefixes = tuple(findings.failures()), findings.prefixes
        return data

    def chosen(self, dataset: Sequence[tuple[Term, bool]]) -> "LocalData":
        """As a query with these FROM clauses sees it. Each has a name, and says if it is NAMED."""
        if not dataset:
            return self
        merged = dict.fromkeys(name for name, is_named in dataset if not is_named)
        data = LocalData((each for name in merged for each in self.graphs.named(name)), self.base)
        data.graphs = Graphs(self.documents, (name for name, is_named in dataset if is_named))
        return data

    def match(
        self, subject: Term | None, predicate: Term | None, value: Term | None
    ) -> Iterator[tuple[Triple, Document]]:
        """Each triple that fits, once, with the first document that states it. None is any term."""
        for number, document in enumerate(self.documents):
            triples = document.match(subject, predicate, value)
            earlier = self._with_matches(number, subject, predicate, value)
            yield from _new(triples, document, earlier)

    def estimate(self, subject: Term | None, predicate: Term | None, value: Term | None) -> int:
        """At least as many as `match` gives, at the cost of a look-up or two."""
        return sum(each.estimate(subject, predicate, value) for each in self.documents)

    def nodes(self) -> Iterator[Term]:
        """Every subject and object, once."""
        for number, document in enumerate(self.documents):
            earlier = self.documents[:number]
            for term in document.nodes():
                if not (earlier and any(each.mentions(term) for each in earlier)):
                    yield term

    def predicates(self) -> dict[Term, int]:
        """Each with its number of triples, which counts a triple in two files twice."""
        every = (term for document in self.documents for term in document.predicates())
        return {term: self.estimate(None, term, None) for term in every}

    def mentions(self, term: Term) -> bool:
        return any(document.mentions(term) for document in self.documents)

    def find(self, predicates: Iterable[Term], words: str) -> Iterator[tuple[Triple, Document]]:
        """The triples whose literal holds each of the words, whatever the case and accents."""
        wanted = folded(words).split()
        for predicate in dict.fromkeys(predicates):
            for number, document in enumerate(self.documents):
                pairs = document.pairs(predicate)
                triples = ((s, predicate, text) for s, text in pairs if has_words(text, wanted))
                yield from _new(
                    triples, document, self._with_matches(number, None, predicate, None)
                )

    def spelt(self, term: Term) -> tuple[Term, tuple[str, ...]]:
        """What the data calls a term that the user gave, and what to tell them about it."""
        return spelt_in(self.documents, term)

    def has_term(self, term: Term) -> bool:
        return self.mentions(term) or any(each.uses(term) for each in self.documents)

    def predicate_spelt(self, predicate: Term) -> Term:
        return predicate_in(self.documents, predicate)

    def begin(self, query: Query) -> Query:
        path = query.path
        assert path is not None
        spelt, said = spelt_in_all(self.documents, filter(None, (*path.starts, path.target)))
        starts = tuple(dict.fromkeys(spelt.get(start, start) for start in path.starts))
        path = replace(path, starts=starts, target=spelt.get(path.target or "", path.target))
        return replace(query, path=path, notices=(*query.notices, *self.notices, *said))

    def named_by_user(self, term: Term) -> Term:
        return self.spelt(term)[0]

    def recall(self, term: Term, needs: Needs) -> Description:
        if self._has_parts and needs == WHOLE:
            return Description(tuple(self.files_mentioning(term)))
        return self._everything

    def lane(self, term: Term, needs: Needs) -> None:
        return None

    def known_about(self, term: Term) -> list[Document]:
        return list(self.documents)

    def request_for(self, document: Document) -> None:
        return None

    def forget_failures(self) -> None:
        """Nothing here can fail once it is loaded."""

    def forget_everything(self) -> None:
        """Nothing here was fetched."""

    async def close(self) -> None:
        """Nothing here is held open."""

    def _with_matches(self, before: int, *pattern: Term | None) -> list[LocalDocument]:
        return [each for each in self.documents[:before] if each.estimate(*pattern)]


def _new(
    triples: Iterable[Triple], document: Document, earlier: list[LocalDocument]
) -> Iterator[tuple[Triple, Document]]:
    for triple in triples:
        if not (earlier and any(any(each.match(*triple)) for each in earlier)):
            yield triple, document
