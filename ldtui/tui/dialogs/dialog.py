"""What every dialog has in common."""

from typing import ClassVar, TypeVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget

T = TypeVar("T")
W = TypeVar("W", bound=Widget)


class Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)")]


def framed(widget: W, title: str, keys: str) -> W:
    widget.add_class("dialog")
    widget.border_title, widget.border_subtitle = Content(title), Content(keys)
    return widget
