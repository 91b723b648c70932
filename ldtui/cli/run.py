"""`ldtui run`: a search with no screen."""

import json
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from ldtui.cli.headless import HeadlessRun, write_stdout
from ldtui.cli.options import FILE, open_session, search_options
from ldtui.cli.query_argument import parse_entry, read_query
from ldtui.output.formats import WRITERS, format_for
from ldtui.output.safe_file import SafeFile
from ldtui.output.summary import ending, summary_object, totals
from ldtui.search import Run

START_UNREADABLE = 1
_FAILURES_LISTED = 5


@click.command()
@click.argument("query")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(list(WRITERS)),
    help="By default table on a terminal, and jsonl in a pipe.",
)
@click.option("-o", "--output", type=FILE, metavar="FILE", help="Its name picks the format.")
@click.option("--stats", type=FILE, metavar="FILE", help="Write the run's summary as JSON.")
@search_options()
def command(
    query: str, format_name: str | None, output: Path | None, stats: Path | None, **flags: Any
) -> int:
    """Stream the answers to QUERY to stdout.

    QUERY is the text of a query, a file, - for stdin, or a name such as demo/coauthors.
    """
    entry = read_query(query)
    output = None if str(output) == "-" else output
    if format_name is None:
        format_name = format_for(output) if output else "table" if sys.stdout.isatty() else "jsonl"
    with ExitStack() as files:
        answers_file = output and files.enter_context(SafeFile(output))
        stats_file = stats and files.enter_context(SafeFile(stats))
        session = open_session(flags)
        parsed = parse_entry(session, entry)
        headless = HeadlessRun(session, answers_file.write if answers_file else write_stdout)
        run = headless.run(parsed, WRITERS[format_name])
        unreadable = run.progress().outlook.start_unreadable
        if stats_file:
            stats_file.write(json.dumps(summary_object(run.summary()), indent=2) + "\n")
            stats_file.commit()
        if answers_file and not unreadable:
            written = answers_file.commit(partial=headless.signal is not None)
            if written != output:
                headless.stderr.say(f"{output} is unchanged; the answers so far are in {written}")
    if not headless.reader_left:
        _report(headless, run, unreadable)
    if headless.signal is not None:
        return 128 + headless.signal
    return START_UNREADABLE if unreadable else 0


def _report(headless: HeadlessRun, run: Run, unreadable: bool) -> None:
    summary, say = run.summary(), headless.stderr.say
    what = "cannot read the start" if unreadable else "failed"
    for url, reason in summary.failures[:_FAILURES_LISTED]:
        say(f"{what}: {url}: {reason}")
    if len(summary.failures) > _FAILURES_LISTED:
        say(f"{len(summary.failures) - _FAILURES_LISTED:,} more failed; --stats lists them all")
    if run.query.target and summary.stopped == "exhausted":
        say("no path leads to the target")
    if not unreadable:
        say(f"{totals(summary)}: {ending(summary)}")
