"""Which credential, if any, a request to a URL carries. It is asked anew at every hop."""

import time
from collections.abc import Callable
from contextlib import suppress

from ldtui.net.messages import Response
from ldtui.net.options import NetOptions
from ldtui.net.signin.configured import Configured, from_userinfo
from ldtui.net.signin.credentials import Credential, Fixed
from ldtui.net.signin.reach import is_safe, is_under
from ldtui.net.signin.store import Login, Store
from ldtui.net.urls import origin_of
from ldtui.support.errors import LdtuiError
from ldtui.support.text import without_userinfo

_LOOK_EVERY = 0.5
"""Seconds between looks for a login or logout in another terminal."""


def signed_in(options: NetOptions) -> list[str]:
    """The WebIDs of the stored logins that a search would use, the latest first."""
    with suppress(LdtuiError):
        if options.logins_file is not None:
            return list(reversed(Store(options.logins_file).read()))
    return []


class Keyring:
    def __init__(self, options: NetOptions, on_notice: Callable[[str], None]) -> None:
        self._options = options
        self._on_notice = on_notice
        self._told: set[str] = set()
        self._store = Store(options.logins_file) if options.logins_file else None
        self._stamp: tuple[int, int] | None = None
        self._next_look = 0.0
        self._configured = {each.prefix: each for each in options.credentials}
        self._logins: list[Login] = []
        self._holders: dict[str, list[tuple[str, Configured | Login]]] = {}
        """For each origin, in the order in which they apply."""
        self._in_use: dict[object, Credential] = {}
        self._arrange()

    def adopt(self, address: str) -> str:
        """Takes the user and password out of a typed URL, to be used for its origin."""
        if (typed := from_userinfo(address, whole_origin=True)) is None:
            return address
        self._configured[typed.prefix] = typed
        self._arrange()
        return without_userinfo(address)

    def knows(self, url: str) -> bool:
        """Whether the user has a credential for some part of this origin."""
        self._look()
        return bool(self._holders) and origin_of(url) in self._holders

    def credential_for(self, url: str) -> Credential | None:
        """Takes the wire URL that is really asked, after any mirror."""
        if not self.knows(url):
            return None
        holders = self._holders[origin_of(url)]
        prefix, holder = next((each for each in holders if is_under(url, each[0])), ("", None))
        if holder is None:
            return None
        if not is_safe(url):
            self._tell(f"The credential for {prefix} is not sent, since that is plain http.")
            return None
        # A login is the same one for as long as its key is, whatever its tokens.
        key = holder if isinstance(holder, Configured) else (holder.webid, holder.key.get("x"))
        if key not in self._in_use:
            self._in_use[key] = self._credential(holder)
        return self._in_use[key]

    def advice(self, response: Response) -> str:
        """What to do about a 401 or a 403."""
        origin, credential = origin_of(response.url), self.credential_for(response.url)
        if credential is not None:
            return credential.cure if response.status == 401 else f"{credential.name} has no access"
        if response.status != 401:
            return ""
        entry = f'[credentials."{origin}/"] in the config'
        if not is_safe(response.url):
            return "`ldtui login` and the config's [credentials] need https, and this is plain http"
        if response.headers.get("www-authenticate", "").lower().startswith("basic"):
            return f"to sign in, give user and password_env under {entry}"
        if self._logins:
            return f"to send your login there, run `ldtui login --allow {origin}`; or add {entry}"
        return f"sign in with `ldtui login WEBID`, or add {entry}"

    async def close(self) -> None:
        for credential in list(self._in_use.values()):
            await credential.close()

    def _credential(self, holder: Configured | Login) -> Credential:
        if isinstance(holder, Configured) and not holder.issuer:
            return Fixed(holder)
        # Only a search that needs a login pays for importing its cryptography.
        from ldtui.net.signin.solid import ConfiguredClient, StoredLogin

        if isinstance(holder, Configured):
            return ConfiguredClient(holder, self._options)
        assert self._store is not None
        return StoredLogin(holder, self._store, self._options, self._tell)

    def _look(self) -> None:
        if self._store is None or time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _LOOK_EVERY
        if (stamp := self._store.stamp()) != self._stamp:
            self._stamp, self._logins = stamp, []
            try:
                self._logins = list(reversed(self._store.read().values()))
            except LdtuiError as error:
                self._tell(f"Nobody is signed in: {error}.")
            self._arrange()

    def _arrange(self) -> None:
        """The longest prefix wins, then the config over a login, then the latest login."""
        holders: list[tuple[str, Configured | Login]] = [*self._configured.items()]
        holders += [(prefix, login) for login in self._logins for prefix in login.prefixes]
        self._holders = {}
        for holder in sorted(holders, key=lambda each: -len(each[0])):
            self._holders.setdefault(origin_of(holder[0]), []).append(holder)

    def _tell(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            self._on_notice(notice)
