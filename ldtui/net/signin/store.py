"""Solid logins, in a file that only the user can read."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from ldtui.net.messages import FetchError
from ldtui.net.urls import wire_url
from ldtui.support.errors import LdtuiError

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Login:
    issuer: str
    token_endpoint: str
    client_id: str
    key: dict[str, str]
    """The private JWK that the tokens are bound to."""
    webid: str = ""
    prefixes: list[str] = field(default_factory=list)
    """Where it may be sent, as wire URLs."""
    client_secret: str = ""
    is_client: bool = False
    """Whether the client's own id and secret get new tokens, with no refresh token."""
    revocation_endpoint: str = ""
    refresh_token: str = ""
    access_token: str = ""
    renew_at: float = 0

    @property
    def is_due(self) -> bool:
        return time.time() >= self.renew_at


class Store:
    """Raises LdtuiError for a file that cannot be used."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def stamp(self) -> tuple[int, int] | None:
        """It changes whenever the file does."""
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns

    def read(self) -> dict[str, Login]:
        """By WebID, the latest last."""
        try:
            stored = json.loads(self.path.read_bytes())
            if stored["version"] > FORMAT_VERSION:
                raise LdtuiError(f"a later ldtui wrote {self.path}, in format {stored['version']}")
            return {login.webid: login for login in map(_login, stored["logins"])}
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            raise LdtuiError(f"cannot read {self.path}: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, RecursionError, FetchError):
            raise LdtuiError(f"{self.path} is damaged; `ldtui logout` removes it") from None

    @contextmanager
    def changing(self) -> Iterator[dict[str, Login]]:
        """Other processes wait meanwhile, since a refresh token may be good for one use only."""
        import fcntl

        try:
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with open(self.path.with_suffix(".lock"), "ab", opener=_privately) as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                logins = self.read()
                yield logins
                self._write(logins)
        except OSError as error:
            raise LdtuiError(f"cannot write {self.path}: {error.strerror}") from None

    def remove(self) -> None:
        for path in (self.path, self.path.with_suffix(".new")):
            path.unlink(missing_ok=True)

    def _write(self, logins: dict[str, Login]) -> None:
        if not logins:
            self.remove()
            return
        draft = self.path.with_suffix(".new")
        draft.unlink(missing_ok=True)
        with open(draft, "x", opener=_privately) as file:
            json.dump({"version": FORMAT_VERSION, "logins": [*map(asdict, logins.values())]}, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.path)


def _privately(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _login(record: dict[str, object]) -> Login:
    login = Login(**record)  # type: ignore[arg-type]
    texts = [getattr(login, each.name) for each in fields(Login) if each.type is str]
    if not all(isinstance(text, str) for text in texts) or not isinstance(login.key, dict):
        raise TypeError
    if login.renew_at < 0 or login.prefixes != [wire_url(prefix) for prefix in login.prefixes]:
        raise ValueError
    return login
