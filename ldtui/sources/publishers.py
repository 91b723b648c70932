"""What is known about particular publishers: their endpoints, documents, spellings and pacing."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ldtui.net.messages import FetchError
from ldtui.net.urls import wire_url
from ldtui.rdf.terms import iri
from ldtui.search import check_seconds
from ldtui.sources.identity import Identity as Identity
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

    def thing_at(self, address: str) -> str | None:
        """The IRI of the thing that a page is about, if the page is one of this publisher's."""
        place = address.partition("://")[2]
        pages = [page.partition("://")[2] for page in self.pages]
        page = max(filter(place.startswith, pages), key=len, default="")
        name = place[len(page) :].partition("#")[0].partition("?")[0]
        if not page or name.startswith("Special:"):
            return None
        try:
            return iri(self.iris + unquote(name).replace("?", "%3F"))[1:-1]
        except ValueError:
            return self.iris + name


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
