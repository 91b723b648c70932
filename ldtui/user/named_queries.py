"""Queries kept as files: the ones that ship with ldtui, and the user's own."""

from pathlib import Path
from typing import NamedTuple

from ldtui.support.errors import LdtuiError
from ldtui.support.user_text import read_user_text
from ldtui.user import folders

QUERY_SUFFIXES = (".rq", ".sparql", ".ldq")


class Entry(NamedTuple):
    name: str
    text: str

    @property
    def title(self) -> str:
        """The comment that the query opens with, if any."""
        first = self.text.lstrip().partition("\n")[0]
        return first.lstrip("# ") if first.startswith("#") else ""


def bundled_folder() -> Path:
    package = Path(__file__).parents[1]
    in_wheel = package / "queries"
    return in_wheel if in_wheel.is_dir() else package.parent / "queries"


def query_files(folder: Path) -> dict[str, Path]:
    paths = (path for path in sorted(folder.rglob("*")) if path.suffix.lower() in QUERY_SUFFIXES)
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def named_query_files() -> dict[str, Path]:
    saved = query_files(folders.saved_queries_folder())
    return {f"saved/{name}": path for name, path in saved.items()} | query_files(bundled_folder())


def named_queries() -> list[Entry]:
    entries = []
    for name, path in named_query_files().items():
        try:
            entries.append(Entry(name, read_user_text(path)))
        except LdtuiError as error:
            entries.append(Entry(name, f"# {error}"))
    return entries
