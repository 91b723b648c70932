"""The main screen. `frame.py` draws it, and each of the others carries out one group of keys."""

from ldtui.tui.bindings import bindings
from ldtui.tui.keys import EVERYWHERE, KEYS
from ldtui.tui.screen.filing import FilingKeys
from ldtui.tui.screen.guiding import GuideKeys


class MainScreen(FilingKeys, GuideKeys):
    BINDINGS = bindings(KEYS[EVERYWHERE])
