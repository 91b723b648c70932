"""Warnings, shown as one toast that always fits on the screen."""

from textual.geometry import Size

from ldtui.support.notices import importance
from ldtui.support.text import counted, printable
from ldtui.tui.cells import wrapped
from ldtui.tui.keys import key_for

_WIDEST, _FRAME = 76, 6
_KEPT_CLEAR = 5
"""The lines of the query, the status and the footer, and the toast's margin."""


def toast_text(warnings: list[str], size: Size) -> str:
    """The most important, and as many more as leave half the screen clear. The help has all."""
    width, help_key = min(_WIDEST, size.width) - _FRAME, key_for("help", typing=True)
    lines: list[str] = []
    left_out, newest_first = len(warnings), warnings[::-1]
    for text in sorted(newest_first, key=importance):
        own = [line[0][0] for line in wrapped(printable(text), width)]
        if lines and len(lines) + len(own) + 3 > size.height // 2:
            break
        lines, left_out = [*lines, *[""] * bool(lines), *own], left_out - 1
    if len(lines) > (most := max(1, size.height - _KEPT_CLEAR - 2)):
        return "\n".join([*lines[:most], f"… {help_key} shows the rest."])
    if left_out:
        lines += ["", f"{help_key} shows {counted(left_out, 'more notice')}."]
    return "\n".join(lines)
