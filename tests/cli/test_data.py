"""`--data` and the options that go with it."""

import asyncio
import io
from pathlib import Path

import pytest

from ldtui import Search
from ldtui.cli import app, find, run
from ldtui.cli.data_arguments import with_data_repeated
from ldtui.cli.options import open_session
from ldtui.cli.saved_runs import keeper_for, reopen
from ldtui.guide.find.in_data import find_in
from ldtui.query.prefixes import built_in
from ldtui.sources.local.data import LocalData
from ldtui.support.errors import LdtuiError
from ldtui.user.runs.store import SavedRun


@pytest.fixture(autouse=True)
def files(own_home):
    for name in ("a.ttl", "b.ttl", "dump"):
        Path(name).write_text("@prefix v: <x:> . @prefix rdf: <y:> . v:a v:p v:b .\n")
    Path("q.rq").write_text("<x:a> <x:p> <x:b>")
    Path("query").write_text("<x:a> <x:p> <x:b>")
    Path("notes.md").write_text("Words.")
    Path("folder").mkdir()


@pytest.mark.parametrize(
    ("command", "line", "data"),
    [
        (run, "--data a.ttl b.ttl dump folder q.rq", "b.ttl dump folder"),
        (run, "--data a.ttl query b.ttl", "b.ttl"),
        (run, "--data=a.ttl q.rq notes.md", "notes.md"),
        (run, "q.rq --data a.ttl - mistyped.nt -o b.ttl", "- mistyped.nt"),
        (run, "--data a.ttl b.ttl - --labels", "b.ttl"),
        (run, "--data a.ttl b.ttl", "b.ttl"),
        (app, "--data a.ttl b.ttl demo/coauthors", "b.ttl"),
        (find, "--data a.ttl b.ttl folder", "b.ttl"),
        (find, "--data a.ttl notes.md two words", ""),
    ],
)
def test_which_arguments_are_data(command, line, data):
    before = line.split()
    after = with_data_repeated(command.command, before)
    assert [old for old, new in zip(before, after, strict=True) if old != new] == data.split()


def test_stdin_holds_one_thing():
    with pytest.raises(LdtuiError, match="both the query and the data"):
        with_data_repeated(run.command, ["--data", "-", "-"])


def searched(query, **options):
    async def search():
        async with Search(query, **options) as found:
            rows = [row async for row in found.rows()]
            found.retry_failed()
            return len(rows), found.summary

    return asyncio.run(search())


@pytest.mark.parametrize("query", ["v:a v:p", "SELECT * { ?s v:p ?o }"])
def test_what_is_skipped_stays_a_failure(query):
    Path("b.ttl").write_text("bad .\nworse .\n")
    rows, summary = searched(query, data=".", skip_bad=True)
    assert (rows, len(summary.failures), summary.complete) == (1, 2, False)


def test_a_file_s_prefix_yields_to_any_other():
    assert searched("v:a v:p", data="a.ttl")[0] == 1
    assert searched("v:a v:p", data="a.ttl", prefixes={"v": "z:"})[0] == 0
    assert searched("PREFIX v: <z:> v:a v:p", data="a.ttl")[0] == 0
    assert "rdf" not in open_session({"data": [Path("a.ttl")]}).setup.prefixes


def test_a_predicate_is_found_across_http_and_https_but_a_template_stays():
    Path("s.nt").write_text('<x:d> <https://schema.org/name> "n" .')
    for query in ("<x:d> schema:name", "SELECT * { ?d schema:name|<x:q> ?n }"):
        rows, summary = searched(query, data="s.nt")
        assert (rows, "<https://schema.org/name> is taken" in summary.notices[0]) == (1, True)
    session = open_session({"data": [Path("s.nt")]})
    query = session.parse("CONSTRUCT { ?d schema:name ?n } { ?d schema:name ?n }")
    assert query.template[0][1] == "<http://schema.org/name>"
    assert not session.parse("ASK { SERVICE <http://e.example/> { ?d schema:name ?n } }").notices


def test_a_query_can_name_an_invalid_term_of_the_data():
    Path("s.nt").write_text('<x:a#b#c> <x:p> "n"@zh-classical, "m"@en_US .')
    assert searched("<x:a#b#c> <x:p>", data="s.nt")[0] == 2
    assert searched('SELECT * { ?s ?p "n"@zh-classical }', data="s.nt")[0] == 1
    with pytest.raises(LdtuiError, match="not a valid IRI"):
        searched("<x:a#b#d> <x:p>", data="s.nt")


def test_a_thing_is_found_by_its_iri_whatever_its_label():
    Path("s.ttl").write_text(f'<x:v#TomatoTopping> {built_in("rdfs:label")} "Tomate"@pt .')
    [match] = find_in(LocalData.from_files([Path("s.ttl")], None), "TomatoTopping", ["en"], 5)
    assert match.term == "<x:v#TomatoTopping>"


def resumed(flags):
    return reopen(SavedRun("1", "v:a v:p", keeper_for(open_session(flags), flags)._flags, False))[0]


def test_a_run_resumes_from_another_folder_but_not_from_stdin(monkeypatch):
    Path("folder/a.jsonld").write_text('{"@context": "http://c.example/", "@id": "v:a", "v:p": 1}')
    Path("folder/b.nt").write_text("bad .")
    Path("c.json").write_text('{"@context": {"w": "x:w/"}}')
    flags = {"data": [Path("folder")], "skip_bad": True, "contexts": {"http://c.example": "c.json"}}
    saved = SavedRun("1", "v:a v:p", keeper_for(open_session(flags), flags)._flags, False)
    monkeypatch.chdir("folder")
    assert reopen(saved)[0].setup.prefixes["w"] == "x:w/"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"<x:a> <x:p> <x:b> .")))
    with pytest.raises(LdtuiError, match="its data came from stdin"):
        resumed({"data": [Path("-")]})
