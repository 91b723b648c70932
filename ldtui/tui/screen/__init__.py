"""The main screen. `frame.py` draws it, and each of the others carries out one group of keys."""

from ldtui.tui.keys import EVERYWHERE, KEYS, bindings
from ldtui.tui.screen.filing import FilingKeys


class MainScreen(FilingKeys):
    BINDINGS = bindings(KEYS[EVERYWHERE])
