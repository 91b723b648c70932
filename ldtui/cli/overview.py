"""`ldtui overview`: what is in a file or an endpoint."""

import asyncio
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import click

from ldtui.cli.headless import write_stdout
from ldtui.cli.options import open_session, source_options, table_or_jsonl
from ldtui.cli.stderr import Stderr
from ldtui.guide.budget import RequestBudget
from ldtui.guide.find.naming import names_in
from ldtui.guide.labels import best_label, languages_of
from ldtui.guide.overview import KINDS, Item, Overview, has_overview, overviews
from ldtui.output.writer import json_text
from ldtui.rdf.terms import Term, is_iri
from ldtui.session import Session
from ldtui.support.errors import LdtuiError
from ldtui.support.text import cell_width, cut_to_width, printable

NOT_READ = 1
_IN_A_TABLE = 15
_WIDEST_NAME = 56


@click.command()
@table_or_jsonl
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"Of each kind; 0 is all, up to 1,000.  [default: {_IN_A_TABLE} in a table]",
)
@source_options()
def command(format_name: str | None, limit: int | None, **flags: Any) -> int:
    """Show what --data or --endpoint holds: its size, classes, predicates, graphs and roots."""
    session, stderr = open_session(flags), Stderr()
    if not has_overview(session):
        raise LdtuiError("an overview needs --data FILE or --endpoint URL")
    as_table = (format_name or ("table" if sys.stdout.isatty() else "jsonl")) == "table"
    most = (_IN_A_TABLE * as_table if limit is None else limit) or None
    stderr.show("counting")
    found, labels = asyncio.run(_look(session, most))
    stderr.clear()
    for each in found:
        items = [item for kind in KINDS for item in each.items.get(kind, [])[:most]]
        lines = (
            _table(each, most, labels, session)
            if as_table
            else (json_text(_fields(item, labels)) for item in items)
        )
        with suppress(BrokenPipeError):
            write_stdout("".join(f"{line}\n" for line in lines))
        for notice in each.notices if as_table else [each.title(), *each.notices]:
            stderr.say(notice)
        for url, reason in each.failures:
            stderr.say(f"failed: {url}: {reason}")
    return NOT_READ if any(each.failures and not each.items for each in found) else 0


async def _look(session: Session, most: int | None) -> tuple[list[Overview], dict[Term, str]]:
    try:
        found = await overviews(session, RequestBudget())
        source, languages = await session.source_for(()), languages_of(session)
        items = [item for each in found for kind in each.items.values() for item in kind[:most]]
        terms = [
            t for t in (*(i.term for i in items), *(i.example for i in items)) if t and is_iri(t)
        ]
        labels = {term: best_label(term, source.known_about(term), languages) for term in terms}
        return found, {term: label for term, label in labels.items() if label}
    finally:
        await session.close()


def _fields(item: Item, labels: dict[Term, str]) -> dict[str, object]:
    return {
        "kind": item.kind,
        "term": item.term,
        "label": labels.get(item.term),
        "count": None if item.sampled else item.size,
        **({"atLeast": item.size} if item.sampled else {}),
        "example": item.example or None,
    }


def _table(
    found: Overview, most: int | None, labels: dict[Term, str], session: Session
) -> Iterator[str]:
    """A term is never cut, since it is there to be copied."""
    names = names_in(session)
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else 160
    yield printable(found.title())
    for kind, (_, counts) in KINDS.items():
        if not (items := found.items.get(kind, [])[:most]):
            continue
        yield f"\n{found.heading(kind)}, by number of {counts}"
        terms = [printable(names.name(item.term)) for item in items]
        width = min(max(map(cell_width, terms)), _WIDEST_NAME)
        for item, term in zip(items, terms, strict=True):
            lead = f"{item.figure:>11}  {term}{' ' * (width - cell_width(term))}  "
            example = (
                item.example and f"e.g. {labels.get(item.example) or names.name(item.example)}"
            )
            about = printable("; ".join(filter(None, (labels.get(item.term), example))))
            yield (lead + cut_to_width(about, max(20, columns - cell_width(lead)))).rstrip()
        if (more := found.totals.get(kind, len(found.items[kind])) - len(items)) > 0:
            yield f"{'':11}  and {more:,} more"
