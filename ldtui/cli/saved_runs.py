"""From a command line to the saving of its runs, and from a saved run back to its session."""

from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from ldtui.cli.options import open_session
from ldtui.cli.stderr import Stderr
from ldtui.schedule.settings import Settings
from ldtui.session import Session
from ldtui.sources.local.bundles import STDIN
from ldtui.sources.remembered import RememberingWeb
from ldtui.support.errors import LdtuiError
from ldtui.support.garbage import collect_less_often
from ldtui.user.config import Options
from ldtui.user.folders import saved_runs_folder
from ldtui.user.runs.keeper import Keeper, Restored, restore
from ldtui.user.runs.store import RunStore, SavedRun


def keeper_for(session: Session, flags: dict[str, Any], restored: Restored | None = None) -> Keeper:
    setup, own_web = session.setup, session.own_web
    known = (*Options.__annotations__, "no_cache")
    kept = {name: value for name, value in flags.items() if name in known and value is not None}
    # The run may be resumed from another folder.
    kept["data"] = [_lasting_name(path) for path in flags.get("data") or ()]
    if "contexts" in kept:
        kept["contexts"] = {
            url: str(Path(file).expanduser().absolute()) for url, file in kept["contexts"].items()
        }
    kept["config"] = flags.get("config") and str(flags["config"].absolute())
    store = RunStore(
        saved_runs_folder(),
        setup.appearance.saved_runs_megabytes * 2**20,
        keeps_private=setup.web.net.keep_private,
    )
    return Keeper(store, kept, demo_only=bool(own_web and own_web.only), restored=restored)


def _lasting_name(path: Path) -> str:
    is_piped = path == STDIN or path.is_fifo() or str(path).startswith(("/dev/std", "/dev/fd/"))
    return str(STDIN if is_piped else path.absolute())


def reopen(saved: SavedRun) -> tuple[Session, Keeper]:
    """Raises LdtuiError."""
    if str(STDIN) in saved.flags.get("data", ()):
        raise LdtuiError(
            f"cannot resume run {saved.name}: its data came from stdin or a pipe, and was not "
            "kept; pipe it into `ldtui --data -` again, where the query is in the history"
        )
    collect_less_often()
    stderr = Stderr()
    try:
        restored = restore(
            RunStore(saved_runs_folder()),
            saved,
            lambda share: stderr.show(f"{share:4.0%}  reading saved run {saved.name}"),
        )
    finally:
        stderr.clear()
    names = [field.name for field in fields(Settings) if field.name in Options.__annotations__]
    flags = saved.flags | {name: saved.settings[name] for name in names if name in saved.settings}
    flags["data"] = [Path(name) for name in flags.get("data", ())]
    flags["config"] = flags.get("config") and Path(flags["config"])
    new_web = partial(RememberingWeb, restored.memory)
    try:
        session = open_session(flags, demo_only=saved.demo_only, new_web=new_web)
    except LdtuiError as error:
        raise LdtuiError(f"cannot resume run {saved.name}: {error}") from None
    return session, keeper_for(session, flags, restored)
