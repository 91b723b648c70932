from pathlib import Path

import pytest

from ldtui.user.runs.keeper import Keeper
from ldtui.user.runs.store import RunStore, SavedRun

SERVER = {"http://a.example/": "http://me:secret@a.example/sparql"}
FLAGS = {"data": ["/a.ttl", "/b.ttl"], "endpoints": SERVER, "config": None}


def offered(flags, *saved_flags, demo_only=False):
    store = RunStore(Path("runs"), 10**6)
    for number, each in enumerate(saved_flags):
        store.write(SavedRun(store.new_name(), "query", each, touched=number))
    run = Keeper(store, flags, demo_only=demo_only).to_offer()
    return run and run.name


@pytest.mark.parametrize(
    "change",
    [
        {"data": ["/a.ttl"]},
        {"data": []},
        {"endpoints": {"": "http://a.example/sparql"}},
        {"mirrors": SERVER},
        {"tpfs": SERVER},
        {"base": "http://b.example/"},
        {"via": "documents"},
        {"offline": True},
        {"config": "/other.toml"},
    ],
)
def test_the_latest_run_on_the_same_sources_is_offered(change):
    assert offered(FLAGS, FLAGS, FLAGS, FLAGS | change) == "2"


def test_limits_spellings_and_unset_options_make_no_difference():
    same = {"data": ["/b.ttl", "/x/../a.ttl"], "max_answers": 3, "offline": False, "tpfs": {}}
    assert offered(FLAGS | same, FLAGS) == "1"


def test_the_demo_and_a_pipe_are_other_sources():
    assert offered({}, {}, demo_only=True) is None
    assert offered({"data": ["-"]}, {"data": ["-"]}) is None
