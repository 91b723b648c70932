"""The account of what a run has read, and of what it could not."""

from collections import Counter
from collections.abc import Sequence

from ldtui.rdf.document import Document
from ldtui.rdf.terms import plain_value
from ldtui.schedule.source import Description, Source
from ldtui.schedule.tasks import Task
from ldtui.schedule.window import Window
from ldtui.schedule.work import Report
from ldtui.support.clock import now
from ldtui.support.request_log import Failure, Request

_MOST_IDLE_RETURNS = 1_000


class Intake:
    def __init__(self, source: Source, window: Window, report: Report) -> None:
        self.documents: set[Document] = set()
        self.triples = self.triples_ahead = self.reused = 0
        self._failed_tasks: list[Task] = []
        self._source, self._window, self._report = source, window, report
        self._began = now()
        self._requests: set[Request] = set()
        self._returns: Counter[Task] = Counter()
        self._asked_by_then = 0
        self._searched: tuple[Sequence[Document], int] = (), 0

    def describe(self, task: Task) -> Description:
        if task in self._window.faults:
            return Description(failures=(self._window.faults[task],))
        description = self._source.recall(task.term, task.needs)
        if not description.whole and self._is_stuck(task):
            failure = Failure(plain_value(task.term), "internal error: its source is stuck")
            return description._replace(whole=True, failures=(failure,))
        return description

    def count(self, task: Task, description: Description) -> None:
        self._window.faults.pop(task, None)
        for document in (*description.documents, *self._newly_searched(description)):
            if document not in self.documents:
                self.documents.add(document)
                self.triples += len(document)
                request = self._source.request_for(document)
                if request is not None and request not in self._requests:
                    if document.pooled:  # Only an endpoint's reply is cut into many documents.
                        self._requests.add(request)
                    self.triples_ahead += request.ahead
                    earlier = request.started < self._began
                    self.reused += earlier or request.aside or not request.sent
        if not (description.whole and task.can_fail_the_run):
            return
        if not self._source.local:
            self._report.gaps.note(task.term, task.needs.steps_back, description)
        if description.failures:
            self._failed_tasks.append(task)
            self._report.dead_links.note(self._source, task, description, task.arrival())
            for failure in description.failures:
                self._report.fail(failure)

    def forget_failures(self) -> list[Task]:
        """Returns the tasks to try again."""
        self._source.forget_failures()
        self._report.failures = dict.fromkeys(self._report.lasting)
        self._report.dead_links.clear()
        failed, self._failed_tasks = self._failed_tasks, []
        return failed

    def _newly_searched(self, description: Description) -> Sequence[Document]:
        if not (searched := description.searched):
            return ()
        (last, counted), self._searched = self._searched, (searched, len(searched))
        return searched[counted:] if searched is last else searched

    def _is_stuck(self, task: Task) -> bool:
        """Whether it keeps coming back unfinished while nothing at all is asked for."""
        if self._asked_by_then != self._window.asked:
            self._asked_by_then = self._window.asked
            self._returns.clear()
        self._returns[task] += 1
        return self._returns[task] > _MOST_IDLE_RETURNS
