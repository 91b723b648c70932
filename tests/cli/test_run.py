import csv
import gzip
import io
import json
import signal
import subprocess
import sys
from pathlib import Path

import pyoxigraph as ox
import pytest
import rdflib
from rdflib.query import Result

from ldtui.rdf.terms import literal
from testbed.oxigraph import installed
from testbed.publisher import PREFIX, turtle
from testbed.running import jsonl, ldtui, until

TEXTS = ["plain", '"quoted", and\nbroken', "tab\tback\\slash", "<&> ünï 漢字", "\x9b2J \u202e"]
FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", " =1"]


def start(*arguments, **pipes):
    command = [installed("ldtui"), "run", *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **pipes)


def local(objects, *arguments):
    Path("d.ttl").write_text(f"{PREFIX}<x:a> :p {', '.join(objects)} .")
    return ldtui("run", f"{PREFIX}<x:a> :p ?thing", "--data", "d.ttl", *arguments)


def test_the_jsonl_and_stats_contract(site):
    site.publish("<b> :p <a> . <b> :q <dead> .")
    site.site.remove(f"<{site.url}dead>")
    done = ldtui("run", site.query("<a> ^:p/:q*"), "--stats", "stats.json")
    first = jsonl(done.stdout)[0]
    assert first == {
        "answer": f"<{site.url}b>",
        "length": 1,
        "requests": 1,
        "seconds": first["seconds"],
        "path": [
            {
                "predicate": "<http://v.example/p>",
                "inverse": True,
                "node": f"<{site.url}b>",
                "source": f"{site.url}a",
            }
        ],
    }
    stats = json.loads(Path("stats.json").read_text())
    assert [link["linked_from"] for link in stats.pop("dead_links")] == [f"<{site.url}b>"]
    assert "HTTP 404 Not Found (linked from <b>)" in done.stderr
    assert stats == {
        "answers": 2,
        "requests": 3,
        "triples": 3,
        "seconds": stats["seconds"],
        "stopped": "exhausted",
        "failures": [{"url": f"{site.url}dead", "reason": "HTTP 404 Not Found"}],
        "complete": False,
        "notices": [],
        "gaps": [],
        "plan": "walk",
    }
    assert done.returncode == 0


def test_an_unreadable_start_is_status_1_and_spares_the_old_file(site):
    Path("out.csv").write_text("good")
    done = ldtui("run", site.query("<a> :p*"), "-o", "out.csv")
    assert (done.returncode, "cannot read the start" in done.stderr) == (1, True)
    assert [path.read_text() for path in Path().glob("*out*")] == ["good"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["<x:a> (<x:p>"], "line 1, column 13: expected ')'"),
        (["missing.rq"], "missing.rq is not a file"),
        (["."], "Is a directory"),
        (["<x:a> <x:p>", "--parallel", "0"], "parallel must be"),
        (["<x:a> <x:p>", "--mirror", "nonsense"], "expected PREFIX=URL"),
        (["<x:a> <x:p>", "--colour"], "No such option"),
        (["<x:a> <x:p>", "--data", "none.ttl"], "cannot read none.ttl"),
        (["<x:a> <x:p>", "-o", "no/such/folder.csv"], "cannot write"),
        (["<x:a> <x:p>", "-o", "a.xlsx"], "does not tell the format"),
    ],
)
def test_bad_input_is_status_2(arguments, message):
    done = ldtui("run", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_query_from_a_file_as_windows_saves_it_or_from_stdin():
    Path("d.nt.gz").write_bytes(gzip.compress('<x:a> <x:é> "b" .'.encode()))
    text = "@prefix x: <x:> .\r\nx:a x:é # no final newline"
    Path("q.rq").write_bytes(text.encode("utf-16"))
    for argument, stdin in (("q.rq", None), ("-", text.encode("utf-8-sig"))):
        done = ldtui("run", argument, "--data", "d.nt.gz", stdin=stdin)
        assert [line["answer"] for line in jsonl(done.stdout)] == ['"b"']


async def test_ctrl_c_closes_the_output_and_is_status_130(site):
    site.publish("<a> :p <b> . <b> :p <c> .")
    site.hold("/b")
    Path("old.json").write_text("good")
    query = site.query("<a> :p+")
    piped, filed = (
        start(query, "--format", "json", "--stats", "s.json"),
        start(query, "-o", "old.json"),
    )
    await until(lambda: site.hits.count("/b") == 2)
    for process in (piped, filed):
        process.send_signal(signal.SIGINT)
    output, _ = piped.communicate()
    filed.communicate()
    assert (piped.returncode, filed.returncode) == (130, 130)
    assert len(json.loads(output)["results"]["bindings"]) == 1
    assert json.loads(Path("s.json").read_text())["stopped"] == "interrupted"
    assert (Path("old.json").read_text(), Path("old.partial.json").read_bytes()) == ("good", output)


def test_standard_gives_sparqls_boolean_and_a_notice_names_it():
    Path("d.ttl").write_text("<x:a> <x:p> <x:b> .")
    Path("c.toml").write_text("[defaults]\nstandard = true")
    ask = ["run", "ASK { <x:a> <x:p>+ <x:b> }", "--data", "d.ttl", "--format"]
    assert "--standard" in ldtui(*ask, "json").stderr
    assert "--standard" not in ldtui(*ask, "jsonl").stderr
    for how in (["--standard"], ["--config", "c.toml"]):
        done = ldtui(*ask, "json", *how)
        assert json.loads(done.stdout) == {"head": {}, "boolean": True}
        assert "--standard" not in done.stderr


def test_head_ends_it_quietly(site):
    site.publish("".join(f"<n{i}> :p <n{i + 1}> ." for i in range(3000)))
    with start(site.query("<n0> :p*"), "--max-answers", "0") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert len(site.hits) < 3000


def test_run_imports_neither_textual_nor_rdflib(site):
    site.publish("<a> :p <b> .")
    command = [sys.executable, "-X", "importtime", "-m", "ldtui", "run", site.query("<a> :p")]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert [name for name in ("aiohttp", "textual", "rdflib") if name in imports] == ["aiohttp"]


@pytest.mark.parametrize("format_", ["json", "xml", "csv"])
def test_rdflib_reads_the_results_back(format_):
    texts = TEXTS + FORMULAS * (format_ != "csv")
    objects = ["<x:b>", *map(literal, texts), '"hej"@sv', '"x"^^<x:type>']
    assert local(objects, "-o", f"out.{format_}").returncode == 0
    with Path(f"out.{format_}").open("rb") as file:
        terms = [row["thing"] for row in Result.parse(file, format=format_)]
    assert list(map(str, terms)) == ["x:b", *texts, "hej", "x"]
    if format_ != "csv":
        assert terms[-2:] == [rdflib.Literal("hej", "sv"), rdflib.Literal("x", datatype="x:type")]


@pytest.mark.parametrize(("format_", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_no_cell_is_a_formula(format_, delimiter):
    output = local(map(literal, FORMULAS), "--format", format_).stdout
    cells = [cell for [cell] in csv.reader(io.StringIO(output), delimiter=delimiter)]
    assert [cell[0] for cell in cells[1:]] == ["'" if format_ == "csv" else "\\"] * len(FORMULAS)


def test_tsv_is_standard_and_holds_no_control_codes():
    texts = [*TEXTS, *FORMULAS, "\x1b[2J\x00\x7f", "\uff1d1", "-1"]
    output = local(map(literal, texts), "--format", "tsv").stdout
    assert [
        row[0].value for row in ox.parse_query_results(output, ox.QueryResultsFormat.TSV)
    ] == texts
    assert output.replace("\n", "").isprintable()


@pytest.mark.parametrize("name", ["out.ttl", "out.nt"])
def test_the_paths_triples(name):
    Path("d.ttl").write_text(
        f"{PREFIX}:b :p :a; foaf:name 'B\\n', [] . :c :other :a .".replace("foaf:", ":")
    )
    ldtui("run", f"{PREFIX}:a ^:p/:name", "--data", "d.ttl", "-o", name)
    expected = rdflib.Graph().parse(data=f"{PREFIX}:b :p :a; :name 'B\\n', [] .")
    assert rdflib.Graph().parse(name).isomorphic(expected)


def test_dot_shares_prefixes_and_quotes_labels():
    dot = local([literal('"]; evil [\\'), "<x:b>"], "--format", "dot").stdout
    assert (dot.count('[label="<x:a>"]'), dot.count("n1 -> ")) == (1, 2)
    assert r'[label="\"\\\"]; evil [\\\\\"", style=solid];' in dot


@pytest.mark.parametrize("format_", ["table", "jsonl", "json", "xml", "ntriples", "turtle", "dot"])
def test_text_from_the_web_carries_no_escape_codes(format_):
    output = local([literal("\x1b]0;title\x07 \x9b2J \u202e")], "--format", format_).stdout
    assert "title" in output
    assert output.replace("\n", "").isprintable()


def test_all_shortest_paths_in_jsonl():
    Path("d.ttl").write_text(f"{PREFIX}:a :p :l, :r . :l :p :z . :r :p :z .")
    [line] = jsonl(
        ldtui("run", f"{PREFIX}:a :p* :z", "--data", "d.ttl", "--paths", "all-shortest").stdout
    )
    assert [path[0]["node"] for path in line["paths"]] == [
        "<http://v.example/l>",
        "<http://v.example/r>",
    ]
    assert line["path"] == line["paths"][0]


def test_stats_to_a_redirected_stream_leave_the_file_in_place(site):
    site.publish("<a> :p <b> .")
    with Path("log").open("a") as log:
        command = [installed("ldtui"), "run", site.query("<a> :p"), "--stats", "/dev/stderr"]
        subprocess.run(command, stdout=log, stderr=log, check=True)
    assert all(part in Path("log").read_text() for part in ('"answer"', '"stopped"', "finished"))


def test_the_app_needs_a_terminal():
    done = ldtui("demo")
    assert (done.returncode, "ldtui run" in done.stderr) == (2, True)


def test_an_ask_is_not_false_for_what_could_not_be_read(site):
    site.pages["/a"] = turtle("<a> :p <dead> .")
    done = ldtui("run", site.query("ASK { <a> :p ?x . ?x :q ?y }"))
    assert (done.stdout, "1 failure" in done.stderr) == ("", True)
