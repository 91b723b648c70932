"""QUERY on the command line: its text, a file, `-`, or the name of a bundled or saved query."""

import difflib
import os
import re
import sys
from pathlib import Path

from ldtui.cli.main import COMMANDS
from ldtui.query.grammar.typed_names import WIKIDATA_ID
from ldtui.query.parsed import Query
from ldtui.session import Session
from ldtui.support.errors import LdtuiError, QueryError
from ldtui.support.user_text import decode_user_text, read_user_text
from ldtui.user.named_queries import Entry, named_query_files


def read_query(argument: str) -> Entry:
    """The entry has no name if the argument was the text itself."""
    if argument == "-":
        return Entry("stdin", decode_user_text(sys.stdin.buffer.read(), "stdin"))
    # Unlike Path.exists, this does not raise for text that is too long to be a name.
    if os.access(argument, os.F_OK):
        return Entry(argument, read_user_text(Path(argument)))
    if not re.fullmatch(r"[^\s<:]+|[^<:]+\.(rq|sparql|ldq|txt)", argument):
        return Entry("", decode_user_text(os.fsencode(argument), "the query"))
    named = named_query_files()
    name = argument.removeprefix("queries/").removesuffix(".rq")
    if name in named:
        return Entry(name, read_user_text(named[name]))
    close = difflib.get_close_matches(name, [*named, *COMMANDS], 1)
    advice = f"; did you mean {close[0]}?" if close else ""
    if WIKIDATA_ID.fullmatch(argument):
        advice = f"; a query is a start and a path, such as 'wd:{argument} wdt:P31'"
    raise LdtuiError(f"{argument} is not a file, a bundled query or a query's text{advice}")


async def parse_entry(session: Session, entry: Entry) -> Query:
    try:
        return await session.read(entry.text)
    except QueryError as error:
        error.add_note(entry.name and f"{entry.name}, ")
        raise
