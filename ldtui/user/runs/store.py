"""The folder of saved runs. NAME.json says what a run is, and NAME.jsonl holds what it read."""

import fcntl
import json
import os
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from ldtui.support.errors import LdtuiError
from ldtui.support.text import counted, without_userinfo

FORMAT_VERSION = 1
MOST_RUNS = 50
_UNITS = ((86_400, "day"), (3_600, "hour"), (60, "minute"))
_SERVERS = ("endpoints", "tpfs", "mirrors")


@dataclass
class SavedRun:
    name: str
    query: str
    flags: dict[str, Any]
    """The command line's options, which say where the data comes from."""
    demo_only: bool = False
    began: float = field(default_factory=time.time)
    """When its oldest data was read, in seconds since 1970."""
    touched: float = 0
    settings: dict[str, Any] = field(default_factory=dict)
    state: str = "running"
    answers: int = 0
    requests: int = 0
    seconds: float = 0

    @property
    def age(self) -> str:
        return f"{time_since(self.touched)} ago"


def time_since(moment: float) -> str:
    seconds = time.time() - moment
    spans = (counted(int(seconds // size), unit) for size, unit in _UNITS if seconds >= size)
    return next(spans, "under a minute")


class RunStore:
    def __init__(self, folder: Path, most_bytes: int = 0, *, keeps_private: bool = False) -> None:
        self.keeps_private = keeps_private
        self.folder = folder
        self.most_bytes = most_bytes

    def all(self) -> list[SavedRun]:
        """The latest first. One that cannot be read is passed over, and stays on disk."""
        runs = []
        for path in self.folder.glob("*.json"):
            with suppress(LdtuiError):
                runs.append(self._read(path))
        return sorted(runs, key=lambda run: -run.touched)

    def find(self, name: str | None) -> SavedRun:
        """The latest if no name is given. Raises LdtuiError."""
        heads = sorted(self.folder.glob("*.json"), key=lambda path: -path.stat().st_mtime)
        if name is None and heads:
            return next(iter(self.all()), None) or self._read(heads[0])
        for path in heads:
            if path.stem == name:
                return self._read(path)
        if not heads:
            raise LdtuiError("no run has been saved; the app saves each run as it goes")
        raise LdtuiError(f"no saved run is called {name}; `ldtui resume --list` names them")

    def data_of(self, name: str) -> Path:
        return self.folder / f"{name}.jsonl"

    def new_name(self) -> str:
        """Raises OSError."""
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        taken = (int(path.stem) for path in self.folder.glob("*.json*") if path.stem.isdecimal())
        number = max(taken, default=0)
        while True:
            number += 1
            with suppress(FileExistsError):
                self.data_of(str(number)).touch(0o600, exist_ok=False)
                return str(number)

    def claim(self, name: str) -> BinaryIO | None:
        """The run's data, open for adding to; None while another ldtui has it. Raises OSError."""
        number = os.open(self.data_of(name), os.O_RDWR | os.O_APPEND | os.O_CREAT, 0o600)
        try:
            fcntl.flock(number, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(number)
            return None
        return os.fdopen(number, "a+b")

    def write(self, run: SavedRun) -> None:
        """Raises OSError."""
        draft = self.folder / f"{run.name}.draft"
        draft.touch(0o600)
        # The query has had its credentials taken out; whatever else looks like one is data.
        head = asdict(run)
        for name in head["flags"].keys() & _SERVERS:
            head["flags"][name] = {p: without_userinfo(u) for p, u in run.flags[name].items()}
        draft.write_text(json.dumps({"version": FORMAT_VERSION, **head}))
        draft.replace(draft.with_suffix(".json"))

    def prune(self) -> int:
        """Removes the oldest runs that are not open, and gives the bytes that are left."""
        files = []
        for path in self.folder.glob("*.jsonl"):
            with suppress(FileNotFoundError):
                files.append((path.stat().st_mtime, path.stat().st_size, path))
        size, count = sum(each[1] for each in files), len(files)
        for _, own_size, path in sorted(files):
            if (size > self.most_bytes or count > MOST_RUNS) and (idle := self.claim(path.stem)):
                with idle:
                    for suffix in (".json", ".draft", ".jsonl"):
                        path.with_suffix(suffix).unlink(missing_ok=True)
                size, count = size - own_size, count - 1
        return size

    def _read(self, path: Path) -> SavedRun:
        try:
            fields = json.loads(path.read_bytes())
            if (version := fields.pop("version")) != FORMAT_VERSION:
                raise LdtuiError(f"{path}: a later ldtui saved it, in format {version}")
            run = SavedRun(**fields | {"name": path.stem})
            shape = SavedRun("", "", {}, False, 0.0, 0.0, seconds=0.0)
            for key, value in asdict(run).items():
                kind = type(getattr(shape, key))
                if not isinstance(value, (int, float) if kind is float else kind):
                    raise TypeError(key)
        except OSError as error:
            raise LdtuiError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise LdtuiError(f"{path}: the saved run is damaged") from None
        return run
