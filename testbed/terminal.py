"""Runs the installed command in a real pseudo-terminal."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
import time

import pyte

from testbed.oxigraph import installed


class Terminal:
    def __init__(self, *arguments, size=(80, 24), **environment):
        self.output = b""
        self._screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self._screen)
        self._shown = 0
        self._master, slave = pty.openpty()
        self._set_size(size)
        self._modes = termios.tcgetattr(self._master)
        inherited = {
            k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES", "COLORTERM")
        }
        self.process = subprocess.Popen(
            [installed("ldtui"), *map(str, arguments)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env={**inherited, "TERM": "xterm-256color", **environment},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    @property
    def text(self):
        # pyte takes the keyboard protocol's codes for text.
        fresh = self.output[self._shown :].replace(b"\x1b[<u", b"")
        self._stream.feed(fresh)
        self._shown = len(self.output)
        return "\n".join(self._screen.display)

    @property
    def modes_restored(self):
        return termios.tcgetattr(self._master) == self._modes

    def send(self, keys):
        os.write(self._master, keys.encode())

    def read(self, seconds):
        """What comes next, or nothing if nothing comes in time."""
        if not select.select([self._master], [], [], seconds)[0]:
            return b""
        try:
            chunk = os.read(self._master, 1 << 16)
        except OSError:
            return b""
        self.output += chunk
        return chunk

    def read_for(self, seconds):
        before, deadline = len(self.output), time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.read(left)
        return self.output[before:]

    def wait_for(self, text, seconds=30):
        deadline = time.monotonic() + seconds
        while text not in self.text:
            assert time.monotonic() < deadline, f"{text!r} is not on the screen:\n{self.text}"
            self.read(0.05)

    def wait_for_exit(self):
        deadline = time.monotonic() + 30
        while self.read(0.05) or self.process.poll() is None:
            assert time.monotonic() < deadline, "it is still running"
        return self.process.returncode

    def resize(self, columns, rows):
        self._screen.resize(rows, columns)
        self._set_size((columns, rows))

    def hang_up(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None

    def _set_size(self, size):
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
