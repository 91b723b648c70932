"""`ldtui.run`."""

import _thread
import sys
import threading
from pathlib import Path

import pytest

import ldtui
from ldtui import IncompleteWarning, LdtuiError, QueryError

pytestmark = pytest.mark.filterwarnings("error::ldtui.IncompleteWarning")

CHAIN = "<a> <p> <b> . <b> <p> <c> . <c> <p> <d> . <d> <q> 1 ."


@pytest.fixture
def data():
    Path("d.ttl").write_text(f"@base <http://e.example/> . {CHAIN}")
    return "d.ttl"


async def test_it_blocks_inside_a_running_loop(data):
    results = ldtui.run("SELECT ?o ?none { ?s <http://e.example/p> ?o } ORDER BY ?o", data=data)
    assert [row["o"][-1] for row in results] == [row["o"][-1] for row in results] == list("bcd")
    assert (results.variables, len(results), results.summary.complete) == (("o", "none"), 3, True)
    assert results[0].witnesses[0].path.steps[0].source.endswith("d.ttl")
    assert "?o ?none: 3 answers" in repr(results)


def test_one_path_gives_rows_and_a_limit_of_its_own_is_no_warning(data):
    assert len(ldtui.run("<http://e.example/a> <http://e.example/p>+", data=data)) == 3
    assert len(ldtui.run("SELECT * { ?s ?p ?o } LIMIT 2", data=data)) == 2
    assert ldtui.run("ASK { ?s ?p 2 }", data=data).boolean is False


def test_what_is_incomplete_warns(site):
    site.publish(CHAIN, inverse=False)
    with pytest.warns(IncompleteWarning, match="max_answers=0 lifts") as caught:
        assert len(ldtui.run(site.query("<a> <p>+"), max_answers=2)) == 2
    assert caught[0].filename == __file__
    with pytest.warns(IncompleteWarning, match="max_requests=0 lifts"):
        assert not ldtui.run(site.query("SELECT ?x { <a> <p>+ ?x } ORDER BY ?x"), max_requests=2)
    with pytest.warns(IncompleteWarning, match="Failed: .*/nowhere"):
        ldtui.run(site.query("<nowhere> <p>"))
    with pytest.warns(IncompleteWarning, match="Links may be missing"):
        ldtui.run(site.query("<b> ^<p>"))


def test_errors_reach_the_caller():
    with pytest.raises(QueryError):
        ldtui.run("SELECT {")
    with pytest.raises(LdtuiError, match="max_anwsers"):
        ldtui.run("ASK {}", max_anwsers=1)


def test_an_interrupt_ends_the_search(site):
    site.publish(CHAIN)
    site.hold("/b")

    def interrupt(path):
        if path == "/a":
            _thread.interrupt_main()
        return 0

    site.delay = interrupt
    with pytest.raises(KeyboardInterrupt):
        ldtui.run(site.query("<a> <p>+"))
    for thread in threading.enumerate():
        if thread.name == "ldtui.run":
            thread.join(5)
            assert not thread.is_alive()


def test_each_column_has_the_type_of_its_values(data):
    columns = {
        "whole": ("1 UNDEF", "Int64"),
        "huge": ("1 99999999999999999999", "object"),
        "number": ("1 2.5", "float64"),
        "truth": ("true UNDEF", "boolean"),
        "text": ('<x:a> "b"@en', "string"),
        "faulty": ('"x"^^xsd:integer "1999"^^xsd:gYear', "string"),
        "day": ('"1999-01-02"^^xsd:date UNDEF', "datetime64"),
        "moment": ('"2020-01-01T02:00:00+02:00"^^xsd:dateTime UNDEF', "datetime64"),
        "mixed": ('1 "a"', "object"),
        "unbound": ("UNDEF UNDEF", "string"),
    }
    rows = zip(*(values.split() for values, _ in columns.values()), strict=True)
    names, table = " ".join(f"?{n}" for n in columns), "".join(f"({' '.join(r)})" for r in rows)
    frame = ldtui.run(f"SELECT {names} {{ VALUES ({names}) {{ {table} }} }}", data=data).to_pandas()
    kinds = {name: str(kind).partition("[")[0] for name, kind in frame.dtypes.items()}
    assert kinds == {name: kind for name, (_, kind) in columns.items()}
    assert (list(frame.text), frame.number.sum(), frame.moment[0].hour) == (["x:a", "b"], 3.5, 0)
    assert (list(frame.whole.isna()), frame.attrs) == ([False, True], {"complete": True})
    assert ldtui.run("SELECT ?s { ?s ?p 7 }", data=data).to_pandas().shape == (0, 1)


def test_without_pandas(data, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install 'ldtui\[pandas\]'"):
        ldtui.run("ASK {}", data=data).to_pandas()
