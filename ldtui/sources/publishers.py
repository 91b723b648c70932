"""What is known about particular publishers: their endpoints, documents, spellings and pacing."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ldtui.net.messages import FetchError
from ldtui.net.urls import wire_url
from ldtui.rdf.terms import Term, Triple, iri, is_iri
from ldtui.search import check_seconds
from ldtui.support.errors import LdtuiError


@dataclass(frozen=True)
class Publisher:
    iris: str
    aliases: tuple[str, ...] = ()
    pages: tuple[str, ...] = ()
    document: str = ""
    endpoint: str = ""
    tpf: str = ""
    parallel: int = 0
    endpoint_delay: float = 0
    document_delay: float = 0

    def document_url(self, address: str) -> str:
        name = address[len(self.iris) :].partition("#")[0].removesuffix("/")
        before, _, after = self.document.partition("{name}")
        # An IRI such as .../123/nearby.rdf names a document already.
        if not self.document or not name or ("/" in after and "/" in name):
            return address
        return before + name.replace("?", "%3F") + after


@cache
def _built_in() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def bot_checks() -> list[bytes]:
    return [marker.encode() for marker in _built_in()["bot_checks"]]


def known_publishers(overrides: Mapping[str, Any]) -> tuple[Publisher, ...]:
    built_in = _built_in()["publishers"]
    publishers = []
    for name in {**built_in, **overrides}:
        try:
            if not isinstance(overrides.get(name, {}), dict):
                raise LdtuiError("it must be a table")
            publishers.append(_publisher(built_in.get(name, {}) | overrides.get(name, {})))
        except LdtuiError as error:
            raise LdtuiError(f"[publishers.{name}]: {error}") from None
    return tuple(publishers)


def check_url(name: str, url: object) -> None:
    try:
        wire_url(url if isinstance(url, str) else "")
    except FetchError:
        raise LdtuiError(f"{name} must be an http or https URL, not {url!r}") from None


def _publisher(table: dict[str, Any]) -> Publisher:
    keys = [field.name for field in fields(Publisher)]
    check_url("iris", table.get("iris"))
    for key, value in table.items():
        if key not in keys:
            raise LdtuiError(f"unknown key '{key}'; the keys are {', '.join(keys)}")
        if key in ("aliases", "pages"):
            if not isinstance(value, list):
                raise LdtuiError(f"{key} must be a list of URLs")
            for url in value:
                check_url(key, url)
            table[key] = tuple(value)
        elif key.endswith("delay"):
            check_seconds(key, value)
        elif key == "parallel":
            if type(value) is not int or value < 0:
                raise LdtuiError(f"parallel must be a whole number, not {value!r}")
        elif value != "":
            check_url(key, value)
    if table.get("document") and "{name}" not in table["document"]:
        raise LdtuiError("document must hold {name}")
    return Publisher(**table)


class Identity:
    """Gives each thing one IRI, where its publisher answers to several."""

    def __init__(self, publishers: Iterable[Publisher]) -> None:
        self._aliases: dict[str, str] = {}
        self._pages: dict[str, str] = {}
        for publisher in publishers:
            self._aliases |= {f"<{alias}": f"<{publisher.iris}" for alias in publisher.aliases}
            for page in publisher.pages:
                for scheme in ("http", "https"):
                    self._pages[f"{scheme}:{page.partition(':')[2]}"] = publisher.iris
        self._any_alias = tuple(self._aliases)

    def term(self, term: Term) -> Term:
        if term.startswith(self._any_alias):
            alias = next(alias for alias in self._aliases if term.startswith(alias))
            return self._aliases[alias] + term[len(alias) :]
        return term

    def triples(self, triples: list[Triple]) -> list[Triple]:
        aliases = self._any_alias
        for index, (subject, predicate, value) in enumerate(triples):
            if subject.startswith(aliases) or value.startswith(aliases):
                triples[index] = self.term(subject), predicate, self.term(value)
        return triples

    def pasted(self, term: Term) -> Term:
        """Also reads the URL of a page about a thing, as copied from a browser, as the thing."""
        address = term[1:-1]
        page = max((page for page in self._pages if address.startswith(page)), key=len, default="")
        name = address[len(page) :].partition("#")[0].partition("?")[0]
        if not is_iri(term) or not page or name.startswith("Special:"):
            return self.term(term)
        try:
            return iri(self._pages[page] + unquote(name).replace("?", "%3F"))
        except ValueError:
            return f"<{self._pages[page]}{name}>"
