"""The app's dealings with files: saved queries, and the user's own editor."""

import asyncio
import os
import shlex
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from textual.app import App, SuspendNotSupported

from ldtui.output.safe_file import write_safely
from ldtui.support.errors import LdtuiError
from ldtui.support.user_text import read_user_text
from ldtui.tui.dialogs.prompt import FilePrompt
from ldtui.user import folders, history
from ldtui.user.named_queries import Entry, named_queries

_RECENT = 5


def queries_to_pick(*, demo_only: bool) -> list[Entry]:
    """The latest of the history, then the named queries, then the rest of the history."""
    named = [
        each
        for each in named_queries()
        if not (demo_only and each.name.startswith(("live/", "local/")))
    ]
    texts = {entry.text.strip() for entry in named}
    past = [
        each for each in history.recall(folders.history_file()) if each.text.strip() not in texts
    ]
    return [*past[:_RECENT], *named, *past[_RECENT:]]


def save_prompt(text: str) -> FilePrompt:
    folder = folders.saved_queries_folder()

    def locate(name: str) -> Path:
        if "/" in name:
            return Path(name)
        folder.mkdir(parents=True, exist_ok=True)
        return folder / f"{name.removesuffix('.rq')}.rq"

    async def write(path: Path) -> str:
        write_safely(path, [text.rstrip(), "\n"])
        return f"Wrote {path}"

    hint = "A name keeps it among your saved queries. A path, such as ./a.rq, writes there."
    return FilePrompt("Save the query", "", hint, locate, write)


async def edited_externally(app: App[Any], text: str) -> str:
    """The search goes on meanwhile, so that no request times out unread. Raises LdtuiError."""
    try:
        # Nothing may be drawn while the editor has the terminal.
        with app.batch_update(), app.suspend():
            editing = asyncio.ensure_future(asyncio.to_thread(_edited, text))
            await asyncio.wait([editing])
    except SuspendNotSupported:
        raise LdtuiError("this terminal cannot be handed to an editor") from None
    return editing.result()


def _edited(text: str) -> str:
    """A file that cannot be read back is left where it is."""
    editor = os.environ.get("VISUAL") or os.environ.get("EDITOR") or "vi"
    handle, name = tempfile.mkstemp(suffix=".rq", prefix="ldtui-")
    path = Path(name)
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        file.write(text + "\n")
    try:
        status = subprocess.run([*shlex.split(editor), name], check=False).returncode
    except (OSError, ValueError) as error:
        path.unlink()
        raise LdtuiError(f"cannot start the editor '{editor}': {error}; set $EDITOR") from None
    edited = read_user_text(path).rstrip("\n")
    if status and edited != text.rstrip("\n"):
        raise LdtuiError(f"the editor failed with status {status}; your changes are in {path}")
    path.unlink()
    return edited
