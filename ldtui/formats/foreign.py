"""Formats that people take for RDF files, and that ldtui names but does not read."""

import re
import shlex
from pathlib import PurePath
from typing import NamedTuple

from ldtui.formats.sniffing import PROLOG

_ROBOT = "robot convert --input {file} --output {stem}.ttl"
_COMMENTS = rb"(?:\s++|[#!][^\n]*+|//[^\n]*+)*+"


class Foreign(NamedTuple):
    name: str
    start: bytes
    """A regular expression for how it begins."""
    command: str

    def advice(self, file: str) -> str:
        stem = PurePath(file).name.partition(".")[0] or "data"
        command = self.command.format(file=shlex.quote(file), stem=shlex.quote(stem))
        return f"it is {self.name}, which ldtui does not read; convert it with: {command}"


_FORMATS = (
    Foreign(
        "OBO",
        _COMMENTS + rb"(?:(?:format-version|data-version|ontology): *\w|\[(?:Term|Typedef)\]\s)",
        _ROBOT,
    ),
    Foreign("OWL's functional syntax", _COMMENTS + rb"(?:Prefix|Ontology)\s*\(", _ROBOT),
    Foreign(
        "OWL's Manchester syntax",
        _COMMENTS + rb"(?:Prefix:\s+[\w.-]*:\s*<|(?:Ontology|Class|ObjectProperty):\s)",
        _ROBOT,
    ),
    Foreign(
        "OWL/XML",
        PROLOG
        + rb"<(?:\w+:)?Ontology\b(?:[^>]*\sontologyIRI\s*=|[^>]*>"
        + PROLOG
        + rb"<(?:\w+:)?(?:Prefix|Import|Annotation|Declaration|SubClassOf|ClassAssertion)\b)",
        _ROBOT,
    ),
    Foreign("HDT", rb"\$HDT", "hdt2rdf {file} {stem}.nt"),
    Foreign(
        "TriX",
        PROLOG + rb"<(?:\w+:)?(?i:trix)[\s>]",
        "rdfpipe -i trix -o trig {file} > {stem}.trig",
    ),
    Foreign("a 7z archive", rb"7z\xbc\xaf\x27\x1c", "7z x {file}"),
    Foreign("a RAR archive", rb"Rar!\x1a\x07", "unrar x {file}"),
)


def foreign_format(text: bytes) -> Foreign | None:
    head = text[:16384]
    return next((each for each in _FORMATS if re.match(each.start, head, re.DOTALL)), None)
