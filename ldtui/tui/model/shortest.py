"""From some routes between two nodes to a shortest path between them, whose ties can be counted."""

from dataclasses import replace

from ldtui.guide.budget import RequestBudget
from ldtui.query.automaton import compile_path
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query, SinglePath
from ldtui.query.scope import everything_in
from ldtui.query.selectors import SelectedPaths, Selector
from ldtui.schedule.events import Event
from ldtui.schedule.run import Run
from ldtui.search.results import Result
from ldtui.session import new_run
from ldtui.support.request_log import Request
from ldtui.tui.model.watch import Watch


def routes_pattern(query: Query) -> SelectedPaths | None:
    """The query's one selector, if that picks by length among the paths between two constants."""
    patterns = [part for part in everything_in(query.pattern) if isinstance(part, SelectedPaths)]
    if len(patterns) != 1 or query.dataset or patterns[0].selection.selector is Selector.CHEAPEST:
        return None
    has_ends = isinstance(patterns[0].subject, str) and isinstance(patterns[0].object, str)
    return patterns[0] if has_ends else None


async def search_for_shortest(watch: Watch, budget: RequestBudget) -> tuple[Run, Result | None]:
    """It has the run's limits, and finds most of what it needs in memory."""
    pattern, results = routes_pattern(watch.query), []
    assert pattern is not None
    start, path, target = pattern.subject, pattern.path, pattern.object
    assert isinstance(start, str)
    assert isinstance(target, str)
    assert not isinstance(path, Variable)
    single = SinglePath((start,), path, pattern.path_text, compile_path(path), target, "x", None)
    settings = replace(
        watch.run.progress().settings, algorithm="astar", plan="walk", provisional=False
    )

    def hear(event: Event) -> None:
        if isinstance(event, Request):
            budget.log(event)
        elif isinstance(event, Result):
            results.append(event)

    run = new_run(replace(watch.query, path=single), watch.source, settings, hear)
    run.start()
    try:
        await run.halted()
    finally:
        await run.close()
        for _ in range(run.progress().requests):
            budget.sent(counted=True)
    return run, next(iter(results), None)
