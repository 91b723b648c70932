"""`ldtui compare`: A*, BFS and DFS side by side."""

import asyncio
import os
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from rich.console import Console

from ldtui.cli.main import INTERRUPTED
from ldtui.cli.options import FILE, open_session, search_options
from ldtui.cli.query_argument import parse_entry, read_query
from ldtui.cli.run import START_UNREADABLE
from ldtui.cli.stderr import Stderr
from ldtui.compare import report
from ldtui.compare.trials import ALGORITHMS, Comparison
from ldtui.output.safe_file import SafeFile
from ldtui.schedule.settings import Settings
from ldtui.support.errors import LdtuiError
from ldtui.support.garbage import collect_less_often
from ldtui.support.text import counted
from ldtui.support.user_text import read_user_text
from ldtui.user.named_queries import QUERY_SUFFIXES, Entry, query_files

_CURVE_FORMATS = {".csv": report.as_csv, ".json": report.as_json}


def _degrees(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> list[int]:
    try:
        degrees = {int(part) for value in values for part in value.split(",")}
    except ValueError:
        raise click.BadParameter("expected numbers with commas between, as in 1,10,20,40") from None
    return [replace(Settings(), parallel=degree).parallel for degree in sorted(degrees)]


@click.command()
@click.argument("query")
@click.option(
    "--parallel",
    "degrees",
    multiple=True,
    callback=_degrees,
    metavar="N,N...",
    help="The degrees of parallelism to try.  [default: 8]",
)
@click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write the curves as .csv or .json."
)
@click.option("--greedy", is_flag=True, help="Also try greedy, whose paths may not be shortest.")
@click.option("--no-plots", is_flag=True, help="Print only the tables.")
@search_options(
    without=("--algorithm", "--parallel", "--offline", "--paths", "--max-paths", "--standard")
)
def command(
    query: str, degrees: list[int], output: Path | None, greedy: bool, no_plots: bool, **flags: Any
) -> int:
    """Run QUERY, or every query in a folder, under A*, BFS and DFS.

    Each URL is fetched once and then replayed with its recorded latency. The cache is not used.
    """
    if output and output.suffix.lower() not in _CURVE_FORMATS:
        raise LdtuiError(f"the curves go to a .csv or .json file, not {output.name}")
    entries = _entries(query)
    session = open_session(flags | {"paths": "one", "offline": False, "standard": False})
    queries = {entry.name or "query": asyncio.run(parse_entry(session, entry)) for entry in entries}
    for entry, parsed in zip(entries, queries.values(), strict=True):
        if parsed.path is None:
            raise LdtuiError(f"{entry.name or 'the query'}: only one path can be compared")
    comparison = Comparison(session, (*ALGORITHMS, "greedy") if greedy else ALGORITHMS)
    progress, status = Stderr(), 0
    with ExitStack() as files:
        curves_file = output and files.enter_context(SafeFile(output))
        collect_less_often()
        try:
            comparison.run(queries, degrees or [session.setup.settings.parallel], progress.show)
        except KeyboardInterrupt:
            status = INTERRUPTED
        progress.clear()
        unread = {t.query: t.summary.failures[0] for t in comparison.trials if t.start_unreadable}
        for name, failure in unread.items():
            progress.say(f"{name}: cannot read the start: {failure.url}: {failure.reason}")
        trials = [trial for trial in comparison.trials if trial.query not in unread]
        if output and curves_file and trials:
            curves_file.write("".join(_CURVE_FORMATS[output.suffix.lower()](trials)))
            curves_file.commit(partial=bool(status))
    if trials:
        console = Console(highlight=False)
        report.show(trials, console, plots=not no_plots)
        if not session.is_local:
            console.print(
                f"\n{counted(comparison.fetched, 'request')} went to servers, once each. The other "
                f"{comparison.replayed:,} were replayed with their recorded latency. Every run "
                "began with nothing in memory."
            )
    return status or (START_UNREADABLE if unread else 0)


def _entries(argument: str) -> list[Entry]:
    if not os.path.isdir(argument):  # noqa: PTH112 - Path.is_dir raises for a long query.
        return [read_query(argument)]
    files = query_files(Path(argument))
    if not files:
        raise LdtuiError(f"{argument} holds no query files ({', '.join(QUERY_SUFFIXES)})")
    return [Entry(name, read_user_text(path)) for name, path in files.items()]
