"""Which engine is behind an endpoint, and how to word a query for it."""

import re
from enum import IntFlag

from ldtui.net.messages import Response

_IN_SERVER_HEADER = re.compile(r"virtuoso|oxigraph|jena|qlever|blazegraph|graphdb", re.IGNORECASE)
# A proxy replaces the Server header, but these show in the results themselves.
_VIRTUOSO_JSON = re.compile(
    rb'\s*\{ "head": \{ "link": \[\](?: \}, "boolean"|[^{]*\{ "distinct": f)'
)
_QLEVER_JSON = re.compile(rb'"meta" ?: ?\{ ?"query-time-ms"')
_ENDS = 4_096


class Wording(IntFlag):
    """Kept with each cached reply, which can be found only by its query's very text."""

    SPELLINGS = 1
    """A literal is asked for in each way that a store may hold it."""
    WITNESSES = 2
    """Rows come along that show whether the engine can join on blank nodes."""
    BARE_SCANS = 4
    """Each triple pattern is joined directly, with no EXISTS, FILTER or BIND around it. Only
    then does QLever narrow its scan of an index by the other side."""
    PLAIN_JOINS = 8
    """No OPTIONAL holds a UNION. Other engines need that one to fix the order of the joins."""


def engine_of(response: Response) -> str:
    """One of `publishers.ENGINES`, or nothing if the reply does not tell."""
    if named := _IN_SERVER_HEADER.search(response.headers.get("server", "")):
        return named[0].lower()
    if _VIRTUOSO_JSON.match(response.body[:_ENDS]):
        return "virtuoso"
    return "qlever" if _QLEVER_JSON.search(response.body[-_ENDS:]) else ""


def wording_for(engine: str) -> Wording:
    """The other known engines look a term up row by row, which costs them less."""
    careful = Wording.SPELLINGS | Wording.WITNESSES | Wording.BARE_SCANS
    if engine == "qlever":
        return Wording.SPELLINGS | Wording.BARE_SCANS | Wording.PLAIN_JOINS
    return Wording.SPELLINGS if engine else careful
