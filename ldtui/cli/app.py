"""`ldtui`: the app."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from ldtui.cli.options import open_session, search_options
from ldtui.cli.query_argument import read_query
from ldtui.session import Session
from ldtui.support.errors import LdtuiError
from ldtui.support.garbage import collect_less_often
from ldtui.support.text import printable
from ldtui.user.runs.store import SavedRun

if TYPE_CHECKING:
    from ldtui.user.runs.keeper import Keeper

_EPILOG = """\b
Other commands, each with its own --help:
  ldtui demo           the app on a made-up web, with no network
  ldtui run QUERY      no screen: answers stream to stdout
  ldtui explain QUERY  print the plan, and send nothing
  ldtui overview       what is in --data or at --endpoint
  ldtui find WORDS     things by name
  ldtui connect A B    a shortest connection between two things
  ldtui resume [RUN]   go on with the last run, or another
  ldtui compare QUERY  A*, BFS and DFS side by side
  ldtui serve FILE...  publish RDF files as Linked Data on loopback
  ldtui cache [clear]  show or empty the HTTP cache and the indexes
  ldtui login WEBID    sign in to a Solid pod; also logout
  ldtui completion     Tab completion for bash, zsh or fish
"""


@click.command(epilog=_EPILOG)
@click.argument("query", required=False)
@search_options()
def command(query: str | None, **flags: Any) -> int:
    """Answer SPARQL property-path queries live over the Web of Linked Data.

    QUERY starts at once. It is the text of a query, a file, - for stdin, or a name such as
    demo/coauthors.
    """
    text = None if query is None else read_query(query).text
    return open_app(open_session(flags), text, flags)


def open_app(session: Session, text: str | None, flags: dict[str, Any]) -> int:
    """`flags` made the session, and are saved with its runs."""
    # It imports the HTTP client, which --help and Tab should not wait for.
    from ldtui.cli.saved_runs import keeper_for

    return _show(session, text, keeper_for(session, flags))


def open_saved(saved: SavedRun) -> int:
    from ldtui.cli.saved_runs import reopen

    _attach_to_terminal()
    session, keeper = reopen(saved)
    return _show(session, saved.query, keeper)


def _show(session: Session, text: str | None, keeper: Keeper) -> int:
    _attach_to_terminal()
    from ldtui.tui.app import LdtuiApp

    app = LdtuiApp(session, text, keeper)
    collect_less_often()
    try:
        chosen = app.run()
    finally:
        keeper.close()
    if isinstance(chosen, SavedRun):
        return open_saved(chosen)
    if app.farewell:
        # After a hang-up there is no terminal to say it to.
        with suppress(OSError):
            print(printable(app.farewell), flush=True)
    return app.return_code or 0


def _attach_to_terminal() -> None:
    no_terminal = LdtuiError("the app needs a terminal; for pipes and scripts, use `ldtui run`")
    if not sys.stdout.isatty():
        raise no_terminal
    if not sys.stderr.isatty():
        # Textual draws on stderr.
        os.dup2(1, 2)
    if not sys.stdin.isatty():
        # The query came down a pipe, and the keys still come from the terminal.
        try:
            os.dup2(os.open("/dev/tty", os.O_RDWR), 0)
        except OSError:
            raise no_terminal from None
