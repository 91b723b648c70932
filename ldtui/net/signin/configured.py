"""The config's `[credentials]`, which name a secret without holding it."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from ldtui.net.messages import FetchError, RefusedError
from ldtui.net.urls import origin_of, wire_url
from ldtui.support.errors import LdtuiError
from ldtui.support.text import without_userinfo

_KINDS = ({"bearer_env"}, {"user", "password_env"}, {"issuer", "client_id", "client_secret_env"})
_VARIABLE = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


@dataclass(frozen=True)
class Configured:
    prefix: str
    """A wire URL."""
    variable: str = ""
    """The environment variable that holds the secret."""
    user: str | None = None
    """For Basic, or with an issuer the client's id. A bearer token has none."""
    issuer: str = ""
    typed_password: str = field(default="", repr=False)
    """One that was written in a URL."""

    def secret(self) -> str:
        """Raises FetchError."""
        if not self.variable:
            return self.typed_password
        if secret := os.environ.get(self.variable, "").strip("\r\n"):
            return secret
        raise RefusedError(f"its credential is to come from ${self.variable}, which is not set")


def read_credentials(tables: Mapping[str, Any]) -> list[Configured]:
    """Raises LdtuiError. No message repeats a value, which may be a secret put in by mistake."""
    return [_configured(prefix, table) for prefix, table in tables.items()]


def take_userinfo(table: Any, found: list[Configured]) -> Any:
    """A copy of a table of URLs, less their users and passwords, which are added to `found`."""
    if isinstance(table, Mapping):
        return {key: take_userinfo(value, found) for key, value in table.items()}
    if isinstance(table, list):
        return [take_userinfo(value, found) for value in table]
    if isinstance(table, str) and (typed := from_userinfo(table, whole_origin="{" in table)):
        found.append(typed)
        return without_userinfo(table)
    return table


def from_userinfo(address: str, *, whole_origin: bool = False) -> Configured | None:
    """The credential in a URL such as `https://ann:secret@host/sparql`."""
    if (plain := without_userinfo(address)) == address:
        return None
    authority = re.split("[/?#]", address.partition("//")[2], maxsplit=1)[0]
    userinfo, found, _ = authority.rpartition("@")
    try:
        url = wire_url(plain).partition("?")[0]
    except FetchError:
        return None
    user, _, password = map(unquote, userinfo.partition(":"))
    prefix = f"{origin_of(url)}/" if whole_origin else url
    return Configured(prefix, user=user, typed_password=password) if found else None


def _configured(prefix: str, table: Any) -> Configured:
    where = f'[credentials."{without_userinfo(str(prefix))}"]'
    if not isinstance(table, Mapping) or set(table) not in _KINDS:
        raise LdtuiError(
            f"{where} takes bearer_env; or user and password_env; or issuer, client_id and "
            "client_secret_env. Each _env key names the environment variable that holds the secret"
        )
    for key, value in table.items():
        if not isinstance(value, str):
            raise LdtuiError(f"{key} in {where} must be a string")
        if key.endswith("_env") and not _VARIABLE.fullmatch(value):
            raise LdtuiError(f"{key} in {where} must be the name of an environment variable")
    if ":" in table.get("user", ""):
        raise LdtuiError(f"user in {where} cannot hold a colon")
    try:
        url, issuer = wire_url(str(prefix)), "issuer" in table and wire_url(table["issuer"])
    except FetchError:
        raise LdtuiError(f"{where} needs http or https URLs, written in full") from None
    variable = next(value for key, value in table.items() if key.endswith("_env"))
    return Configured(url, variable, table.get("user", table.get("client_id")), issuer or "")
