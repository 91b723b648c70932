"""`ldtui demo`: the app on a made-up web."""

from typing import Any

import click

from ldtui.cli.app import open_app
from ldtui.cli.options import open_session, search_options
from ldtui.cli.query_argument import read_query
from ldtui.support.user_text import read_user_text
from ldtui.user.named_queries import bundled_folder


@click.command()
@click.argument("query", required=False)
@search_options(sources=False)
def command(query: str | None, **flags: Any) -> int:
    """Open the app on a built-in, made-up web, with a query running. It uses no network.

    With '' for QUERY, the editor is empty.
    """
    first = bundled_folder() / "demo" / "coauthors.rq"
    text = read_user_text(first) if query is None else read_query(query).text
    return open_app(open_session(flags, demo_only=True), text or None, flags)
