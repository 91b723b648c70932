"""Messages on stderr, under a line of progress when that is a terminal."""

import os
import sys
from contextlib import suppress

from ldtui.support.text import printable


class Stderr:
    def __init__(self) -> None:
        self.visible = sys.stderr.isatty()
        self._shown = ""

    def show(self, text: str) -> None:
        if self.visible and text != self._shown:
            with suppress(OSError):
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                self._write(f"\r{printable(text)[: width - 1]}\x1b[K")
            self._shown = text

    def clear(self) -> None:
        if self._shown:
            self._write("\r\x1b[K")
            self._shown = ""

    def say(self, message: str) -> None:
        self.clear()
        self._write(f"ldtui: {printable(message)}\n")

    def _write(self, text: str) -> None:
        with suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()
