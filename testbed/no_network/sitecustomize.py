"""Refuses every connection and name lookup beyond loopback, in the tests and their children."""

import sys


def _refuse_outside(event, arguments):
    if event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in (None, "127.0.0.1", "::1", "localhost"):
        raise RuntimeError(f"the tests may not reach {host}")


sys.addaudithook(_refuse_outside)
