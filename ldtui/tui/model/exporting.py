"""Writes a run's answers to a file, with their names and through the filter if that is wanted."""

import asyncio
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ldtui.guide.labels import fetch_labels
from ldtui.output.formats import (
    GRAPH_FORMATS,
    PATH_FORMATS,
    format_for,
    is_nonstandard,
    mark_provisional,
    writer_for,
)
from ldtui.output.safe_file import write_safely
from ldtui.rdf.terms import Term
from ldtui.search.results import Result
from ldtui.support.background import maybe_in_background
from ldtui.support.errors import LdtuiError
from ldtui.support.text import counted
from ldtui.tui.model.many_paths import AllShortest
from ldtui.tui.model.ordering import Order
from ldtui.tui.model.views import ListView
from ldtui.tui.model.workspace import Workspace

_MOST_LISTED = 10_000
"""Of one answer's paths, in a format that has each on its own. They may be billions."""


class Selection(NamedTuple):
    filter_text: str
    order: Order


async def export(
    workspace: Workspace,
    path: Path,
    selection: Selection | None,
    ties: AllShortest | None,
    *,
    with_names: bool,
    report: Callable[[str], None],
) -> str:
    """With `ties`, it writes just those paths. Returns what to tell the user. Raises LdtuiError."""
    watch, naming = workspace.watch, workspace.naming
    assert watch is not None
    labels: dict[Term, str] = {}
    settings, whole = watch.run.progress().settings, watch.is_whole
    results: list[Result] = list(watch.shown)
    offer = watch.provisional if ties is None else None
    format_name, query = format_for(path), ties.query if ties else watch.query
    if ties is not None:
        most = 0 if format_name in GRAPH_FORMATS else _MOST_LISTED
        settings = replace(settings, paths="all-shortest", max_paths=most)
        results, selection = [ties.answer], None
    given = labels if with_names else None
    writer = writer_for(format_name, query, settings, given, blank_words=naming.in_words)
    if offer:
        mark_provisional(format_name, query, writer)
    is_pathless = results and not any(result.ends or result.witnesses() for result in results)
    if format_name in PATH_FORMATS and not watch.query.is_graph and is_pathless:
        raise LdtuiError(f"{format_name} holds paths, and these rows came with none")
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

    def pieces() -> Iterable[str]:
        if offer is None:
            return writer.whole(results, finished=whole)
        marked = offer._replace(results=tuple(results))
        return writer.head(), writer.provisional(marked), writer.tail(finished=False)

    await maybe_in_background(True, lambda: write_safely(path, pieces()))
    caveats = [f"{counted(len(unread), 'name')} unread"] if unread else []
    caveats += [] if whole or watch.is_at_its_limit else ["the run is incomplete"]
    caveats += ["it may have more paths"] if ties and not ties.complete else []
    if writer.left_out:
        caveats.append(f"at most {settings.max_paths:,} paths of each")
    if is_nonstandard(format_name, query):
        caveats.append("--standard gives SPARQL's own result")
    noun = "provisional " * bool(offer) + ("answer" if query.path else "row")
    return f"Wrote {counted(len(results), noun)}{''.join(f' ({c})' for c in caveats)} to {path}"


async def _listed(results: list[Result], workspace: Workspace, selection: Selection) -> ListView:
    view = ListView(results, workspace.naming, *selection)
    while view.behind:
        view.catch_up()
        await asyncio.sleep(0)
    return view
