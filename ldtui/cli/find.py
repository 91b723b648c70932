"""`ldtui find`: things by name."""

import asyncio
import shutil
import sys
from contextlib import suppress
from typing import Any

import click

from ldtui.cli.headless import write_stdout
from ldtui.cli.options import open_session, source_options, table_or_jsonl
from ldtui.cli.stderr import Stderr
from ldtui.guide.budget import RequestBudget
from ldtui.guide.find import Findings, Match, find, places, written
from ldtui.output.writer import json_text
from ldtui.session import Session
from ldtui.support.errors import LdtuiError
from ldtui.support.text import cell_width, cut_to_width, printable

NOT_SEARCHED = 1
_NARROWEST_DESCRIPTION = 30


@click.command()
@click.argument("words", nargs=-1, required=True)
@table_or_jsonl
@click.option(
    "--limit", type=click.IntRange(min=1), default=10, metavar="N", help="Matches.  [default: 10]"
)
@source_options()
def command(words: tuple[str, ...], format_name: str | None, limit: int, **flags: Any) -> int:
    """List the things whose names hold WORDS, the best match first.

    It searches --data, or else the servers that you name, or else Wikidata, DBpedia, dblp and the
    demo web.
    """
    session, stderr = open_session(flags), Stderr()
    asked = ", ".join(place.name for place in places(session))
    stderr.show(f"asking {asked}")
    found = asyncio.run(_find(session, " ".join(words), limit))
    stderr.clear()
    if not asked:
        raise LdtuiError(" ".join(found.notices))
    as_table = (format_name or ("table" if sys.stdout.isatty() else "jsonl")) == "table"
    lines = (
        _table(found.matches, session)
        if as_table
        else [json_text(m._asdict()) for m in found.matches]
    )
    with suppress(BrokenPipeError):
        write_stdout("".join(f"{line}\n" for line in lines))
    report(found, stderr)
    if not found.matches:
        stderr.say(
            "nothing was found, but the search was incomplete"
            if found.failures
            else f"nothing matches in {asked}"
        )
    return NOT_SEARCHED if found.failures and not found.matches else 0


def report(found: Findings, stderr: Stderr) -> None:
    for notice in found.notices:
        stderr.say(notice)
    for url, reason in found.failures:
        stderr.say(f"failed: {url}: {reason}")


async def _find(session: Session, words: str, limit: int) -> Findings:
    try:
        return await find(session, words, RequestBudget(), limit=limit)
    finally:
        await session.close()


def _table(matches: list[Match], session: Session) -> list[str]:
    """A term is never cut, since it is there to be copied. Descriptions go below if need be."""
    rows = [
        [printable(cell) for cell in (match.label, written(match.term, session), match.description)]
        for match in matches
    ]
    widths = [max((cell_width(row[column]) for row in rows), default=0) for column in (0, 1)]
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    room = columns - sum(widths) - 4
    lines = []
    for label, term, description in rows:
        if room >= _NARROWEST_DESCRIPTION:
            cells = (
                _padded(label, widths[0]),
                _padded(term, widths[1]),
                cut_to_width(description, room),
            )
            lines.append("  ".join(cells).rstrip())
        else:
            lines.append(f"{label}  {term}")
            lines += [f"    {cut_to_width(description, columns - 4)}"] if description else []
    return lines


def _padded(text: str, width: int) -> str:
    return text + " " * (width - cell_width(text))
