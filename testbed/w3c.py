"""Runs the W3C's SPARQL evaluation tests through the API, and judges their results.

A test is a line of JSON: `name`, `query`, `rows`, and either `data` with its `suffix`, or `files`.
"""

import gzip
import json
import re
from collections import Counter
from decimal import Decimal, InvalidOperation

import pyoxigraph as ox
from rdflib import BNode, URIRef

from ldtui import DirectedString, LdtuiError, Search, TripleTerm

BASE = "http://t.example/"
_NUMBER = re.compile(
    r'"(.*)"\^\^<http://www\.w3\.org/2001/XMLSchema#(integer|decimal|float|double)>'
)


def read_tests(path):
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def ntriples(term):
    """An rdflib term as the tests spell it: every blank node is `_`."""
    if isinstance(term, BNode):
        return "_"
    if isinstance(term, URIRef):
        return f"<{term}>"
    if isinstance(term, TripleTerm):
        return f"<<( {' '.join(map(ntriples, (term.subject, term.predicate, term.object)))} )>>"
    if isinstance(term, DirectedString):
        return f"{ox.Literal(str(term), language=term.language)}--{term.direction}"
    datatype = term.datatype and ox.NamedNode(term.datatype)
    return str(ox.Literal(str(term), language=term.language, datatype=datatype))


def by_value(term):
    """The standard leaves the spelling of a computed number open, but not its type."""
    if term.startswith("<<("):
        return tuple(map(by_value, term[4:-4].split(" ", 2)))
    number = _NUMBER.fullmatch(term)
    try:
        return (number[2], Decimal(number[1]).normalize().as_tuple()) if number else term
    except InvalidOperation:
        return term


async def result_of(test, folder):
    """The rows or the boolean, or else a string that says why there are none.

    The test's data is written into `folder`.
    """
    files = test["files"] if "files" in test else {f"data{test['suffix']}": test["data"]}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    # A query names a file as a graph by its URI, which the expected rows show under BASE.
    base = f"{folder.as_uri()}/" if test["name"].startswith(("graph/", "dataset/")) else BASE
    data = [folder / name for name in files]
    try:
        async with Search(test["query"], data=data, base=base, standard=True) as search:
            rows = [
                {name: ntriples(term).replace(base, BASE) for name, term in row.items()}
                async for row in search.rows()
            ]
            if _boolean(test) is not None and search.boolean is not None:
                return search.boolean
            return rows if search.summary.complete else f"incomplete: {search.summary}"
    except LdtuiError as error:
        return f"refused: {error}"


def passes(test, result, read=by_value):
    """`read` gives what is compared of a term."""
    if _boolean(test) is not None:
        return result is _boolean(test)
    return isinstance(result, list) and _bag(result, read) == _bag(test["rows"], read)


def _boolean(test):
    rows = test["rows"]
    only = rows[0] if isinstance(rows, list) and len(rows) == 1 else rows
    return only if isinstance(only, bool) else None


def _bag(rows, read):
    return Counter(frozenset((name, read(term)) for name, term in row.items()) for row in rows)
