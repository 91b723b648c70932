"""Writes a file so that it is either whole or as it was."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from ldtui.support.errors import LdtuiError


class SafeFile:
    """Opens at once, so that a bad name is reported before any work is done."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._explaining():
            # A device or a pipe cannot be replaced, and holds nothing to lose.
            is_stream = str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
            direct = is_stream or (path.exists() and not path.is_file())
            self._target = path if direct else path.resolve()
            name = f".{self._target.name[:100]}.{os.urandom(4).hex()}.tmp"
            self._draft = None if direct else self._target.with_name(name)
            self._file = (self._draft or path).open(
                "a", encoding="utf-8", errors="replace", newline=""
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._file.close()
        if self._draft is not None:
            self._draft.unlink(missing_ok=True)

    def write(self, text: str) -> None:
        with self._explaining():
            self._file.write(text)

    def commit(self, *, partial: bool = False) -> Path:
        """Returns where it went: a `partial` file goes beside an existing one, not over it."""
        with self._explaining():
            self._file.flush()
            if self._draft is None:
                return self.path
            os.fsync(self._file.fileno())
            target = self._target
            if target.exists():
                shutil.copymode(target, self._draft)
                target = target.with_suffix(f".partial{target.suffix}") if partial else target
            self._draft.replace(target)
        return self.path if target == self._target else target

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, RuntimeError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise LdtuiError(f"cannot write {self.path}: {cause}") from None


def write_safely(path: Path, pieces: Iterable[str]) -> None:
    with SafeFile(path) as file:
        for piece in pieces:
            file.write(piece)
        file.commit()
