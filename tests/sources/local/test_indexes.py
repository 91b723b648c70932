"""The life of an index: reuse, kills, other processes, damage, a full disk and `ldtui cache`."""

import errno
import os
import resource
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from ldtui import LdtuiError
from ldtui.cli.cache import command as cache_command
from ldtui.sources.local import index_writer, opening
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.index_reader import IndexedDocument
from ldtui.sources.local.indexes import Indexes
from ldtui.user.folders import cache_folder

pytestmark = pytest.mark.usefixtures("all_is_large")

FILE, BASE = Path("a.ttl"), "http://d.example/"
STALLED_BUILD = """
import sys, pathlib
from ldtui.sources.local.indexes import Indexes
from ldtui.user.folders import cache_folder
from ldtui.sources.local.bundles import ReadOptions, bundles_of
def report(path, doing, share):
    if share > 0.5:
        print(flush=True)
        sys.stdin.read()
[bundle] = bundles_of([pathlib.Path("a.ttl")])
Indexes(cache_folder()).built(bundle, ReadOptions("http://d.example/"), "f1", report)
"""


@pytest.fixture(autouse=True)
def file(own_home):
    FILE.write_text("<x:a> <x:p> <x:b> .\n")


def opened(base=BASE, report=None):
    """The objects of the file's triples, and whether it had to be indexed."""
    shares = []
    report = report or (lambda path, doing, share: shares.append(share))
    data = LocalData.from_files([FILE], base, cache_folder(), report)
    return [triple[2] for triple, _ in data.match(None, None, None)], bool(shares)


def states():
    return [entry.state for entry in Indexes(cache_folder()).entries()]


def cache(*arguments):
    return CliRunner().invoke(cache_command, arguments, catch_exceptions=False).output


def test_an_index_is_reused_until_the_file_changes():
    assert [opened(), opened()] == [(["<x:b>"], True), (["<x:b>"], False)]
    before = FILE.stat()
    FILE.write_text("<x:a> <x:p> <x:c> .\n")
    while FILE.stat().st_ctime_ns == before.st_ctime_ns:
        FILE.touch()
    os.utime(FILE, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert states() == ["outdated"]
    assert (opened(), states()) == ((["<x:c>"], True), ["ready"])


def test_only_relative_iris_need_an_index_for_each_base():
    assert [opened(base)[1] for base in (BASE, "x:/", None)] == [True, False, False]
    FILE.write_text("<x:a> <x:p> <b> .\n")
    assert [opened(base) for base in (BASE, "x:/", BASE)] == [
        ([f"<{BASE}b>"], True),
        (["<x:/b>"], True),
        ([f"<{BASE}b>"], False),
    ]
    assert states() == ["ready", "ready"]


@pytest.mark.parametrize("killed", [False, True])
def test_a_second_process_waits_for_the_first_and_takes_over_if_that_is_killed(killed):
    command = [sys.executable, "-c", STALLED_BUILD]
    waiting, shares = threading.Event(), []

    def report(path, doing, share):
        shares.append(share)
        waiting.set()

    with (
        ThreadPoolExecutor() as threads,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first,
    ):
        first.stdout.readline()
        assert "an unfinished index" in cache("clear")
        second = threads.submit(opened, report=report)
        assert waiting.wait(20) and shares == [None]
        if killed:
            first.kill()
        first.communicate()
        assert second.result(20)[0] == ["<x:b>"]
    assert (shares[-1], states()) == (1 if killed else None, ["ready"])


def test_an_index_that_is_cut_short_or_of_another_version_is_built_again():
    opened()
    [path] = (cache_folder() / "indexes").iterdir()
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    assert "of another version" in cache()
    assert opened() == (["<x:b>"], True)
    for size in (path.stat().st_size // 2, 7, 0):
        os.truncate(path, size)
        assert opened() == (["<x:b>"], True)


def test_damage_that_shows_in_mid_run_is_an_error_once():
    opened()
    [path] = (cache_folder() / "indexes").iterdir()
    with closing(sqlite3.connect(path)) as database:
        [[page]] = database.execute("SELECT rootpage FROM sqlite_schema WHERE name = 'subjects'")
    with path.open("r+b") as file:
        file.seek(8192 * (page - 1))
        file.write(bytes(8192))
    with pytest.raises(LdtuiError, match=r"the index of a\.ttl is damaged"):
        opened()
    assert opened() == (["<x:b>"], True)


def test_a_full_disk_is_named_and_nothing_is_left(monkeypatch):
    write = index_writer.IndexWriter.write

    def write_with_little_room(self, database, *rest):
        database.execute("PRAGMA max_page_count = 3")
        return write(self, database, *rest)

    def read_with_no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    for name, stand_in in (("write", write_with_little_room), ("read", read_with_no_room)):
        monkeypatch.setattr(index_writer.IndexWriter, name, stand_in)
        with pytest.raises(LdtuiError, match=r"index of a\.ttl in .*: the disk is full"):
            opened()
        assert states() == []


def test_a_limit_on_the_size_of_files_is_an_error_too():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        with pytest.raises(LdtuiError, match=r"cannot write the index.*file too large"):
            opened()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_cache_that_cannot_be_used_is_done_without():
    data = LocalData.from_files([FILE], BASE, FILE / "folder")
    assert data.mentions("<x:b>")
    assert data.notices == ("No index of a.ttl can be kept in a.ttl/folder: Not a directory.",)


def test_with_no_cache_the_largest_files_get_an_index_that_leaves_nothing(monkeypatch):
    assert not isinstance(LocalData.from_files([FILE], BASE).documents[0], IndexedDocument)
    monkeypatch.setattr(opening, "LARGEST_IN_MEMORY", 1)
    [document] = LocalData.from_files([FILE], BASE).documents
    assert isinstance(document, IndexedDocument) and document.mentions("<x:b>")
    assert list(Path().iterdir()) == [FILE]


def test_the_cache_command_lists_and_clears_without_harm_to_a_run():
    data = LocalData.from_files([FILE], BASE, cache_folder())
    (cache_folder() / "indexes" / "killed.unfinished").touch()
    assert f"{FILE.resolve()}: 1 triple\n" in cache()
    assert "indexes" not in cache("clear") and states() == []
    assert data.mentions("<x:b>")
