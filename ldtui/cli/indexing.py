"""Shows on stderr how the reading and indexing of local files goes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ldtui.cli.stderr import Stderr
from ldtui.sources.local.indexes import Report
from ldtui.support.garbage import collect_less_often

_BAR_WIDTH = 24


@contextmanager
def indexing_progress() -> Iterator[Report]:
    # Loading keeps what it makes, as a search does.
    collect_less_often()
    stderr, said = Stderr(), set()

    def report(path: Path, doing: str, share: float | None) -> None:
        if share is not None and stderr.visible:
            bar = ("█" * round(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "░")
            stderr.show(f"{bar} {share:4.0%}  {doing} {path.name or path}")
            return
        if doing != "indexing":
            return
        text = f"waiting for another ldtui to index {path}" if share is None else f"indexing {path}"
        if text not in said:
            said.add(text)
            stderr.say(text)

    try:
        yield report
    finally:
        stderr.clear()
