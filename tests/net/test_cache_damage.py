import json
import random
import sqlite3
import time
from contextlib import closing
from email.utils import formatdate

import pytest

from ldtui.net.cache import Cache, cache_size, clear_cache
from ldtui.net.messages import Response
from ldtui.user.folders import cache_folder
from testbed.publisher import turtle
from testbed.running import search

PAGE = 4096
FRESH = {"cache-control": "max-age=600"}
BODIES = {f"k{n}": bytes([65 + n]) * (300 if n % 3 else 9_000) for n in range(24)}


def visit(folder):
    """Reads each response and stores those that are missing, as a run does. Returns these."""
    notices, missing = [], []
    with closing(Cache(folder, 2**24, notices.append)) as cache:
        for key, body in BODIES.items():
            if stored := cache.get(key, ""):
                assert stored == (Response("", 200, FRESH, body), True)
            else:
                missing.append(key)
                cache.put(key, Response("", 200, FRESH, body))
    assert not any("not being used" in notice for notice in notices)
    return missing


def overwrite(folder, page, filling=bytes(PAGE)):
    with (folder / "http.sqlite").open("r+b") as file:
        file.seek(page * PAGE)
        file.write(filling)


@pytest.fixture
def whole(tmp_path):
    visit(tmp_path)
    return (tmp_path / "http.sqlite").read_bytes()


@pytest.mark.parametrize("filling", [bytes(PAGE), random.Random(1).randbytes(PAGE)], ids=["0", "?"])
def test_whichever_page_is_lost_one_run_mends_the_cache(tmp_path, whole, filling):
    lost = []
    for page in range(len(whole) // PAGE):
        (tmp_path / "http.sqlite").write_bytes(whole)
        overwrite(tmp_path, page, filling)
        lost.append(len(visit(tmp_path)))
        assert visit(tmp_path) == [], page
    assert sorted(lost)[len(lost) // 2] == 1


def test_a_damaged_cache_can_be_cleared(tmp_path, whole):
    for first in range(6):
        (tmp_path / "http.sqlite").write_bytes(whole)
        overwrite(tmp_path, first, bytes(4 * PAGE))
        clear_cache(tmp_path)
        assert cache_size(tmp_path) <= 8 * PAGE
        assert (visit(tmp_path), visit(tmp_path)) == (list(BODIES), [])


def test_clearing_does_not_cut_off_a_running_process(tmp_path, whole):
    with closing(Cache(tmp_path, 2**24, pytest.fail)) as cache:
        assert cache.get("k1", "")
        clear_cache(tmp_path)
        assert cache.get("k1", "") is None
        cache.put("k2", Response("", 200, FRESH, BODIES["k2"]))
    assert visit(tmp_path) == [key for key in BODIES if key != "k2"]


def test_rows_with_no_checksum_are_read_and_aged_by_their_date(tmp_path, whole):
    old = {**FRESH, "date": formatdate(time.time() - 7200, usegmt=True)}
    with closing(sqlite3.connect(tmp_path / "http.sqlite")) as database, database:
        for key, headers in (("k1", FRESH), ("k2", old)):
            row = (json.dumps(headers), key)
            database.execute("UPDATE responses SET headers = ? WHERE key = ?", row)
    with closing(Cache(tmp_path, 2**24, pytest.fail)) as cache:
        assert [cache.get(key, "").fresh for key in ("k1", "k2")] == [True, False]


async def test_a_run_says_that_it_mended_the_cache(site):
    site.pages["/a"] = turtle("<a> :p <b> .", Cache_Control="max-age=600")
    await search(site.query("<a> :p"), cache=True)
    overwrite(cache_folder(), 2, bytes(2 * PAGE))
    mending, after = [await search(site.query("<a> :p"), cache=True) for _ in range(2)]
    assert (mending.names, after.names, after.summary.requests) == (["b"], ["b"], 0)
    assert ["was damaged" in notice for notice in mending.notices] == [True]
    assert after.notices == []
