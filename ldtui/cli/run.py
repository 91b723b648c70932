"""`ldtui run`: a search with no screen."""

import json
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, get_args

import click

from ldtui.cli.headless import HeadlessRun, Prepare, Prepared, write_stdout
from ldtui.cli.layout import Layout
from ldtui.cli.options import FILE, F, open_session, search_options
from ldtui.cli.query_argument import parse_entry, read_query
from ldtui.output.formats import WRITERS, format_for
from ldtui.output.safe_file import SafeFile
from ldtui.output.summary import ending, summary_object, totals
from ldtui.output.writer import Steps
from ldtui.schedule.run import Run
from ldtui.search.fragment import FragmentKind
from ldtui.session import Session

START_UNREADABLE = 1
_OUTPUT_OPTIONS = (
    click.option(
        "--format",
        "format_name",
        type=click.Choice(list(WRITERS)),
        help="By default table on a terminal, and jsonl in a pipe.",
    ),
    click.option("-o", "--output", type=FILE, metavar="FILE", help="Its name picks the format."),
    click.option("--stats", type=FILE, metavar="FILE", help="Write the run's summary as JSON."),
    click.option("--labels", is_flag=True, help="Add each result's name, fetching it if need be."),
    click.option(
        "--steps",
        type=click.Choice(get_args(Steps)),
        default="all",
        help="How much of each path jsonl and table show.  [default: all]",
    ),
    click.option(
        "--provisional",
        is_flag=True,
        help="Also write, marked, a path before its proof, or the rows so far at a limit.",
    ),
)


def output_options(function: F) -> F:
    for option in reversed(_OUTPUT_OPTIONS):
        function = option(function)
    return function


@click.command()
@click.argument("query")
@output_options
@click.option(
    "--fragment",
    type=click.Choice(get_args(FragmentKind)),
    help="Write the links that were followed, or those on some way to an answer.",
)
@click.option("--on-action", metavar="COMMAND", help="Pipe the rows of each [ACT] to this command.")
@search_options()
def command(query: str, **flags: Any) -> int:
    """Stream the answers to QUERY to stdout.

    QUERY is the text of a query, a file, - for stdin, or a name such as demo/coauthors.
    """
    entry = read_query(query)

    async def prepare(session: Session) -> Prepared:
        return Prepared(await parse_entry(session, entry))

    return answer(prepare, flags)


def answer(
    prepare: Prepare,
    flags: dict[str, Any],
    open_: Callable[[dict[str, Any]], Session] = open_session,
) -> int:
    """Runs the query that `prepare` makes. `flags` are the output's options and the search's."""
    output: Path | None = flags.pop("output")
    output = None if str(output) == "-" else output
    stats: Path | None = flags.pop("stats")
    format_name = flags.pop("format_name") or (format_for(output) if output else None)
    layout = Layout(
        format_name,
        sys.stdout.isatty(),
        flags.pop("labels"),
        flags.pop("steps"),
        flags.pop("fragment", None),
        flags.pop("on_action", None),
        flags.pop("provisional"),
    )
    with ExitStack() as files:
        answers_file = output and files.enter_context(SafeFile(output))
        stats_file = stats and files.enter_context(SafeFile(stats))
        headless = HeadlessRun(open_(flags), answers_file.write if answers_file else write_stdout)
        run = headless.run(prepare, layout)
        unreadable = run.progress().outlook.start_unreadable
        if stats_file:
            stats_file.write(json.dumps(summary_object(run.summary()), indent=2) + "\n")
            stats_file.commit()
        if answers_file and not unreadable:
            written = answers_file.commit(partial=headless.signal is not None)
            if written != output:
                headless.stderr.say(f"{output} is unchanged; the answers so far are in {written}")
    _report(headless, run, unreadable, stats)
    if headless.signal is not None:
        return 128 + headless.signal
    return START_UNREADABLE if unreadable else 0


def _report(headless: HeadlessRun, run: Run, unreadable: bool, stats: Path | None) -> None:
    summary = run.summary()
    what = "cannot read the start" if unreadable and summary.plan == "walk" else "failed"
    failures = [f"{what}: {url}: {why}{_origin(run, url)}" for url, why in summary.failures]
    last = []
    if not (unreadable or headless.reader_left):
        has_target = run.query.path and run.query.path.target
        has_no_path = has_target and summary.stopped == "exhausted" and not summary.answers
        last.append(f"{totals(summary)}: {ending(summary)}")
        last += ["no path leads to the target"] if has_no_path else []
    if rest := headless.notices.say_the_rest(summary.notices, failures):
        last.append(f"see {stats} for {rest}" if stats else f"--stats FILE gives {rest}")
    if last:
        headless.stderr.say("; ".join(last))


def _origin(run: Run, url: str) -> str:
    link = run.dead_links.by_url.get(url)
    return f" (linked from {run.query.names.name(link.linked_from)})" if link else ""
