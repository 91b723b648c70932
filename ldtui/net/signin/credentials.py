"""What a request carries to say who sends it."""

import re
from collections.abc import Mapping

from ldtui.net.messages import RefusedError, Response
from ldtui.net.signin.configured import Configured
from ldtui.net.signin.secrecy import basic


class Credential:
    name = ""
    """Who it stands for. Safe to show."""
    cure = ""
    """What to do when a server does not take it."""

    def identity(self) -> str:
        """What keeps its responses apart from others' in the cache. Raises FetchError."""
        return self.name

    async def ready(self) -> bool:
        """False if it has lapsed. Raises FetchError."""
        return True

    def headers(self, method: str, url: str) -> dict[str, str]:
        raise NotImplementedError

    def secrets(self) -> list[str]:
        raise NotImplementedError

    def worth_another_try(self, response: Response, sent: Mapping[str, str]) -> bool:
        """Whether to resend with a new nonce or token. It is called for every response."""
        return False

    async def close(self) -> None:
        pass


class Fixed(Credential):
    """A bearer token, or a user and password."""

    def __init__(self, configured: Configured) -> None:
        self._configured = configured
        variable = f"${configured.variable}"
        if not configured.variable:
            # The user's part of a URL may itself be a token.
            self.name, self.cure = "the user in the URL", "check the password in the URL"
        elif configured.user is None:
            self.name, self.cure = variable, f"check the token in {variable}"
        else:
            self.name, self.cure = configured.user, f"check the password in {variable}"

    def identity(self) -> str:
        user = self._configured.user
        return self._token() if user is None else f"user {user}"

    async def ready(self) -> bool:
        return bool(self._token())

    def headers(self, method: str, url: str) -> dict[str, str]:
        scheme = "Bearer" if self._configured.user is None else "Basic"
        return {"Authorization": f"{scheme} {self._token()}"}

    def secrets(self) -> list[str]:
        return [self._token(), self._configured.secret() or self._configured.user or ""]

    def _token(self) -> str:
        user, secret = self._configured.user, self._configured.secret()
        if user is not None:
            return basic(user, secret)
        token = secret.strip().removeprefix("Bearer ")
        if not re.fullmatch(r"[\x21-\x7e]+", token):
            raise RefusedError(f"{self.name} holds spaces or characters that no token has")
        return token
