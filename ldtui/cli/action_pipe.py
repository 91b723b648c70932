"""`--on-action`: the user's own command, which reads each action's rows as a line of JSON."""

import asyncio
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from ldtui.output.writer import json_text
from ldtui.search.node_tests import Acted
from ldtui.support.errors import LdtuiError
from ldtui.support.notices import Caveat


@asynccontextmanager
async def action_pipe(
    command: str, say: Callable[[str], None]
) -> AsyncIterator[Callable[[Acted], None]]:
    """Only `command` reaches the shell. What it prints goes to stderr, clear of the answers."""
    try:
        process = await asyncio.create_subprocess_shell(
            command, stdin=asyncio.subprocess.PIPE, stdout=sys.stderr
        )
    except OSError as error:
        raise LdtuiError(f"cannot start the --on-action command: {error.strerror}") from None
    assert process.stdin is not None
    pipe, unsent = process.stdin, 0

    def send(acted: Acted) -> None:
        nonlocal unsent
        if pipe.is_closing():
            unsent += 1
        else:
            pipe.write(f"{json_text(acted._asdict())}\n".encode())

    try:
        yield send
    finally:
        pipe.close()
        with suppress(OSError):
            await pipe.wait_closed()
        if status := await process.wait():
            say(Caveat(f"The --on-action command ended with status {status}."))
        if unsent:
            say(
                Caveat(
                    f"The --on-action command stopped reading, and missed {unsent:,} or more lines."
                )
            )
