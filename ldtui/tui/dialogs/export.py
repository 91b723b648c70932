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
from ldtui.tui.model.ordering import Order
from ldtui.tui.model.workspace import Workspace


class ExportDialog(FilePrompt):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+n", "tick('n')", priority=True),
        Binding("ctrl+f", "tick('f')", priority=True),
    ]

    def __init__(self, workspace: Workspace, selection: Selection) -> None:
        assert workspace.watch is not None
        name = "answers.ttl" if workspace.watch.query.is_graph else "answers.csv"
        hint = f"The ending picks the format: {' '.join(SUFFIXES)}"
        super().__init__("Export the answers", name, hint, Path, self._export)
        self._workspace = workspace
        self._selection = selection
        self._choices = {"n": "with labels: the names of the things"}
        if selection.filter_text:
            self._choices["f"] = f"only the filtered rows: /{selection.filter_text}"
        elif selection.order != Order():
            self._choices["f"] = f"sorted by {selection.order}"
        self._ticked: set[str] = set()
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
        return await export(
            self._workspace, path, selection, with_names="n" in self._ticked, report=self.note
        )
