"""What a run says on stderr."""

import json
from pathlib import Path

from ldtui.cli import headless
from ldtui.cli.main import load_command
from ldtui.cli.notices import Notices
from ldtui.cli.stderr import Stderr
from ldtui.support.notices import Caveat, Diagnosis, GapCaveat
from testbed.publisher import reply


def said(capsys):
    return [line.removeprefix("ldtui: ") for line in capsys.readouterr().err.splitlines()]


def test_the_most_important_come_first(capsys):
    notices = ["hint", Diagnosis("why"), Caveat("wrong"), GapCaveat("gap")]
    rest = Notices(Stderr()).say_the_rest(notices, ["dead", "gone"])
    assert (said(capsys), rest) == (["gap", "dead", "wrong"], "2 more notices and 1 more failure")
    assert Notices(Stderr()).say_the_rest(notices[:2], ["dead"]) == ""
    assert said(capsys) == ["dead", "why", "hint"]


def test_one_that_was_said_early_counts(capsys):
    notices = Notices(Stderr())
    notices.say_early(Caveat("a"))
    notices.say_early(Caveat("b"))
    assert notices.say_the_rest(map(Caveat, "abcd")) == "1 more notice"
    assert said(capsys) == list("abc")


def run(site, query, *flags):
    arguments = [site.query(query), "--no-cache", "-o", "a.jsonl", *flags]
    return load_command("run").main(arguments, standalone_mode=False)


def test_the_summary_keeps_them_all(site, capsys):
    site.publish("<a> <p> <b>, <c>, <d> . <d> <q> 1 .", inverse=False)
    site.pages["/b"] = site.pages["/c"] = reply(status=403)
    query = "SELECT ?x ?typo { <a> <p> ?x OPTIONAL { ?x <q> ?n } OPTIONAL { ?x ^<r> ?y } }"
    run(site, query, "--stats", "s.json")
    gap, failure, caveat, last = said(capsys)
    assert gap.startswith("Links may be missing") and failure.startswith("failed: ")
    assert "OPTIONAL" in caveat
    assert last.endswith("see s.json for 1 more notice and 1 more failure")
    summary = json.loads(Path("s.json").read_text())
    assert (len(summary["notices"]), len(summary["failures"])) == (3, 2)


def test_a_long_run_does_not_keep_a_caveat_back(site, capsys, monkeypatch):
    monkeypatch.setattr(headless, "_LONG_RUN", 0)
    site.publish("<a> <p> <b>, <c> . <c> <q> 1 .", inverse=False)
    site.pages["/b"], gate, say = reply(status=403), site.hold("/c"), Stderr.say
    monkeypatch.setattr(Stderr, "say", lambda *arguments: (say(*arguments), gate.set()))
    run(site, "SELECT * { <a> <p> ?x OPTIONAL { ?x <q> ?n } }", "--max-time", "20")
    caveat, _, last = said(capsys)
    assert "OPTIONAL" in caveat and "finished" in last
