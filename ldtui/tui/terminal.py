"""What a modest terminal is sent in place of Unicode and of true colour."""

import os
import sys
import unicodedata
from colorsys import rgb_to_hsv
from functools import lru_cache

from rich.cells import cell_len
from rich.color import Color as RichColor
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter

_STAND_INS = {
    symbol: plain
    for symbols, plain in {
        "─–—": "-",
        "━═": "=",
        "│╎▏▕▎▊": "|",
        "┃█": "#",
        "╭╮╰╯┌┐└┘├┤┬┴┼┏┓┗┛✓": "+",
        "›→▸»": ">",
        "‹←«◀": "<",
        "↑▴": "^",
        "↓▾": "v",
        "●•": "*",
        "○": "o",
        "✗×": "x",
        "…": "~",
        "░·": ".",
        "▔▁▂▃▄▅▆▇▀▌▐": " ",
        "‘’": "'",
        "“”": '"',
    }.items()
    for symbol in symbols
}
_RED, _GREEN, _YELLOW, _BLUE, _MAGENTA, _CYAN = range(1, 7)
_HUES = ((18, _RED), (75, _YELLOW), (165, _GREEN), (195, _CYAN), (260, _BLUE), (325, _MAGENTA))
_BRIGHT = 8


def has_unicode() -> bool:
    """With no locale named at all, as in many containers, the terminal is taken to be modern."""
    names = [os.environ.get(name) for name in ("LC_ALL", "LC_CTYPE", "LANG")]
    if sys.flags.utf8_mode and names[1] in ("C.UTF-8", "C.utf8", "UTF-8"):
        # Python itself sets LC_CTYPE when it starts in the C locale.
        names[1] = None
    return "utf" in next(filter(None, names), "utf").lower()


def has_braille() -> bool:
    return has_unicode() and not os.environ.get("TERM", "").startswith(("linux", "vt"))


def infinity() -> str:
    return "∞" if has_unicode() else "inf"


class AsciiOnly(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            each if each.text.isascii() else each._replace(text="".join(map(_ascii, each.text)))
            for each in segments
        ]


@lru_cache(4096)
def _ascii(character: str) -> str:
    """It takes as many cells as the character."""
    plain = _STAND_INS.get(character) or unicodedata.normalize("NFKD", character)[0]
    width = cell_len(character)
    return (plain if plain.isascii() else "?").ljust(width, "?")[:width]


class SixteenColours(LineFilter):
    """Picks by hue. The nearest colour to a theme's soft red or green would be a grey."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [each._replace(style=each.style and _by_hue(each.style)) for each in segments]


@lru_cache(1024)
def _by_hue(style: Style) -> Style:
    if style.color is None or style.color.triplet is None:
        return style
    hue, saturation, value = rgb_to_hsv(*style.color.triplet.normalized)
    if saturation < 0.25:
        return style
    number = next((number for end, number in _HUES if hue * 360 < end), _RED)
    return style + Style(color=RichColor.from_ansi(number + _BRIGHT * (value > 0.7)))
