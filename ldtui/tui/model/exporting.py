"""Writes a run's answers to a file, with their names and through the filter if that is wanted."""

import asyncio
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from ldtui.guide.labels import fetch_labels
from ldtui.output.formats import format_for, is_nonstandard, writer_for
from ldtui.output.safe_file import write_safely
from ldtui.rdf.terms import Term
from ldtui.search.results import Result
from ldtui.support.background import maybe_in_background
from ldtui.support.text import counted
from ldtui.tui.model.ordering import Order
from ldtui.tui.model.views import ListView
from ldtui.tui.model.workspace import Workspace


class Selection(NamedTuple):
    filter_text: str
    order: Order


async def export(
    workspace: Workspace,
    path: Path,
    selection: Selection | None,
    *,
    with_names: bool,
    report: Callable[[str], None],
) -> str:
    """Returns what to tell the user. Raises LdtuiError."""
    watch, naming = workspace.watch, workspace.naming
    assert watch is not None
    labels: dict[Term, str] = {}
    settings, whole = watch.run.progress().settings, watch.is_whole
    writer = writer_for(format_for(path), watch.query, settings, labels if with_names else None)
    results: list[Result] = list(watch.answers)
    unread: set[Term] = set()

    async def name(terms: Iterable[Term]) -> None:
        wanted = [term for term in dict.fromkeys(terms) if not naming.label(term)]
        await fetch_labels(
            watch.source,
            wanted,
            workspace.lookups.budget(settings.parallel),
            lambda done, total: report(f"Fetching names: {done:,}/{total:,}"),
        )
        unread.update(term for term in wanted if naming.label_state(term) != "settled")

    if selection is not None:
        view = await _listed(results, workspace, selection)
        if view.unnamed and workspace.fetches_labels:
            await name(term for result, _ in view.unnamed for term in view.deciding(result))
            view = await _listed(results, workspace, selection)
        unread.update(term for result, _ in view.unnamed for term in view.deciding(result))
        results = [row.result for row in view.rows if row.result]
    if with_names:
        terms = dict.fromkeys(term for result in results for term in writer.terms_in(result))
        await name(terms)
        labels.update((term, label) for term in terms if (label := naming.label(term)))
    report("Writing…")
    await maybe_in_background(
        True, lambda: write_safely(path, writer.whole(results, finished=whole))
    )
    caveats = [f"{counted(len(unread), 'name')} unread"] if unread else []
    caveats += [] if whole or watch.is_at_its_limit else ["the run is incomplete"]
    if is_nonstandard(format_for(path), watch.query):
        caveats.append("--standard gives SPARQL's own result")
    noun = "answer" if watch.columns is None else "row"
    return f"Wrote {counted(len(results), noun)}{''.join(f' ({c})' for c in caveats)} to {path}"


async def _listed(results: list[Result], workspace: Workspace, selection: Selection) -> ListView:
    view = ListView(results, workspace.naming, *selection)
    while view.behind:
        view.catch_up()
        await asyncio.sleep(0)
    return view
