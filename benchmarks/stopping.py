"""How soon a costly query can be stopped. All the data is made up."""

import asyncio
import itertools
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.data import ROOT, serving
from ldtui import LdtuiError, Search
from testbed.oxigraph import installed

MAX_TIME = 1
GIVE_UP_AFTER = 8
_CHECKOUT = Path(__file__).parents[1]
_HOSTILE = '"^(?=a)(a|aa)+$"'
_PAIRS = "{ ?a :v ?b . ?c :v ?d }"
_CROSS = "?node :n ?b, ?c, ?d, ?e FILTER(?b + ?c + ?d + ?e < 0)"


def _each(template, count, between=" "):
    return between.join(template.format(n, n + 1) for n in range(count))


def _doubling(first, doubled):
    return f"SELECT (BOUND(?v60) AS ?b) {{ BIND({first} AS ?v0) {_each(doubled, 60)} }}"


def _local_cases():
    terms = _each("?v = -{1}", 5_000, " || ")
    return {
        "a regex that backtracks": f"SELECT * {{ ?s :t ?t FILTER(REGEX(?t, {_HOSTILE})) }}",
        "the same in [ASK]": f":s :t[ASK {{ FILTER(REGEX(?node, {_HOSTILE})) }}]",
        "a regex that is slow on each row": "SELECT * { ?s :v ?v FILTER(REGEX("
        f'CONCAT("{"a" * 26}!", STR(?v)), {_HOSTILE})) }}',
        "a regex of nested counts": 'ASK { FILTER(REGEX("a", "((a{999}){999}){99}")) }',
        "a UNION of 800": f"SELECT * {{ {_each('{{ :s :no{0} ?x }}', 800, ' UNION ')} }}",
        "a chain of 800": f"SELECT * {{ :s :p ?x0 . {_each('?x{0} :no ?x{1} .', 800)} }}",
        "a chain of 5,000": f"SELECT * {{ :s :p ?x0 . {_each('?x{0} :self ?x{1} .', 4_999)} }}",
        "a star of 5,000": f"SELECT * {{ {_each('?s :no{0} ?x{0} .', 5_000)} }}",
        "249 OPTIONALs": f"SELECT * {{ ?s :v ?v {_each('OPTIONAL {{ ?s :v ?x{0} }}', 249)} }}",
        "EXISTS, 20 deep": "SELECT * { "
        + _each("?x{0} :v ?v{0} FILTER NOT EXISTS {{ ?x{1} :v ?w FILTER(?w != ?v{0})", 20)
        + " }" * 21,
        "subqueries, 20 deep": f"SELECT * {'{ ?a :v ?b { SELECT * ' * 20}{_PAIRS}{' } }' * 20}",
        "a FILTER of 5,000 terms": f"SELECT * {{ ?s :v ?v FILTER({terms}) }}",
        "the same on one path": f":hub :n ?v FILTER({terms})",
        "IN with 100,000": f"SELECT * {{ ?s :v ?v FILTER(?v IN ({_each('-{1}', 10**5, ',')})) }}",
        "VALUES of 100,000": _many_starts("?s ?o"),
        "the same on one path's start": _many_starts("?o"),
        "a sort of 25 million rows": f"SELECT * {_PAIRS} ORDER BY ?d",
        "25 million groups": f"SELECT (COUNT(*) AS ?n) {_PAIRS} GROUP BY ?a ?c",
        "DISTINCT on 25 million": f"SELECT (COUNT(*) AS ?n) {{ SELECT DISTINCT * {_PAIRS} }}",
        "a cross product in [ASK]": f":s :p[ASK {{ {_CROSS} }}]",
        "a cross product in [ACT]": f":s :p[ACT {{ SELECT ?b {{ {_CROSS} }} }}]",
        "a huge [ASK] on 5,000 nodes": ":hub :has[ASK { ?node :v ?v FILTER("
        + _each("?v * ?v = -{1}", 270, " || ")
        + ") }]",
        "a path of 2,000 steps": ":hub (:has|^:has){0,999}/:no",
        "a string that doubles": _doubling('"ab"', "BIND(CONCAT(?v{0}, ?v{0}) AS ?v{1})"),
        "a REPLACE that doubles": _doubling('"ab"', 'BIND(REPLACE(?v{0}, ".", "$0$0") AS ?v{1})'),
        "a number that squares": _doubling("99", "BIND(?v{0} * ?v{0} AS ?v{1})"),
    }


def _many_starts(columns):
    return f"SELECT {columns} {{ VALUES ?s {{ {_each(':absent{0}', 100_000)} }} ?s :p ?o }}"


def _triples():
    s, hub, p, t, v, n, has, same = (
        f"<{ROOT}{name}>" for name in ("s", "hub", "p", "t", "v", "n", "has", "self")
    )
    yield from ((s, t, f'"{"a" * 60}!"'), (s, p, hub), (hub, same, hub))
    yield from ((hub, n, number) for number in range(300))
    for number in range(5_000):
        yield from ((f"<{ROOT}m{number}>", v, number), (hub, has, f"<{ROOT}m{number}>"))


def stopping(data):
    """seconds by which --max-time and Ctrl-C are late, and the longest stall (target: under 1)"""
    file = data.write("stopping", _triples())
    start_up = min(_late(data, ":s :p", ["--data", file], 0) for _ in range(3))
    for name, query in _local_cases().items():
        yield _measure(data, name, query, start_up, ["--data", file], {"data": str(file)})
    with serving(data.write("stopping-web", [("<s>", "<p>", "<hub>")])) as url:
        flags, options = ["--mirror", f"{ROOT}={url}", "--no-cache"], {"mirrors": {ROOT: url}}
        for name, columns in ("VALUES of 100,000", "?s ?o"), ("the same on one path's start", "?o"):
            query = _many_starts(columns)
            yield _measure(data, f"on the Web, {name}", query, start_up, flags, options)


def _measure(data, name, query, start_up, flags, options):
    """`start_up` is the time of a whole command with a trivial query."""
    limit = _late(data, query, [*flags, "--max-time", MAX_TIME], start_up + MAX_TIME)
    key = max(_late(data, query, flags, start_up + wait, signal.SIGINT) for wait in (0.1, 2))
    stall, ending = _stall_in_a_child(data, options)
    figures = (
        f"{label} {seconds:.2f}" if seconds < GIVE_UP_AFTER else f"{label} over {GIVE_UP_AFTER}"
        for label, seconds in (("--max-time", limit), ("Ctrl-C", key), ("stall", stall))
    )
    return f"{name}: {', '.join(figures)}; {ending}", max(limit, key, stall) < 1


def _late(data, query, flags, due, send=None):
    """By how many seconds the command outlives the moment `due`, when it is sent a signal."""
    (data.scratch / "stopping.rq").write_text(f"PREFIX : <{ROOT}> {query}")
    command = [installed("ldtui"), "run", data.scratch / "stopping.rq", "--max-answers=0", *flags]
    due += time.monotonic()
    with _child(command, subprocess.DEVNULL) as process:
        with suppress(subprocess.TimeoutExpired):
            process.wait(due - time.monotonic())
        if send:
            process.send_signal(send)
        with suppress(subprocess.TimeoutExpired):
            process.wait(GIVE_UP_AFTER)
        process.kill()
        return max(0, time.monotonic() - due)


def _child(command, stdout):
    return subprocess.Popen(
        list(map(str, command)),
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        cwd=_CHECKOUT,
        env={**os.environ, "PYTHONPATH": str(_CHECKOUT / "testbed" / "no_network")},
        # A shell makes its background jobs ignore Ctrl-C, and a child would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def _stall_in_a_child(data, options):
    """A process of its own can be killed if its loop never comes back."""
    command = [sys.executable, "-m", __name__, data.scratch / "stopping.rq", json.dumps(options)]
    with _child(command, subprocess.PIPE) as process:
        try:
            return json.loads(process.communicate(timeout=2 * GIVE_UP_AFTER)[0])
        except (subprocess.TimeoutExpired, ValueError):
            process.kill()
            return GIVE_UP_AFTER, "it crashed or was killed"


async def _longest_stall(query, options):
    """The longest that a key would wait, from parsing to advice, and how the run ended."""
    ticks = [time.monotonic()]

    async def tick():
        while True:
            await asyncio.sleep(0.005)
            ticks.append(time.monotonic())

    ticking = asyncio.create_task(tick())
    try:
        async with Search(query, max_time=3 * MAX_TIME, max_answers=0, **options) as search:
            async for _ in search:
                await asyncio.sleep(0)
            ending = f"stopped: {search.summary.stopped}"
    except LdtuiError as error:
        ending = f"refused: {str(error)[:70]}"
    ticking.cancel()
    ticks.append(time.monotonic())
    return max(later - earlier for earlier, later in itertools.pairwise(ticks)), ending


if __name__ == "__main__":
    text, given = Path(sys.argv[1]).read_text(), json.loads(sys.argv[2])
    print(json.dumps(asyncio.run(_longest_stall(text, given))))
