import os
import sqlite3
import subprocess
import time
from contextlib import closing
from email.utils import formatdate

import pytest

from ldtui.net.cache import cache_size
from ldtui.user.folders import cache_folder
from testbed.oxigraph import installed
from testbed.publisher import in_turn, redirect, reply, turtle
from testbed.running import jsonl, ldtui, search, until

DATA = "<a> :p <b> ."
HOURS_AGO = formatdate(time.time() - 7200, usegmt=True)


@pytest.mark.parametrize(
    ("headers", "second_requests"),
    [
        ({"Cache_Control": "max-age=600"}, 0),
        ({"Expires": formatdate(2**32, usegmt=True)}, 0),
        ({"Last_Modified": formatdate(0, usegmt=True)}, 0),
        ({"Cache_Control": "max-age=600", "Age": "601"}, 1),
        ({"Cache_Control": "max-age=600", "Age": "601, 5"}, 1),
        ({"Cache_Control": "max-age=3600", "Date": HOURS_AGO}, 1),
        ({"Cache_Control": "max-age=3600", "Date": HOURS_AGO, "Age": "0"}, 1),
        ({"Cache_Control": "max-age=36000", "Date": HOURS_AGO}, 0),
        ({"Expires": formatdate(time.time() - 3600, usegmt=True), "Date": HOURS_AGO}, 1),
        ({"Cache_Control": "max-age=600", "Date": formatdate(2**32, usegmt=True)}, 0),
        ({"Cache_Control": "max-age=600", "Date": "yesterday"}, 0),
        ({"Cache_Control": "max-age=600, no-store"}, 1),
        ({"Cache_Control": "no-cache, max-age=600"}, 1),
        ({"Cache_Control": "max-age=600", "Vary": "*"}, 1),
        ({"Expires": "0"}, 1),
        ({}, 1),
    ],
)
async def test_freshness(site, headers, second_requests):
    site.pages["/a"] = turtle(DATA, **headers)
    await search(site.query("<a> :p"), cache=True)
    again = await search(site.query("<a> :p"), cache=True)
    assert (again.names, again.summary.requests) == (["b"], second_requests)


async def test_a_stale_response_is_revalidated(site):
    stale = turtle(DATA, ETag='"1"', Cache_Control="no-cache")
    site.pages["/a"] = in_turn(stale, reply(status=304, Cache_Control="max-age=600"))
    outcomes = [await search(site.query("<a> :p"), cache=True) for _ in range(3)]
    assert [(each.names, each.summary.requests) for each in outcomes] == [
        (["b"], 1),
        (["b"], 1),
        (["b"], 0),
    ]
    assert site.log[-1].headers["If-None-Match"] == '"1"'


async def test_offline_uses_what_is_stale_and_sends_nothing(site):
    site.pages = {"/a": redirect("/doc"), "/doc": turtle(DATA)}
    await search(site.query("<a> :p"), cache=True)
    site.log.clear()
    outcome = await search(site.query("<a> :p+"), offline=True)
    assert (outcome.names, outcome.reasons) == (["b"], ["offline, and not in the cache"])
    assert site.log == []


def test_no_cache_and_clearing(site):
    site.pages["/a"] = turtle(DATA, Cache_Control="max-age=600")
    query = site.query("<a> :p")
    for arguments in (
        ["run", query],
        ["run", query],
        ["run", query, "--no-cache"],
        ["cache", "clear"],
        ["run", query],
    ):
        assert ldtui(*arguments).returncode == 0
    assert len(site.hits) == 3


async def test_the_size_is_bounded(site):
    for i in range(40):
        padding = os.urandom(50_000).hex()
        site.pages[f"/n{i}"] = turtle(
            f"<n{i}> :p <n{i + 1}> . # {padding}", Cache_Control="max-age=600"
        )
    await search(site.query("<n0> :p{40}"), cache=True, cache_megabytes=1)
    assert 2**19 < cache_size(cache_folder()) < 1.1 * 2**20
    assert (await search(site.query("<n39> :p"), cache=True)).summary.requests == 0


async def test_it_survives_a_kill_and_two_processes(site):
    site.publish("".join(f"<n{i}> :p <n{i + 1}> ." for i in range(300)))
    site.delay = lambda path: 0.002
    gate = site.hold("/n250")
    command = [installed("ldtui"), "run", site.query("<n0> :p+")]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    killed, survivor = subprocess.Popen(command, **pipes), subprocess.Popen(command, **pipes)
    await until(lambda: site.hits.count("/n240") == 2)
    killed.kill()
    killed.communicate()
    gate.set()
    output, messages = survivor.communicate()
    assert (len(jsonl(output)), "cache" in messages) == (300, False)
    assert len((await search(site.query("<n0> :p+"), offline=True)).answers) == 300


async def test_a_damaged_cache_is_replaced(site):
    cache_folder().mkdir(parents=True)
    (cache_folder() / "http.sqlite").write_bytes(b"not a database" * 100)
    site.pages["/a"] = turtle(DATA)
    await search(site.query("<a> :p"), cache=True)
    assert (await search(site.query("<a> :p"), offline=True)).names == ["b"]


async def test_a_later_format_is_left_untouched(site):
    cache_folder().mkdir(parents=True)
    path = cache_folder() / "http.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    site.pages["/a"] = turtle(DATA)
    outcome = await search(site.query("<a> :p"), cache=True)
    assert (outcome.names, path.read_bytes()) == (["b"], before)
    assert "a later ldtui wrote it" in outcome.notices[0]
