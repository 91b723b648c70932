"""Asks where to export the answers, and what to put in."""

from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from ldtui.output.formats import SUFFIXES
from ldtui.tui.dialogs.prompt import FilePrompt
from ldtui.tui.model.exporting import Selection, export
from ldtui.tui.model.many_paths import ManyPaths
from ldtui.tui.model.ordering import Order
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.picture_lines import count_of_paths


class ExportDialog(FilePrompt):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+n", "tick('n')", priority=True),
        Binding("ctrl+f", "tick('f')", priority=True),
        Binding("ctrl+e", "tick('e')", priority=True),
    ]

    def __init__(self, workspace: Workspace, selection: Selection, many: ManyPaths) -> None:
        assert workspace.watch is not None
        name = "answers.ttl" if workspace.watch.query.is_graph else "answers.csv"
        name = "paths.mmd" if many.showing else name
        hint = f"The ending picks the format: {' '.join(SUFFIXES)}"
        super().__init__("Export the answers", name, hint, Path, self._export)
        self._workspace = workspace
        self._selection = selection
        self._choices = {"n": "with labels: the names of the things"}
        if selection.filter_text:
            self._choices["f"] = f"only the filtered rows: /{selection.filter_text}"
        elif selection.order != Order():
            self._choices["f"] = f"sorted by {selection.order}"
        self._ties = many.all_shortest
        if many.of_answer and many.of_answer.total > 1:
            self._choices["e"] = f"every shortest path of this answer: {count_of_paths(many)}"
        self._ticked = {"n"} if many.showing else set()
        if many.showing == "answer" and self._ties:
            self._choices.setdefault("e", "only this answer")
            self._ticked.add("e")
        self._boxes = Static(self._boxes_text())

    def extras(self) -> list[Widget]:
        return [self._boxes]

    def action_tick(self, key: str) -> None:
        self._ticked ^= {key} & self._choices.keys()
        self._boxes.update(self._boxes_text())

    def _boxes_text(self) -> Content:
        boxes = (
            f"[{'x' if key in self._ticked else ' '}] ^{key} {text}"
            for key, text in self._choices.items()
        )
        return Content("\n".join(boxes))

    async def _export(self, path: Path) -> str:
        selection = self._selection if "f" in self._ticked else None
        ties = self._ties if "e" in self._ticked else None
        return await export(
            self._workspace, path, selection, ties, with_names="n" in self._ticked, report=self.note
        )
