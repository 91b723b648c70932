"""What the release 1c128a9 stored still opens whole, and what it offered is still there.

The files beside this one hold made-up data, as that release reads and writes it; cache.sql is a
dump of its cache. They are never changed: a later release adds a folder of its own. The flags,
formats, options and API of every release are checked here.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest

import ldtui
from ldtui.user import folders, history
from ldtui.user.config import Options, make_setup, read_config
from testbed import running
from testbed.running import jsonl

HERE = Path(__file__).parent
SURFACES = [json.loads(path.read_text()) for path in sorted(HERE.rglob("surface.json"))]
LINE_FIELDS = {"answer", "length", "requests", "seconds", "path", "paths"}
STEP_FIELDS = {"predicate", "inverse", "node", "source"}
SUMMARY_FIELDS = {"answers", "requests", "triples", "seconds", "stopped", "failures", "complete"}


def test_the_config_the_cache_and_a_saved_query_work_together():
    for name, place in (
        ("config.toml", folders.config_file()),
        ("two-steps.rq", folders.saved_queries_folder() / "two-steps.rq"),
    ):
        place.parent.mkdir(parents=True)
        shutil.copy(HERE / name, place)
    folders.cache_folder().mkdir(parents=True)
    with closing(sqlite3.connect(folders.cache_folder() / "http.sqlite")) as cache:
        cache.executescript((HERE / "cache.sql").read_text())
    lines = jsonl(running.ldtui("run", "saved/two-steps", "--stats", "stats.json").stdout)
    assert [(line["answer"], line["length"]) for line in lines] == [
        ("<http://stored.example/id/b>", 1),
        ('"café"', 2),
    ]
    assert set(lines[0]) >= LINE_FIELDS
    assert set(lines[0]["path"][0]) >= STEP_FIELDS
    assert lines[0]["path"][0]["source"] == "http://stored.example/doc/a"
    stats = json.loads(Path("stats.json").read_text())
    assert set(stats) >= SUMMARY_FIELDS
    assert (stats["complete"], stats["requests"]) == (True, 0)


def test_every_key_of_the_config_takes_effect():
    setup = make_setup({}, read_config(HERE / "config.toml"))
    settings, web = setup.settings, setup.web
    assert (settings.algorithm, settings.parallel, settings.max_answers) == ("bfs", 3, 50)
    assert (settings.max_time, settings.max_paths, settings.one_ended) == (30.5, 7, True)
    assert (web.net.timeout, web.net.cache_megabytes) == (5, 64)
    assert "someone@example.org" in web.net.user_agent
    assert [*web.endpoints, *web.tpfs, *web.net.mirrors] == [
        f"http://{name}.example/" for name in ("one", "two", "three")
    ]
    by_iris = {publisher.iris: publisher for publisher in web.publishers}
    assert by_iris["http://www.wikidata.org/entity/"].endpoint == ""
    assert by_iris["https://mine.example/id/"].document_delay == 0.5
    assert (setup.appearance.theme, setup.appearance.languages) == ("textual-light", ("de", "en"))


def test_the_history_opens_and_grows(tmp_path):
    path = Path(shutil.copy(HERE / "history.jsonl", tmp_path))
    history.remember(path, "<x:new> <x:p>")
    assert [entry.text for entry in history.recall(path)] == [
        "<x:new> <x:p>",
        "<http://stored.example/id/a> !() 'café'",
        (HERE / "two-steps.rq").read_text().strip(),
    ]


def released(part):
    pairs = (pair for surface in SURFACES for pair in surface.get(part, {}).items())
    return [pytest.param(name, members, id=name) for name, members in pairs]


@pytest.mark.parametrize(("name", "flags"), released("flags"))
def test_the_flags(name, flags):
    command = import_module(f"ldtui.cli.{name}").command
    assert {flag for param in command.params for flag in param.opts} >= set(flags)


@pytest.mark.parametrize(("name", "choices"), released("choices"))
def test_the_values_of_the_flags(name, choices):
    params = import_module(f"ldtui.cli.{name}").command.params
    kinds = {flag: param.type for param in params for flag in param.opts}
    for flag, values in choices.items():
        assert set(kinds[flag].choices) >= set(values)


@pytest.mark.parametrize("surface", SURFACES)
def test_the_formats_and_options(surface):
    command = import_module("ldtui.cli.run").command
    [formats] = [param.type.choices for param in command.params if "--format" in param.opts]
    assert set(formats) >= set(surface["formats"])
    assert set(Options.__annotations__) >= set(surface["options"])


@pytest.mark.parametrize(("name", "members"), released("api"))
def test_the_api(name, members):
    kind = getattr(ldtui, name)
    assert name in ldtui.__all__
    assert {*dir(kind), *getattr(kind, "__annotations__", ())} >= set(members)


def test_a_summary_can_be_made_from_the_released_fields():
    summary = ldtui.Summary(1, 2, 3, 0.5, "exhausted", (ldtui.Failure("x:a", "why"),), False)
    assert (summary.requests, summary.failures[0].reason) == (2, "why")
    later = ldtui.Summary(1, 2, 3, 0.5, "exhausted", (), True, ("a notice",), "send")
    assert (later.notices, later.plan) == (("a notice",), "send")
