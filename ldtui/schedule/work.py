"""What a run drives: one search, many, or anything else that reads descriptions to find answers."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from ldtui.query.parsed import Query
from ldtui.rdf.terms import Term
from ldtui.schedule.dead_links import DeadLinks
from ldtui.schedule.events import Answer, Event, Notice, Outlook, Provisional, Stopped
from ldtui.schedule.gaps import Gaps
from ldtui.schedule.source import Description, Source
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.support.request_log import Failure


class Report:
    """All that a run has to tell besides its answers. Each thing is told once."""

    def __init__(self) -> None:
        self.notices: dict[str, None] = {}
        self.failures: dict[Failure, None] = {}
        self.lasting: dict[Failure, None] = {}
        """The failures that no retry can mend."""
        self.listener: Callable[[Event], None] = lambda event: None
        self.on_action: Callable[[Any], None] = lambda acted: None
        self.on_move: Callable[..., None] | None = None
        self.ending: Stopped | None = None
        """Set to end the run at once."""
        self._tallies: dict[Callable[[], str | None], str | None] = {}
        self.dead_links = DeadLinks()
        self.gaps = Gaps()
        self.say_at_halts(self.gaps.notice)

    def say(self, text: str) -> None:
        if text not in self.notices:
            self.notices[text] = None
            self.listener(Notice(text))

    def fail(self, failure: Failure, *, lasting: bool = False) -> None:
        if lasting:
            self.lasting[failure] = None
        if failure not in self.failures:
            self.failures[failure] = None
            self.listener(failure)

    def say_at_halts(self, notice: Callable[[], str | None]) -> None:
        """For a notice that holds a count. Each new text replaces the last in the summary."""
        self._tallies[notice] = None

    def halt(self) -> None:
        for notice, said in self._tallies.items():
            if (text := notice()) != said:
                self._tallies[notice] = text
                self.notices.pop(said or "", None)
                if text:
                    self.say(text)


class Work:
    def __init__(self, query: Query, source: Source, report: Report) -> None:
        self.query, self.source, self.report = query, source, report

    @property
    def links_read(self) -> int:
        """What the limit on triples counts in local data."""
        return 0

    def begin(self) -> None:
        pass

    def answer(self) -> Answer | None:
        """The next one that is certain."""
        return None

    def provisional(self) -> Provisional | None:
        """What it would answer if it had to now, if that has changed. It is asked at each step."""
        return None

    def rows_so_far(self, most: int | None) -> Iterator[Provisional | None]:
        """The same, where it takes time to work out. Each `None` is a break; the offer is last."""
        return iter(())

    def ending(self) -> Stopped | None:
        """Why no more answers will come, once that is so."""
        return None

    def take(self, window: Window, wanted: float) -> bool:
        """Hands the window a task, towards `wanted` answers in all. False if it has to wait."""
        return False

    def process(self, task: Task, description: Description) -> Iterator[None]:
        """Uses what a task has read. Each `None` is a break, at which the run may pause."""
        return iter(())

    def retry(self, failed: list[Task]) -> None:
        pass

    def reached(self) -> Sequence[Collection[Term]]:
        """The terms seen at each stage, if it keeps them."""
        return ()

    def outlook(self) -> Outlook:
        return Outlook()


class Wrapper(Work):
    """Leaves all to other work but `provisional`, since a wrapper may drop a path's answers."""

    def __init__(self, inner: Work) -> None:
        super().__init__(inner.query, inner.source, inner.report)
        self.inner = inner

    @property
    def links_read(self) -> int:
        return self.inner.links_read

    def begin(self) -> None:
        self.inner.begin()

    def answer(self) -> Answer | None:
        return self.inner.answer()

    def rows_so_far(self, most: int | None) -> Iterator[Provisional | None]:
        return self.inner.rows_so_far(most)

    def ending(self) -> Stopped | None:
        return self.inner.ending()

    def take(self, window: Window, wanted: float) -> bool:
        return self.inner.take(window, wanted)

    def process(self, task: Task, description: Description) -> Iterator[None]:
        return self.inner.process(task, description)

    def retry(self, failed: list[Task]) -> None:
        self.inner.retry(failed)

    def reached(self) -> Sequence[Collection[Term]]:
        return self.inner.reached()

    def outlook(self) -> Outlook:
        return self.inner.outlook()
