"""The queries that have been run, one JSON object to a line."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path

from ldtui.query.userinfo import split_userinfo
from ldtui.user.named_queries import Entry

FORMAT_VERSION = 1


def remember(path: Path, text: str) -> None:
    """One appending write, so that a hang-up or a second ldtui cannot harm the earlier lines."""
    when = datetime.now(UTC).isoformat(timespec="seconds")
    line = (
        json.dumps({"version": FORMAT_VERSION, "time": when, "query": split_userinfo(text)[0]})
        + "\n"
    )
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with path.open("a+b", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        torn = size and os.pread(file.fileno(), 1, size - 1) != b"\n"
        file.write((f"\n{line}" if torn else line).encode())


def recall(path: Path) -> list[Entry]:
    """The latest first, each query once. A damaged line is passed over, and stays in the file."""
    try:
        lines = path.read_bytes().splitlines()
    except OSError:
        return []
    entries: dict[str, Entry] = {}
    for line in reversed(lines):
        try:
            record = json.loads(line)
            when = datetime.fromisoformat(record["time"]).astimezone()
            entries.setdefault(
                record["query"].strip(), Entry(f"{when:%Y-%m-%d %H:%M}", record["query"])
            )
        except (ValueError, KeyError, TypeError, AttributeError):
            continue
    return list(entries.values())
