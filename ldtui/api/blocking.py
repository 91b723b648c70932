"""`ldtui.run`: a whole search in one call, for scripts and notebooks."""

from __future__ import annotations

import asyncio
import threading
import warnings
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar, Unpack, overload

from ldtui.api.frames import data_frame
from ldtui.api.results import Action, Row
from ldtui.api.search import Data, File, Search
from ldtui.output.summary import ending, totals
from ldtui.schedule.events import Phase, Summary
from ldtui.support.notices import Caveat
from ldtui.user.config import Options

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")

_POLL_SECONDS = 0.1
_SECONDS_TO_CLOSE = 5


class IncompleteWarning(UserWarning):
    """The result of `run` may lack rows, or hold wrong ones."""


class Results(Sequence[Row]):
    """The rows of a run that has ended."""

    def __init__(self, search: Search, rows: list[Row]) -> None:
        self.variables = search.variables
        """The columns, in order."""
        self.summary = search.summary
        self.boolean = search.boolean
        """Whether there is any result, which is what ASK asks. None if that is not known."""
        self._rows = rows
        self._doubt = _doubt(self.summary, search._run.progress().phase)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._rows[index]

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        columns = "".join(f" ?{name}" for name in self.variables)
        return f"<Results{columns}: {totals(self.summary)}: {ending(self.summary)}>"

    def to_pandas(self) -> DataFrame:
        """A column for each variable. Raises ImportError if pandas is not installed."""
        frame = data_frame(self.variables, self._rows)
        frame.attrs["complete"] = self._doubt is None
        return frame


def run(
    query: str,
    *,
    data: Data | None = None,
    config: File | None = None,
    on_action: Callable[[Action], object] | None = None,
    **options: Unpack[Options],
) -> Results:
    """Runs a query to its end or to a limit, and takes the arguments of `Search`.

    Warns with IncompleteWarning if rows may be missing. Raises LdtuiError as `Search` does.
    """

    async def gather() -> Results:
        async with Search(query, data=data, config=config, on_action=on_action, **options) as one:
            rows = [row async for row in one.rows()]
            return Results(one, rows)

    results = _in_a_thread(gather)
    if results._doubt:
        warnings.warn(results._doubt, IncompleteWarning, stacklevel=2)
    return results


def _doubt(summary: Summary, phase: Phase) -> str | None:
    said: list[str] = []
    # A run finishes at the query's own LIMIT, and pauses at one of ours.
    if phase is Phase.PAUSED:
        said.append(f"It {ending(summary)}; max_{summary.stopped}=0 lifts that limit.")
    if summary.failures:
        (url, reason), more = summary.failures[0], len(summary.failures) - 1
        rest = f", and {more:,} more in summary.failures" if more else ""
        said.append(f"Failed: {url}: {reason}{rest}.")
    # The caveat about sorting names a flag that only the command line has.
    caveats = (text for text in summary.notices if isinstance(text, Caveat))
    said += (text for text in caveats if "--provisional" not in text)
    if not said and not (summary.complete or summary.stopped == "answers"):
        said.append(f"It {ending(summary)}.")
    return " ".join(["The result may be incomplete.", *said]) if said else None


def _in_a_thread(work: Callable[[], Coroutine[Any, Any, T]]) -> T:
    """With a loop of its own, since the caller's thread may be running one, as a notebook's is."""
    started: Future[asyncio.Task[Any]] = Future()
    outcome: Future[T] = Future()

    async def main() -> T:
        task = asyncio.ensure_future(work())
        started.set_result(task)
        return await task

    def serve() -> None:
        try:
            outcome.set_result(asyncio.run(main()))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=serve, name="ldtui.run", daemon=True)
    try:
        thread.start()
        # An interrupt that comes as a flag, and not as a signal, cannot break an endless wait.
        while not outcome.done():
            thread.join(_POLL_SECONDS)
    except BaseException:
        with suppress(RuntimeError, TimeoutError):  # Its loop has ended, or never began.
            task = started.result(_SECONDS_TO_CLOSE)
            task.get_loop().call_soon_threadsafe(task.cancel)
            outcome.exception(_SECONDS_TO_CLOSE)
        raise
    return outcome.result()
