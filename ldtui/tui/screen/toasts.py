"""Warnings, shown as one toast that always fits on the screen."""

from textual.geometry import Size

from ldtui.support.text import counted, printable
from ldtui.tui.cells import wrapped

_WIDEST, _FRAME = 76, 6
_KEPT_CLEAR = 5
"""The lines of the query, the status and the footer, and the toast's margin."""


def toast_text(warnings: list[str], size: Size) -> str:
    """The newest, and as many before it as leave half the screen clear. The help has them all."""
    width = min(_WIDEST, size.width) - _FRAME
    texts = [[line[0][0] for line in wrapped(printable(each), width)] for each in warnings[-20:]]
    lines, left_out = texts.pop(), len(warnings) - 1
    while texts and len(texts[-1]) + len(lines) + 3 <= size.height // 2:
        lines, left_out = [*texts.pop(), "", *lines], left_out - 1
    if len(lines) > (most := max(1, size.height - _KEPT_CLEAR - 2)):
        return "\n".join([*lines[:most], "… F1 shows the rest."])
    if left_out:
        lines += ["", f"F1 shows {counted(left_out, 'earlier notice')}."]
    return "\n".join(lines)
