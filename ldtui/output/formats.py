"""The output formats, by name and by file suffix."""

from collections.abc import Mapping
from pathlib import Path

from ldtui.output.graphs import Dot, NTriples, Turtle
from ldtui.output.lines import JsonLines, Table
from ldtui.output.results import ResultsCsv, ResultsJson, ResultsTsv, ResultsXml
from ldtui.output.writer import Steps, Writer
from ldtui.query.parser import AnyQuery
from ldtui.rdf.terms import Term
from ldtui.schedule.settings import Settings
from ldtui.support.errors import LdtuiError

WRITERS: dict[str, type[Writer]] = {
    "table": Table,
    "jsonl": JsonLines,
    "json": ResultsJson,
    "xml": ResultsXml,
    "csv": ResultsCsv,
    "tsv": ResultsTsv,
    "turtle": Turtle,
    "ntriples": NTriples,
    "dot": Dot,
}
SUFFIXES = {
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "json",
    ".srj": "json",
    ".xml": "xml",
    ".srx": "xml",
    ".csv": "csv",
    ".tsv": "tsv",
    ".ttl": "turtle",
    ".nt": "ntriples",
    ".dot": "dot",
    ".gv": "dot",
    ".txt": "table",
}
GRAPH_FORMATS = ("turtle", "ntriples", "dot")


def writer_for(
    name: str,
    query: AnyQuery,
    settings: Settings,
    labels: Mapping[Term, str] | None = None,
    steps: Steps = "all",
) -> Writer:
    return WRITERS[name](query, settings, labels, steps)


def format_for(path: Path) -> str:
    try:
        return SUFFIXES[path.suffix.lower()]
    except KeyError:
        raise LdtuiError(
            f"the name {path.name} does not tell the format; end it in one of {' '.join(SUFFIXES)}"
        ) from None
