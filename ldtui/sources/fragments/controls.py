"""A fragment server's hypermedia controls: its form, and its links from page to page."""

from collections.abc import Iterable
from typing import NamedTuple

from uritemplate import URITemplate

from ldtui.net.messages import FetchError
from ldtui.rdf.document import Document
from ldtui.rdf.terms import (
    RDF,
    RDF_TYPE,
    Term,
    Triple,
    is_iri,
    is_literal,
    literal_parts,
    plain_value,
)

_HYDRA = "<http://www.w3.org/ns/hydra/core#"
_NEXT = (f"{_HYDRA}next>", f"{_HYDRA}nextPage>")
_POSITIONS = (f"<{RDF}subject>", f"<{RDF}predicate>", f"<{RDF}object>")
_DATASET = "<http://rdfs.org/ns/void#Dataset>"
_MOST_LISTED = 20


class Pattern(NamedTuple):
    subject: Term | None
    predicate: Term | None
    value: Term | None

    def matches(self, triple: Triple) -> bool:
        return all(wanted in (None, term) for wanted, term in zip(self, triple, strict=True))


class Form(NamedTuple):
    template: URITemplate
    variables: list[str]

    def url(self, pattern: Pattern) -> str:
        pairs = zip(self.variables, pattern, strict=True)
        return self.template.expand({name: _as_parameter(term) for name, term in pairs if term})


def form_in(page: Document) -> Form:
    """Raises FetchError."""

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
                _refuse_an_index(page, plain_value(template))
                return Form(URITemplate(plain_value(template)), [variables[p] for p in _POSITIONS])
    raise FetchError("not a fragments server: it has no hydra:template for triple patterns")


def next_page(controls: Iterable[Triple], url: str) -> str | None:
    onward = {page: value for page, predicate, value in controls if predicate in _NEXT}
    following = onward.get(f"<{url}>") or next(iter(onward.values()), None)
    return following and plain_value(following)


def _refuse_an_index(page: Document, template: str) -> None:
    """A server's root has a form too, but all that it finds is the list of datasets below it."""
    root = _address(f"<{template.partition('{')[0]}>")
    own = (root, _address(f"<{page.url}>"))
    others = {s: None for s, _, _ in page if is_iri(s) and _address(s) not in own}
    if others and all(
        _address(each).startswith(root) and (RDF_TYPE, _DATASET) in page.links(each, False)
        for each in others
    ):
        listed = [each[1:-1].partition("#")[0] for each in others]
        more = f" and {len(listed) - _MOST_LISTED:,} more" if len(listed) > _MOST_LISTED else ""
        raise FetchError(
            "this page only lists the server's datasets; give --tpf one of them: "
            f"{', '.join(listed[:_MOST_LISTED])}{more}"
        )


def _address(term: Term) -> str:
    return term[1:-1].partition("#")[0].partition("?")[0].removesuffix("/")


def _as_parameter(term: Term) -> str:
    if not is_literal(term):
        return plain_value(term)
    text, language, datatype = literal_parts(term)
    return f'"{text}"' + (f"@{language}" if language else f"^^{datatype}" if datatype else "")
