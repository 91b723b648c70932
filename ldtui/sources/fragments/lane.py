"""Descriptions from Triple Pattern Fragments, through the server's own hypermedia controls."""

import asyncio
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from uritemplate import URITemplate

from ldtui.net.client import Client
from ldtui.net.messages import Ask, FetchError
from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import RDF, Term, Triple, is_literal, literal_parts, plain_value
from ldtui.search import Description
from ldtui.sources.logbook import Logged
from ldtui.sources.reader import ResponseReader, skipped
from ldtui.sources.service import ServiceLane
from ldtui.support.request_log import Failure, Permit, Request

_HYDRA = "<http://www.w3.org/ns/hydra/core#"
_NEXT = (f"{_HYDRA}next>", f"{_HYDRA}nextPage>")
_POSITIONS = (f"<{RDF}subject>", f"<{RDF}predicate>", f"<{RDF}object>")
_ACCEPT = "application/trig, application/n-quads;q=0.9, text/turtle;q=0.8, */*;q=0.1"


class _Pattern(NamedTuple):
    subject: Term | None
    predicate: Term | None
    value: Term | None

    def matches(self, triple: Triple) -> bool:
        return all(wanted in (None, term) for wanted, term in zip(self, triple, strict=True))


class _Form(NamedTuple):
    template: URITemplate
    variables: list[str]

    def url(self, pattern: _Pattern) -> str:
        pairs = zip(self.variables, pattern, strict=True)
        return self.template.expand({name: _spelt(term) for name, term in pairs if term})


@dataclass
class _Fragment:
    documents: list[Document] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    pages_read: set[str] = field(default_factory=set)
    next_page: str | None = None
    whole: bool = False


class FragmentLane(ServiceLane):
    pays_by_predicate = True

    def __init__(self, url: str, client: Client, reader: ResponseReader) -> None:
        super().__init__(url, client, reader)
        self._form: _Form | None = None
        self._form_lock = asyncio.Lock()
        self._fragments: dict[Term, dict[_Pattern, _Fragment]] = {}

    def batch_size(self, turn: int) -> int:
        return 1

    def address(self, term: Term) -> str:
        return term

    def recall(self, term: Term, needs: Needs) -> Description:
        fragments = [fragment for _, fragment in self._needed(term, needs)]
        whole = all(fragment.whole for fragment in fragments)
        failures = [failure for fragment in fragments for failure in fragment.failures]
        if self._outage and not whole:
            whole, failures = True, [*failures, self._outage]
        documents = tuple(document for fragment in fragments for document in fragment.documents)
        return Description(documents, whole, tuple(failures))

    def known_about(self, term: Term) -> list[Document]:
        fragments = self._fragments.get(term, {}).values()
        return [document for fragment in fragments for document in fragment.documents]

    def forget_failures(self) -> None:
        super().forget_failures()
        for fragments in self._fragments.values():
            for pattern in [pattern for pattern, each in fragments.items() if each.failures]:
                del fragments[pattern]

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        form = self._form or await self._find_form(permit)
        for pattern, fragment in self._needed(*next(iter(wants.items()))):
            if form and not fragment.whole:
                return await self._next_page(
                    fragment.next_page or form.url(pattern), pattern, fragment, permit
                )
        return None

    def _needed(self, term: Term, needs: Needs) -> Iterator[tuple[_Pattern, _Fragment]]:
        known = self._fragments.setdefault(term, {})
        for inverse in (True,) if is_literal(term) else (False, True):
            predicates = needs.predicates(inverse)
            for predicate in [None] if predicates is None else sorted(predicates):
                pattern = (
                    _Pattern(None, predicate, term) if inverse else _Pattern(term, predicate, None)
                )
                yield pattern, known.setdefault(pattern, _Fragment())

    async def _find_form(self, permit: Permit) -> _Form | None:
        with permit.parked():
            await self._form_lock.acquire()
        try:
            if self._form is None and self._outage is None:
                with Logged(Request(self.name, "fragment"), permit) as request:
                    response = await self._client.follow(
                        Ask(self.name, _ACCEPT, False), request, permit
                    )
                    reading = await self._reader.read(response, "form", permit)
                    self._form = _form_in(Document(response.url, reading.triples))
        except FetchError as error:
            self._outage = Failure(self.name, str(error))
        finally:
            self._form_lock.release()
        return self._form

    async def _next_page(
        self, url: str, pattern: _Pattern, fragment: _Fragment, permit: Permit
    ) -> None:
        scope = self._reader.blanks.new_scope()
        try:
            with Logged(Request(url, "fragment"), permit) as request:
                if url in fragment.pages_read:
                    raise FetchError("its pages run in a circle")
                triples, request.remark = await self._page(
                    url, scope, request, permit, not fragment.pages_read
                )
                # In Turtle the controls share the graph with the data; only the data matches.
                data = [triple for triple in triples if pattern.matches(triple)]
                document = await self._reader.document(url, data, scope, request, pooled=True)
        except FetchError as error:
            self._is_down(error, counts=True)
            fragment.failures.append(Failure(url, str(error)))
            fragment.whole = True
            return
        self._failures_in_a_row = 0
        if url not in fragment.pages_read:
            fragment.pages_read.add(url)
            fragment.documents.append(document)
            fragment.failures += [Failure(url, request.remark)] if request.remark else []
            onward = {t[0]: t[2] for t in triples if t[1] in _NEXT and not pattern.matches(t)}
            following = onward.get(f"<{url}>") or next(iter(onward.values()), None)
            fragment.next_page = following and plain_value(following)
            fragment.whole = following is None

    async def _page(
        self, url: str, scope: str, request: Request, permit: Permit, is_first: bool
    ) -> tuple[list[Triple], str | None]:
        try:
            response = await self._client.follow(Ask(url, _ACCEPT, False), request, permit)
        except FetchError as error:
            # Older servers answer 404 for a pattern that nothing matches.
            if error.status == 404 and is_first:
                return [], None
            raise
        reading = await self._reader.read(response, scope, permit)
        return reading.triples, skipped(reading.problems)


def _form_in(page: Document) -> _Form:
    def values(subject: Term, name: str) -> list[Term]:
        return [value for key, value in page.links(subject, False) if key == f"{_HYDRA}{name}>"]

    for form, predicate, template in page:
        if predicate == f"{_HYDRA}template>":
            variables = {
                position: plain_value(variable)
                for mapping in values(form, "mapping")
                for position in values(mapping, "property")
                for variable in values(mapping, "variable")
            }
            if all(position in variables for position in _POSITIONS):
                return _Form(URITemplate(plain_value(template)), [variables[p] for p in _POSITIONS])
    raise FetchError("not a fragments server: it has no hydra:template for triple patterns")


def _spelt(term: Term) -> str:
    if not is_literal(term):
        return plain_value(term)
    text, language, datatype = literal_parts(term)
    return f'"{text}"' + (f"@{language}" if language else f"^^{datatype}" if datatype else "")
