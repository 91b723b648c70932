"""Asks a query as a user's program does."""

import asyncio
from pathlib import Path
from typing import NamedTuple

from rdflib import BNode, Literal

from ldtui import Search, Summary
from testbed.publisher import PREFIX
from testbed.w3c import BASE, ntriples

XSD = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"


class Reply(NamedTuple):
    found: list
    variables: tuple
    boolean: bool | None
    summary: Summary

    @property
    def rows(self):
        """Each row's columns, shortened and joined by spaces, with - for one that is unbound."""
        return [" ".join(_brief(row.get(name)) for name in self.variables) for row in self.found]

    @property
    def set(self):
        return {frozenset((n, ntriples(term)) for n, term in row.items()) for row in self.found}

    @property
    def notices(self):
        return list(self.summary.notices)


def _brief(term):
    if term is None or isinstance(term, BNode):
        return "-" if term is None else "_"
    return str(term) if isinstance(term, Literal) else term.rpartition("/")[2]


def written(turtle):
    path = Path("made-up.ttl")
    path.write_text(PREFIX + XSD + turtle, encoding="utf-8")
    return path


async def ask(query, turtle=None, **options):
    """On `turtle` as local data, or else on the Web."""
    if turtle is not None:
        options = {"data": written(turtle), "base": BASE, **options}
    async with asyncio.timeout(60), Search(PREFIX + XSD + query, **options) as search:
        found = [row async for row in search.rows()]
        return Reply(found, search.variables, search.boolean, search.summary)
