"""`ldtui cache`: shows or empties the HTTP cache and the indexes of local files."""

import click

from ldtui.net.cache import cache_size, clear_cache
from ldtui.sources.local.indexes import Entry, Indexes
from ldtui.support.errors import LdtuiError
from ldtui.support.text import counted, printable
from ldtui.user.folders import cache_folder

_REMARKS = {
    "ready": "",
    "outdated": "; outdated",
    "unfinished": "an unfinished index",
    "unusable": "an index that is damaged, or of another version",
}


@click.command()
@click.argument("action", type=click.Choice(["info", "clear"]), default="info")
def command(action: str) -> None:
    """Show the size of the HTTP cache and of each local file's index, or clear them."""
    folder = cache_folder()
    indexes = Indexes(folder)
    if action == "clear":
        clear_cache(folder)
        try:
            indexes.clear()
        except OSError as error:
            raise LdtuiError(f"cannot clear {indexes.folder}: {error.strerror}") from None
    print(f"{folder}: {_megabytes(cache_size(folder))}")
    if entries := indexes.entries():
        print(f"{indexes.folder}: {_megabytes(sum(entry.size for entry in entries))}")
    for entry in entries:
        print(f"{_megabytes(entry.size):>13}  {printable(_described(entry))}")


def _described(entry: Entry) -> str:
    if not entry.source:
        return _REMARKS[entry.state]
    name = entry.source.encode(errors="replace").decode()
    base = f" with the base {entry.base}" if entry.base else ""
    return f"{name}: {counted(entry.triples, 'triple')}{base}{_REMARKS[entry.state]}"


def _megabytes(size: int) -> str:
    return f"{size / 2**20:,.1f} MB"
