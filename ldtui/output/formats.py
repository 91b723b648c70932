"""The output formats, by name and by file suffix."""

from collections.abc import Mapping
from pathlib import Path

from ldtui.output.drawings import Dot, GraphMl, Mermaid, Svg, graphviz
from ldtui.output.graphs import NTriples, Turtle
from ldtui.output.lines import AnswerLines, AnswerTable, RowLines, RowTable
from ldtui.output.results import ResultsCsv, ResultsJson, ResultsTsv, ResultsXml
from ldtui.output.steps import StepsCsv
from ldtui.output.writer import BlankWords, Steps, Writer
from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.settings import Settings
from ldtui.support.errors import LdtuiError

WRITERS: dict[str, type[Writer]] = {
    "table": RowTable,
    "jsonl": RowLines,
    "json": ResultsJson,
    "xml": ResultsXml,
    "csv": ResultsCsv,
    "tsv": ResultsTsv,
    "turtle": Turtle,
    "ntriples": NTriples,
    "dot": Dot,
    "steps": StepsCsv,
    "mermaid": Mermaid,
    "graphml": GraphMl,
    "svg": Svg,
}
_FOR_ONE_PATH: dict[str, type[Writer]] = WRITERS | {"table": AnswerTable, "jsonl": AnswerLines}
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
    ".steps.csv": "steps",
    ".mmd": "mermaid",
    ".mermaid": "mermaid",
    ".graphml": "graphml",
    ".svg": "svg",
    ".txt": "table",
}
_WITH_COLUMNS = ("json", "xml", "csv", "tsv")
GRAPH_FORMATS = ("turtle", "ntriples", "dot", "mermaid", "graphml", "svg")
PATH_FORMATS = (*GRAPH_FORMATS, "steps")
"""Those that hold nothing but paths."""


def writer_for(
    name: str,
    query: Query,
    settings: Settings,
    labels: Mapping[Term, str] | None = None,
    steps: Steps = "all",
    blank_words: BlankWords = lambda term: None,
) -> Writer:
    kind = (_FOR_ONE_PATH if query.path else WRITERS)[name]
    return kind(query, settings, labels, steps, blank_words)


def mark_provisional(name: str, query: Query, writer: Writer) -> None:
    """Readies it for provisional results. Raises LdtuiError if the format cannot mark them."""
    check_can_mark(name, query)
    if name in _WITH_COLUMNS:
        writer.add_provisional_column()


def check_can_mark(name: str, query: Query) -> None:
    able = ("jsonl", "table", *(() if query.path or query.is_ask else _WITH_COLUMNS))
    if name not in able:
        names = f"{', '.join(able[:-1])} and {able[-1]}"
        raise LdtuiError(f"{name} cannot mark a result as provisional; {names} can")


def check_installed(name: str | None) -> None:
    """Raises LdtuiError if the format needs a program that is missing."""
    if name == "svg":
        graphviz()


def is_nonstandard(name: str, query: Query) -> bool:
    """Whether a format for SPARQL's results would hold something other than SPARQL's result."""
    return query.differs_from_sparql and name in _WITH_COLUMNS


def format_for(path: Path) -> str:
    if path.name.lower().endswith(".steps.csv"):
        return "steps"
    try:
        return SUFFIXES[path.suffix.lower()]
    except KeyError:
        raise LdtuiError(
            f"the name {path.name} does not tell the format; end it in one of {' '.join(SUFFIXES)}"
        ) from None
