"""Lines of styled text, cut to the terminal's cells. Text is never read as markup."""

from typing import TypeAlias

from rich.cells import cell_len, chop_cells, set_cell_size

from ldtui.support.text import printable

Span: TypeAlias = tuple[str, str]
"""Text, and the role that the style sheet gives a look to; "" is plain."""
Line: TypeAlias = tuple[Span, ...]


def fit(text: str, width: int, *, keep_end: bool = True) -> str:
    """Exactly `width` cells. A name loses its end, and an IRI its middle."""
    if width <= 0:
        return ""
    if len(text) > 8 * width:
        text = text[: 4 * width] + text[-4 * width :]
    text = printable(text)
    if cell_len(text) <= width:
        return set_cell_size(text, width)
    if not keep_end or " " in text or text.startswith('"'):
        return set_cell_size(text, width - 1) + "…"
    head = (width - 1) // 4 if "/" in text else 0
    tail = set_cell_size(text[::-1], width - 1 - head)[::-1]
    return set_cell_size(f"{set_cell_size(text, head)}…{tail}", width)


def clipped(text: str, most: int) -> str:
    return fit(text, most).rstrip(" ")


def width_of(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def spread(left: Line, right: Line, width: int) -> Line:
    """`right` is dropped if both do not fit."""
    gap = width - width_of(left) - width_of(right)
    return (*left, (" " * gap, ""), *right) if gap > 0 else left


def wrapped(
    text: str, width: int, role: str = "", indent: int = 0, *, by_words: bool = True
) -> list[Line]:
    lines: list[Line] = []
    room = max(2, width - indent)
    for paragraph in text.split("\n"):
        rows = [""]
        for word in printable(paragraph).split(" ") if by_words else [printable(paragraph)]:
            if rows[-1] and cell_len(rows[-1] + word) > room:
                rows.append("")
            rows[-1:] = chop_cells(rows[-1] + word, room) or [""]
            rows[-1] += " "
        lines += [((" " * indent + row.rstrip(), role),) for row in rows]
    return lines


def short_url(url: str) -> str:
    return url.removeprefix("http://").removeprefix("https://")


def compact(number: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= max(size, 1e4):
            return (
                f"{number / size:.3g}{suffix}"
                if number < size * 999
                else f"{number // size:.0f}{suffix}"
            )
    return f"{number:,.0f}"
