"""What is known about particular publishers: their endpoints, documents, aliases and pacing."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from ldtui.net.messages import FetchError
from ldtui.net.urls import is_web, wire_url
from ldtui.rdf.terms import iri
from ldtui.schedule.settings import check_seconds
from ldtui.support.errors import LdtuiError
from ldtui.support.text import typed_url

ENGINES = ("virtuoso", "qlever", "jena", "oxigraph", "blazegraph", "graphdb", "neptune")
_OF_THE_ENDPOINT = ("engine", "default_graph")
"""What is known of a built-in endpoint says nothing of one that the user puts in its place."""
_NOT_IN_NAMES = re.compile(r'[\s"#%<>?\[\\\]^`{|}]')
# In http://ann:12/3@host, "ann" would be taken for the host and the rest be sent there.
_UNESCAPED_PASSWORD = re.compile(r"(?i)https?://(?!localhost:)[^/?#:.\[]+:\d*[/?#].*(?<!/)@")


@dataclass(frozen=True)
class Publisher:
    iris: str
    aliases: tuple[str, ...] = ()
    pages: tuple[str, ...] = ()
    page_patterns: tuple[str, ...] = ()
    name_ending: str = ""
    parts: tuple[str, ...] = ()
    unknown_values: tuple[str, ...] = ()
    merges: bool = False
    split: bool = False
    split_links: tuple[str, ...] = ()
    document: str = ""
    endpoint: str = ""
    later_endpoints: tuple[str, ...] = ()
    """The rest, where `endpoint` is a list in the TOML file."""
    engine: str = ""
    default_graph: str = ""
    tpf: str = ""
    parallel: int = 0
    endpoint_timeout: float = 0
    endpoint_delay: float = 0
    document_delay: float = 0
    search: str = ""
    search_fields: tuple[str, ...] = ()
    text_index: str = ""
    predicates: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    name: str = ""
    """The name of its table in the TOML file."""

    @property
    def endpoints(self) -> list[str]:
        return [self.endpoint, *self.later_endpoints] if self.endpoint else []

    def document_url(self, address: str) -> str:
        name = address[len(self.iris) :].partition("#")[0].removesuffix("/")
        before, _, after = self.document.partition("{name}")
        # An IRI such as .../123/nearby.rdf names a document already.
        if not self.document or not name or ("/" in after and "/" in name):
            return address
        return before + name.replace("?", "%3F") + after

    def thing_at(self, address: str) -> str | None:
        """The IRI of the thing that a page is about, if the page is one of this publisher's."""
        place = address.partition("://")[2] if is_web(address) else ""
        for pattern in self.page_patterns:
            if found := re.fullmatch(pattern, re.split("[?#]", place)[0]):
                return self.thing_named(found[1] or "")
        pages = [page.partition("://")[2] for page in self.pages]
        page = max(filter(place.startswith, pages), key=len, default="")
        name = re.split("[?#]", place[len(page) :])[0]
        return self.thing_named(name) if page and not name.startswith("Special:") else None

    def thing_named(self, name: str) -> str:
        """Takes the name as it stands in a URL."""
        plain = _NOT_IN_NAMES.sub(lambda found: quote(found[0]), unquote(name))
        try:
            return iri(self.iris + plain + self.name_ending)[1:-1]
        except ValueError:
            return self.iris + name + self.name_ending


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
            known, own = built_in.get(name, {}), overrides.get(name, {})
            if own.get("endpoint", known.get("endpoint")) != known.get("endpoint"):
                known = {key: known[key] for key in known if key not in _OF_THE_ENDPOINT}
            publishers.append(_publisher(name, known | own))
        except LdtuiError as error:
            raise LdtuiError(f"[publishers.{name}]: {error}") from None
    return tuple(publishers)


def check_url(name: str, url: object) -> None:
    text = url if isinstance(url, str) else ""
    with suppress(FetchError):
        if wire_url(text) and not _UNESCAPED_PASSWORD.match(text):
            return
    cure = "; in a password, write / ? # and @ as %2F %3F %23 and %40" * ("@" in text)
    raise LdtuiError(f"{name} must be an http or https URL, not {typed_url(url)}{cure}")


def _publisher(name: str, table: dict[str, Any]) -> Publisher:
    keys = [
        field.name for field in fields(Publisher) if field.name not in ("name", "later_endpoints")
    ]
    check_url("iris", table.get("iris"))
    for key, value in table.items():
        if key not in keys:
            raise LdtuiError(f"unknown key '{key}'; the keys are {', '.join(keys)}")
        if key in (
            "aliases",
            "pages",
            "parts",
            "unknown_values",
            "predicates",
            "split_links",
            "types",
        ):
            if not isinstance(value, list):
                raise LdtuiError(f"{key} must be a list of URLs")
            for url in value:
                check_url(key, url)
            table[key] = tuple(value)
        elif key == "endpoint" and isinstance(value, list):
            for url in value:
                check_url(key, url)
        elif key == "engine":
            if value not in ("", *ENGINES):
                raise LdtuiError(f"engine must be one of {', '.join(ENGINES)}, not {value!r}")
        elif key == "default_graph":
            if not isinstance(value, str) or not re.fullmatch(r"([A-Za-z][\w+.-]*:\S+)?", value):
                raise LdtuiError(f"default_graph must be an IRI, not {value!r}")
        elif key == "search_fields":
            if not isinstance(value, list) or [type(each) for each in value] != [str] * 4:
                raise LdtuiError("search_fields must be a list of four names")
            table[key] = tuple(value)
        elif key == "text_index":
            if value not in ("", "virtuoso", "qlever"):
                raise LdtuiError(f"text_index must be 'virtuoso', 'qlever' or empty, not {value!r}")
        elif key == "page_patterns":
            table[key] = _patterns(value)
        elif key in ("name_ending", "merges", "split"):
            if type(value) is not type(getattr(Publisher, key)):
                kind = "text" if key == "name_ending" else "true or false"
                raise LdtuiError(f"{key} must be {kind}, not {value!r}")
        elif key.endswith(("delay", "timeout")):
            check_seconds(key, value)
        elif key == "parallel":
            if type(value) is not int or value < 0:
                raise LdtuiError(f"parallel must be a whole number, not {value!r}")
        elif value != "":
            check_url(key, value)
    if table.get("document") and "{name}" not in table["document"]:
        raise LdtuiError("document must hold {name}")
    if table.get("search") and ("{words}" not in table["search"] or "search_fields" not in table):
        raise LdtuiError("search must hold {words}, and needs search_fields")
    if isinstance(urls := table.get("endpoint"), list):
        table |= {"endpoint": "".join(urls[:1]), "later_endpoints": tuple(urls[1:])}
    return Publisher(**table, name=name)


def _patterns(value: object) -> tuple[str, ...]:
    with suppress(re.error, TypeError):
        if isinstance(value, list) and all(re.compile(each).groups for each in value):
            return tuple(value)
    raise LdtuiError("page_patterns must be a list of regular expressions, each with a group")
