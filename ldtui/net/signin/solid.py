"""A Solid login in use: a fresh proof for each request, and new tokens as the old ones run out."""

import asyncio
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

from ldtui.net.messages import FetchError, RefusedError, Response
from ldtui.net.options import NetOptions
from ldtui.net.signin.configured import Configured
from ldtui.net.signin.credentials import Credential
from ldtui.net.signin.dpop import Prover
from ldtui.net.signin.issuer import DeniedError, Issuer, renewed, secrets_of
from ldtui.net.signin.store import Login, Store
from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError
from ldtui.support.notices import Caveat

_REST_AFTER_FAILURE = 5.0
_TOO_NEW_TO_DOUBT = 30.0


class _Renewing(Credential):
    def __init__(self, login: Login | None, options: NetOptions) -> None:
        self._login = login
        self._options = options
        self._prover: Prover | None = None
        self._renewal: asyncio.Task[None] | None = None
        self._failure: FetchError | None = None
        self._tried_at = -_TOO_NEW_TO_DOUBT
        self._refused = self._accepted = ""
        self._old_secrets: list[str] = []

    def _renew(self, stale: Login | None) -> Login:
        raise NotImplementedError

    async def ready(self) -> bool:
        login = self._login
        if login is None or login.is_due or login.access_token == self._refused:
            if self._renewal is None and not (self._failure and self._is_resting()):
                self._renewal = asyncio.create_task(self._renew_once())
            if self._renewal is not None:
                # Once it is asked for, the new refresh token may be the only one that works.
                await asyncio.shield(self._renewal)
            if self._failure is not None:
                raise type(self._failure)(f"signing in as {self.name} failed: {self._failure}")
        return True

    def headers(self, method: str, url: str) -> dict[str, str]:
        assert self._login is not None
        token = self._login.access_token
        self._prover = self._prover or Prover(self._login.key)
        return {"Authorization": f"DPoP {token}", "DPoP": self._prover.proof(method, url, token)}

    def secrets(self) -> list[str]:
        return self._old_secrets + (secrets_of(self._login) if self._login else [])

    def worth_another_try(self, response: Response, sent: Mapping[str, str]) -> bool:
        assert self._login is not None and self._prover is not None
        token = sent["Authorization"].removeprefix("DPoP ")
        if self._prover.heed(response):
            return True
        if response.status != 401:
            self._accepted = token
            return False
        if token != self._login.access_token or self._login.is_due:
            return True
        if not (self._login.is_client or self._login.refresh_token):
            return False
        # A 401 may also mean "not for you", so it does not cost a new token every time.
        is_blamed = "invalid_token" in response.headers.get("www-authenticate", "")
        is_old = time.monotonic() - self._tried_at > _TOO_NEW_TO_DOUBT
        if is_old or (is_blamed and token == self._accepted):
            self._refused = token
        return token == self._refused

    async def close(self) -> None:
        if self._renewal is not None:
            await asyncio.shield(self._renewal)

    def _is_resting(self) -> bool:
        return time.monotonic() - self._tried_at < _REST_AFTER_FAILURE

    async def _renew_once(self) -> None:
        stale = self._login
        self._old_secrets = secrets_of(stale) if stale else []
        try:
            self._login = await maybe_in_background(True, lambda: self._renew(stale))
            self._failure, self._refused = None, ""
        except FetchError as error:
            self._failure = error
        except LdtuiError as error:
            self._failure = RefusedError(str(error))
        finally:
            self._renewal, self._tried_at = None, time.monotonic()


class StoredLogin(_Renewing):
    def __init__(
        self, login: Login, store: Store, options: NetOptions, on_notice: Callable[[str], None]
    ) -> None:
        super().__init__(login, options)
        self.name = login.webid
        self.cure = f"sign in again with `ldtui login {login.webid}`"
        self._store = store
        self._on_notice = on_notice
        self._lapsed = False

    async def ready(self) -> bool:
        if not self._lapsed:
            with suppress(DeniedError):
                return await super().ready()
        if not self._lapsed:
            self._lapsed = True
            self._on_notice(
                Caveat(
                    f"The login of {self.name} has ended ({self._failure}), so only what is public "
                    f"can be read; {self.cure}."
                )
            )
        return False

    def _renew(self, stale: Login | None) -> Login:
        assert stale is not None
        with self._store.changing() as logins:
            login = logins.get(self.name)
            if login is None or login.key != stale.key:
                raise DeniedError("it was signed out")
            # Another process may have renewed it already.
            if login.access_token == stale.access_token or login.is_due:
                logins[self.name] = renewed(login, self._options)
            return logins[self.name]


class ConfiguredClient(_Renewing):
    """Client credentials from the config. Their tokens are never stored."""

    def __init__(self, configured: Configured, options: NetOptions) -> None:
        super().__init__(None, options)
        self.name = configured.user or ""
        self.cure = f"check that the client {self.name} may read it"
        self._configured = configured

    def _renew(self, stale: Login | None) -> Login:
        if stale is not None:
            return renewed(stale, self._options)
        secret = self._configured.secret()
        return Issuer(self._configured.issuer, self._options).sign_in_as_client(self.name, secret)
