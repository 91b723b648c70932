"""The `ldtui` command. With no subcommand it opens the app."""

import gc
import os
import sys
from contextlib import suppress
from importlib import import_module

import click

from ldtui.cli.help import GroupedCommand
from ldtui.support.errors import LdtuiError, QueryError
from ldtui.support.garbage import collect_less_often
from ldtui.support.text import printable_lines, without_userinfo
from ldtui.version import __version__

COMMANDS = (
    *("demo", "run", "explain", "overview", "find", "connect", "resume"),
    *("compare", "serve", "cache", "login", "logout", "completion"),
)

BAD_INPUT = 2
INTERRUPTED = 130


def main() -> None:
    _fill_closed_streams()
    collect_less_often()  # Imports make many objects, and free none.
    arguments = sys.argv[1:]
    name = arguments.pop(0) if arguments and arguments[0] in COMMANDS else None
    try:
        if request := os.environ.get("_LDTUI_COMPLETE"):
            from ldtui.cli.completion import answer

            answer(request, COMMANDS, load_command)
            _exit(0)
        command = load_command(name or "app")
        if any(each.startswith("--data") for each in arguments):
            from ldtui.cli.data_arguments import with_data_repeated

            arguments = with_data_repeated(command, arguments)
        status = command.main(
            arguments,
            f"ldtui {name}" if name else "ldtui",
            standalone_mode=False,
            help_option_names=["-h", "--help"],
        )
    except click.ClickException as error:
        hint = f"ldtui {name} --help" if name else "ldtui --help"
        status = _complain(f"{error.format_message()}\nSee `{hint}`.")
    except QueryError as error:
        status = _complain(f"{getattr(error, '__notes__', [''])[0]}{error}\n{error.excerpt()}")
    except LdtuiError as error:
        status = _complain(str(error))
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        status = _complain(f"{where}{error.strerror or error}")
    except (KeyboardInterrupt, click.Abort):
        status = INTERRUPTED
    _exit(status or 0)


def load_command(name: str) -> click.Command:
    # Only the command that runs is imported, which keeps Textual out of `run`.
    command = GroupedCommand(name, import_module(f"ldtui.cli.{name}").command)
    return click.version_option(__version__, prog_name="ldtui")(command)


def _fill_closed_streams() -> None:
    """Under `>&-` or `2>&-`, the next file or socket would take the stream's number.

    The stand-in for stdout cannot be written to, so that answers sent there fail by name.
    """
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_WRONLY if number == 2 else os.O_RDONLY), number)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", closefd=False))


def _complain(message: str) -> int:
    with suppress(OSError):
        print(f"ldtui: {printable_lines(without_userinfo(message))}", file=sys.stderr)
    return BAD_INPUT


def _exit(status: int) -> None:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # Python would report the closed pipe once more as it shuts down.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    # The last collection would visit all that a long search left, for nothing.
    gc.freeze()
    sys.exit(status)
