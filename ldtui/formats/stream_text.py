"""The text of a file that may not fit in memory, a piece at a time."""

import codecs
from collections.abc import Callable, Iterator
from itertools import chain

from ldtui.formats.data_file import DataFile
from ldtui.formats.parsed import FaultError, Problem
from ldtui.support.user_text import marked_encoding


class EncodingError(FaultError):
    pass


class WholeNeededError(Exception):
    """The file is of a kind that cannot be read a piece at a time."""


def pieces_of(
    file: DataFile, encoding: str, report: Callable[[float], None], errors: str = "strict"
) -> Iterator[str]:
    """A byte-order mark wins over `encoding`. `report` hears what share has been read."""
    decoder, line = None, 1
    for data in chain(file.pieces(report), [b""]):
        first = decoder is None
        decoder = decoder or codecs.getincrementaldecoder(marked_encoding(data) or encoding)(errors)
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].decode(error.encoding, "replace").count("\n")
            problem = Problem(line, f"bytes that are not {error.encoding.upper()}")
            raise EncodingError(problem) from None
        line += text.count("\n")
        yield text.lstrip("\ufeff") if first else text
