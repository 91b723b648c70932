"""`ldtui resume`: the app on a saved run."""

import click

from ldtui.cli.app import open_saved
from ldtui.cli.headless import write_stdout
from ldtui.support.text import counted, printable
from ldtui.user.folders import saved_runs_folder
from ldtui.user.runs.store import RunStore


@click.command()
@click.argument("run", required=False)
@click.option("--list", "listing", is_flag=True, help="Name the saved runs, the latest first.")
def command(run: str | None, listing: bool) -> int:
    """Open the app on the last run, or on the one called RUN, and go on with it."""
    store = RunStore(saved_runs_folder())
    if not listing:
        return open_saved(store.find(run))
    for each in store.all() or [store.find(None)]:
        lines = (line for line in each.query.splitlines() if not _is_preamble(line))
        query = printable(" ".join(" ".join(lines).split()) or each.query)[:100]
        about = f"{each.age:<19} {each.state:<9} {counted(each.answers, 'answer'):<16}"
        write_stdout(f"{printable(each.name):>4}  {about} {query}\n")
    return 0


def _is_preamble(line: str) -> bool:
    line = line.strip().lower()
    return line.startswith("#") or (line.startswith(("prefix", "base")) and line.endswith(">"))
