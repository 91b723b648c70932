"""Reads a whole RDF file into a list, with the readers that `--data` uses."""

from pathlib import Path

from ldtui.formats.data_file import DataFile
from ldtui.formats.notes import Notes
from ldtui.formats.parsed import Quad, scoped
from ldtui.formats.streaming import FileStream
from ldtui.rdf.terms import Triple


def read_rdf_file(path: Path, base: str, blank_scope: str) -> list[Triple]:
    """Raises LdtuiError."""
    quads: list[Quad] = []
    stream = FileStream(DataFile.at(path), base, Notes(), lambda share: None)
    stream.feed(lambda found: quads.__setitem__(slice(None), scoped(found, blank_scope)))
    return [quad[:3] for quad in quads]
