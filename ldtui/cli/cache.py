"""`ldtui cache`: shows or empties the HTTP cache."""

import click

from ldtui.net.cache import cache_size, clear_cache
from ldtui.user.folders import cache_folder


@click.command()
@click.argument("action", type=click.Choice(["info", "clear"]), default="info")
def command(action: str) -> None:
    """Show where the HTTP cache is and its size, or clear it."""
    folder = cache_folder()
    if action == "clear":
        clear_cache(folder)
    print(f"{folder}: {cache_size(folder) / 2**20:,.1f} MB")
