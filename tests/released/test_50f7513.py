"""What the release 50f7513 stored still opens whole, and its output still has every field.

That release wrote the files in 50f7513/, from made-up data. runs.json says what each saved run had
asked and answered, and what followed when that release resumed it. index.sql is a dump of an index,
less the path and stamp of its file. The login's host and tokens are replaced, and its key is
that of a test server.
"""

import hashlib
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from joserfc.jwk import ECKey

import ldtui
from ldtui.sources.local.indexes import Indexes
from ldtui.user import folders
from ldtui.user.config import make_setup, read_config
from testbed import running
from testbed.publisher import turtle
from testbed.resuming import resumed, settled
from testbed.running import jsonl, search
from testbed.solid import Pod
from tests.released import made_up

HERE = Path(__file__).parent / "50f7513"
SURFACE = json.loads((HERE / "surface.json").read_text())
RUNS = json.loads((HERE / "runs.json").read_text())
A, P = "<http://stored.example/a>", "<http://v.example/p>"


@pytest.fixture
def saved_runs(site, monkeypatch):
    shutil.copytree(HERE / "runs", folders.saved_runs_folder())
    made_up.publish(site)
    monkeypatch.setenv("http_proxy", site.url)


def answers_of(going):
    """Each as its terms, in the order of the columns."""
    return [
        found if isinstance(found, str) else " ".join(map(found.get, going.run.query.variables))
        for found, _, _ in going.answers
    ]


@pytest.mark.parametrize("name", RUNS)
async def test_a_saved_run_comes_back_and_goes_on_with_nothing_asked_twice(saved_runs, site, name):
    old = RUNS[name]
    async with resumed(old["run"]) as going:
        await settled(going)
        assert (answers_of(going), site.log) == (old["answers"], [])
        summary = going.run.summary()
        assert (summary.stopped, summary.requests) == (old["stopped"], len(old["asked"]))
        assert not [notice for notice in summary.notices if "damaged" in notice]
        going.run.update(max_answers=0)
        await settled(going)
    assert sorted(answers_of(going)) == sorted(old["answers"] + old["later_answers"])
    assert going.run.summary().complete
    later = made_up.requests_to(site)
    assert len(later) <= old["later_requests"]
    assert not set(later) & set(old["asked"])


def test_the_saved_runs_are_listed(saved_runs):
    lines = running.ldtui("resume", "--list").stdout.splitlines()
    for line, old in zip(reversed(lines), RUNS.values(), strict=True):
        assert line.split()[0] == old["run"]
        assert f" {len(old['answers'])} answers " in line


async def test_a_login_is_renewed_and_opens_its_pod(site):
    text = (HERE / "logins.json").read_text().replace("https://pod.example/", site.url)
    [login] = json.loads(text)["logins"]
    folders.logins_file().parent.mkdir(parents=True)
    # The token is due, whatever the clock says.
    folders.logins_file().write_text(text.replace(str(login["renew_at"]), "1.5"))
    pod = Pod(site)
    pod.refresh[login["refresh_token"]] = ECKey.import_key(login["key"]).thumbprint()
    site.pages["/a"] = pod.private(turtle("<a> :p <b> ."))
    assert pod.webid in running.ldtui("login").stdout
    assert (await search(site.query("<a> :p"))).names == ["b"]
    assert pod.grants == ["refresh_token"]
    running.ldtui("logout")
    assert (pod.refresh, folders.logins_file().exists()) == ({}, False)


def test_an_index_of_format_1_is_built_again():
    source = Path("data.ttl").resolve()
    source.write_text(made_up.large_file((HERE / "data.ttl").read_text()))
    status = source.stat()
    stamp = f"{ldtui.__version__} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    name = hashlib.sha256(bytes(source) + b"\0").hexdigest()[:32]
    path = folders.cache_folder() / "indexes" / f"{name}.sqlite"
    path.parent.mkdir(parents=True)
    with closing(sqlite3.connect(path)) as index, index:
        index.executescript((HERE / "index.sql").read_text())
        about = [(bytes(source), "source"), (stamp, "stamp")]
        index.executemany("UPDATE about SET value = ? WHERE name = ?", about)
    query = f"SELECT * {{ ?s ?p ?o OPTIONAL {{ ?o ^{P} ?from }} OPTIONAL {{ ?s {P} ?to }} }}"
    indexed, in_memory = (
        running.ldtui("run", query, "--data", source, "--format", "tsv", *flags)
        for flags in ((), ("--no-cache",))
    )
    assert [entry.state for entry in Indexes(folders.cache_folder()).entries()] == ["ready"]
    assert (indexed.stdout, len(indexed.stdout.splitlines())) == (in_memory.stdout, 14)


def test_every_added_key_of_the_config_takes_effect():
    config = read_config(HERE / "config.toml")
    setup = make_setup({}, config)
    assert (setup.settings.plan, setup.web.net.keep_private) == ("walk", True)
    assert setup.appearance.saved_runs_megabytes == 8
    assert [(c.prefix, c.variable, c.user, c.issuer) for c in setup.web.net.credentials] == [
        ("https://one.example/", "ONE_TOKEN", None, ""),
        ("https://two.example/", "TWO_PASSWORD", "someone", ""),
        ("https://three.example/", "THREE_SECRET", "script", "https://issuer.example/"),
    ]
    [mine] = [publisher for publisher in setup.web.publishers if publisher.name == "mine"]
    for key, value in config["publishers"]["mine"].items():
        assert getattr(mine, key) == (tuple(value) if isinstance(value, list) else value)


def fields_of(value, prefix=""):
    """Those of an inner object are named as in `witnesses.path.node`."""
    if isinstance(value, list):
        for each in value:
            yield from fields_of(each, prefix)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield prefix + name
            yield from fields_of(inner, f"{prefix}{name}.")


@pytest.mark.parametrize("output", SURFACE["outputs"], ids=lambda output: output["arguments"][0])
def test_the_fields_of_the_output(output):
    lines = jsonl(running.ldtui(*output["arguments"], "--data", HERE / "data.ttl").stdout)
    assert set(fields_of(lines)) >= set(output["fields"])


def test_the_fields_of_the_summary():
    running.ldtui("run", f"{A} {P}", "--data", HERE / "data.ttl", "--stats", "stats.json")
    assert set(json.loads(Path("stats.json").read_text())) >= set(SURFACE["summary"])
