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
from ldtui.search import Engine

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
        run = HeadlessRun(session, answers_file.write if answers_file else write_stdout)
        engine = run.run(parsed, WRITERS[format_name])
        if stats_file:
            stats_file.write(json.dumps(summary_object(engine.summary()), indent=2) + "\n")
            stats_file.commit()
        if answers_file and not engine.start_unreadable:
            written = answers_file.commit(partial=run.signal is not None)
            if written != output:
                run.progress.say(f"{output} is unchanged; the answers so far are in {written}")
    if not run.reader_left:
        _report(run, engine)
    if run.signal is not None:
        return 128 + run.signal
    return START_UNREADABLE if engine.start_unreadable else 0


def _report(run: HeadlessRun, engine: Engine) -> None:
    summary, say = engine.summary(), run.progress.say
    what = "cannot read the start" if engine.start_unreadable else "failed"
    for url, reason in summary.failures[:_FAILURES_LISTED]:
        say(f"{what}: {url}: {reason}")
    if len(summary.failures) > _FAILURES_LISTED:
        say(f"{len(summary.failures) - _FAILURES_LISTED:,} more failed; --stats lists them all")
    if engine.query.target and summary.stopped == "exhausted":
        say("no path leads to the target")
    if not engine.start_unreadable:
        say(f"{totals(summary)}: {ending(summary)}")
