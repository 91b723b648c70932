"""What reading a query needs to know of the local data that it will run on."""

from contextlib import suppress
from typing import Protocol

from ldtui.rdf.terms import Term, literal, unescape


class Data(Protocol):
    def has_term(self, term: Term) -> bool: ...

    def predicate_spelt(self, predicate: Term) -> Term: ...


def other_predicate(term: Term, spelt: Term) -> str:
    return f"The data has no predicate {term}, so {spelt} is taken for it."


def invalid_iri_in(data: Data | None, reference: str) -> str | None:
    """Files keep invalid IRIs and tags as they are written, so a query can name those."""
    with suppress(ValueError):
        if data and data.has_term(f"<{unescape(reference)}>"):
            return unescape(reference)
    return None


def invalid_literal_in(data: Data | None, escaped: str, ending: str) -> Term | None:
    with suppress(ValueError):
        if data and data.has_term(term := literal(unescape(escaped)) + ending):
            return term
    return None
