"""The app in a real pseudo-terminal, 120 by 40, in true colour."""

import re
import time
from random import Random
from statistics import median, quantiles

from benchmarks.data import LONG_TAIL, serving
from benchmarks.harness import NO_LIMITS, command
from testbed.terminal import Terminal

ROWS = 100_000
_ESCAPES = re.compile(rb"\x1b\[[0-9;?<>]*[a-zA-Z]")


def _app(*arguments):
    return Terminal(*arguments, size=(120, 40), COLORTERM="truecolor")


def _watch(terminal, pattern, seconds=600):
    """Reads until the text that is written matches. It is cheaper than emulating the screen."""
    recent, deadline = b"", time.monotonic() + seconds
    while time.monotonic() < deadline:
        recent = recent[-300:] + terminal.read(1)
        if found := re.search(pattern, _ESCAPES.sub(b"", recent).decode(errors="ignore")):
            return found
    raise TimeoutError(pattern)


def keys(data):
    """key to repaint, with over 100,000 answers and log rows, and a search running flat out"""
    tree = ((f"<n{child // 3}>", "<x:p>", f"<n{child}>") for child in range(1, ROWS * 2))
    with (
        serving(data.write("tree", tree)) as url,
        _app(f"<{url}n0> <x:p>*", *NO_LIMITS, "--no-cache") as terminal,
    ):
        _watch(terminal, r"requests 10\d,\d{3}")
        waits, random = [], Random(0)
        for rank in range(2, 202):
            terminal.read_for(random.uniform(0.02, 0.1))
            began = time.monotonic()
            terminal.send("j")
            _watch(terminal, rf"› +{rank} ", 10)
            waits.append((time.monotonic() - began) * 1000)
        _watch(terminal, "RUNNING", 5)
    p95 = quantiles(waits, n=20)[-1]
    yield f"median {median(waits):.0f} ms, p95 {p95:.0f} ms (target: 50)", p95 < 50


def terminal(data):
    """first paint, and what is written to the terminal"""
    paints = []
    for _ in range(5):
        began = time.monotonic()
        with _app() as app:
            _watch(app, "READY")
            paints.append(time.monotonic() - began)
    yield f"first paint: {median(paints):.2f} s, the median of five (target: 1)", median(paints) < 1
    for label, flags in (("long-tailed latency", LONG_TAIL), ("no latency", ())):
        with (
            serving(data.file("coauthors"), *flags) as url,
            _app(data.query("coauthors", url), *NO_LIMITS, "--no-cache") as app,
        ):
            _watch(app, "RUNNING")
            rate = len(app.read_for(10)) / 10 / 1000
            yield f"during a run at {label}: {rate:.1f} KB/s (target: 30)", rate < 30
            app.send(" ")
            app.read_for(5)
            idle = len(app.read_for(3))
            yield f"paused after it: {idle} bytes in 3 s (target: 0)", idle == 0


def drawing(data):
    """`coauthors` unlimited at no latency, in the app and with `ldtui run`; the best of two"""
    headless, drawn = [], []
    with serving(data.file("coauthors")) as url:
        arguments = (data.query("coauthors", url), *NO_LIMITS, "--no-cache")
        for _ in range(2):
            headless.append(command(data, *arguments).stats["seconds"])
            with _app(*arguments) as app:
                _watch(app, "RUNNING")
                began = time.monotonic()
                _watch(app, "FINISHED")
                drawn.append(time.monotonic() - began)
    cost = min(drawn) / min(headless) - 1
    yield (
        f"{min(drawn):.1f} s against {min(headless):.1f} s: {cost:+.1%} (target: 15%)",
        cost <= 0.15,
    )
