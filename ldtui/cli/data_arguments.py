"""Several files after one `--data`, as a shell's glob gives them."""

import os
import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import click

from ldtui.formats.data_file import DataFile
from ldtui.formats.foreign import foreign_format
from ldtui.formats.recognising import QUERY_SUFFIXES, may_hold_rdf
from ldtui.formats.sniffing import is_archive, media_type_of
from ldtui.support.errors import LdtuiError


def with_data_repeated(command: click.Command, arguments: list[str]) -> list[str]:
    """Gives each such file a `--data` of its own, and leaves the command its own arguments."""
    options = [each for each in command.params if isinstance(each, click.Option)]
    takes_value = {name for each in options if not each.is_flag for name in each.opts}
    if "--data" not in takes_value:
        return arguments
    after_data, elsewhere = _positional(arguments, takes_value)
    own = [each for each in command.params if isinstance(each, click.Argument)]
    room = len(arguments) if any(each.nargs < 0 for each in own) else len(own)
    data = [n for n in after_data if _is_data(arguments[n])]
    doubtful = [n for n in set(after_data) - set(data) if _is_file(arguments[n])]
    room -= elsewhere + len(after_data) - len(data) - len(doubtful)
    doubtful.sort(key=lambda n: (arguments[n].endswith(QUERY_SUFFIXES), n))
    data += doubtful[: max(0, len(doubtful) - max(0, room))]
    missing = sum(each.required for each in own) - elsewhere - len(after_data) + len(data)
    # A word to find, or a query's name, may happen to be that of a folder too.
    folders = [n for n in data if Path(arguments[n]).is_dir()]
    chosen = set(data) - set(folders[-missing:] if missing > 0 else ())
    repeated = [f"--data={each}" if n in chosen else each for n, each in enumerate(arguments)]
    before_dashes = {before for before, each in pairwise(["", *repeated]) if each == "-"}
    if ("--data=-" in repeated or "--data" in before_dashes) and before_dashes - takes_value:
        raise LdtuiError("stdin cannot hold both the query and the data")
    return repeated


def _positional(arguments: list[str], takes_value: set[str]) -> tuple[list[int], int]:
    """The places of those that follow a `--data`, and the number of the others."""
    after_data: list[int] = []
    elsewhere = 0
    follows = is_value = False
    for number, argument in enumerate(arguments):
        if is_value:
            is_value = False
        elif argument == "--":
            return after_data, elsewhere + len(arguments) - number - 1
        elif argument.startswith("-") and argument != "-":
            follows, is_value = argument.partition("=")[0] == "--data", argument in takes_value
        elif follows:
            after_data.append(number)
        else:
            elsewhere += 1
    return after_data, elsewhere


def _is_file(argument: str) -> bool:
    return argument == "-" or os.access(argument, os.F_OK)


def _is_data(argument: str) -> bool:
    if not os.access(argument, os.F_OK):
        # A name that was mistyped, or a glob that matched nothing.
        return bool(re.fullmatch(r"[^\s<:]+", argument) and media_type_of(argument))
    if Path(argument).is_dir() or media_type_of(argument):
        return True
    if Path(argument).is_file() and not argument.endswith(QUERY_SUFFIXES):
        with suppress(LdtuiError):
            file = DataFile.at(Path(argument))
            return is_archive(file.head) or bool(foreign_format(file.head)) or may_hold_rdf(file)
    return False
