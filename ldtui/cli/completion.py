"""`ldtui completion`: click's scripts for bash, zsh and fish, and the answers to what they ask."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import click
from click.shell_completion import CompletionItem, ShellComplete, get_completion_class

from ldtui.support.errors import LdtuiError
from ldtui.user.named_queries import QUERY_SUFFIXES, named_query_files

VARIABLE = "_LDTUI_COMPLETE"
_SHELLS = ("bash", "zsh", "fish")
_TAKE_A_QUERY = ("run", "explain", "compare", "demo")


@click.command()
@click.argument("shell", type=click.Choice(_SHELLS))
def command(shell: str) -> None:
    """Print the script that makes Tab complete commands, options and the names of queries."""
    click.echo(_completer(shell, command).source())


def answer(request: str, commands: Sequence[str], load: Callable[[str], click.Command]) -> None:
    """`request` is the value that the script gave VARIABLE. Raises LdtuiError."""
    shell, _, wish = request.partition("_")
    if shell not in _SHELLS or wish != "complete" or "COMP_CWORD" not in os.environ:
        raise LdtuiError(f"{VARIABLE} is for the script that `ldtui completion` prints; unset it")
    completer = _completer(shell, command)
    arguments, begun = completer.get_completion_args()
    # The commonest cases import no command.
    if not arguments and not begun.startswith("-"):
        names = [CompletionItem(name) for name in commands if name.startswith(begun)]
        items = names + _queries(begun) if begun else names
        items = [item for item in items if item.type == "plain"] or items
    elif len(arguments) == 1 and arguments[0] in _TAKE_A_QUERY and not begun.startswith("-"):
        items = _queries(begun)
    else:
        name = arguments.pop(0) if arguments and arguments[0] in commands else "app"
        completer.cli = load(name)
        for parameter in completer.cli.params:
            if parameter.name == "query":
                parameter.type = _Query()
        last_flag = next((each for each in reversed(arguments) if each.startswith("--")), "")
        items = completer.get_completions(arguments, begun)
        if last_flag == "--data" and not items:  # It takes any number of files.
            items = [CompletionItem(begun, type="file")]
    click.echo("\n".join(map(completer.format_completion, items)))


def _completer(shell: str, chosen: click.Command) -> ShellComplete:
    kind = get_completion_class(shell)
    assert kind is not None
    return kind(chosen, {"help_option_names": ["-h", "--help"]}, "ldtui", VARIABLE)


class _Query(click.types.StringParamType):
    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return _queries(incomplete)


def _queries(begun: str) -> list[CompletionItem]:
    """A shell offers either our words or its own files, so the files at hand join the names."""
    names = [name for name in named_query_files() if name.startswith(begun)]
    if not names:
        return [CompletionItem(begun, type="file")]
    # The scripts put a word on the line as it is, with no quotes.
    words = (word for word in (*names, *_files(begun)) if _needs_no_quotes(word))
    return [CompletionItem(word) for word in dict.fromkeys(words)]


def _files(begun: str) -> Iterator[str]:
    folder = begun[: begun.rfind("/") + 1]
    with suppress(OSError), os.scandir(folder or ".") as entries:
        paths = sorted(folder + entry.name for entry in entries)
        yield from (p for p in paths if p.startswith(begun) and p.lower().endswith(QUERY_SUFFIXES))


def _needs_no_quotes(word: str) -> bool:
    return all(character.isalnum() or character in "/._-+" for character in word)
