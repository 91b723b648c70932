"""The installed command, in a real pseudo-terminal."""

import base64
import re
from pathlib import Path

from ldtui.user import folders, history
from testbed.publisher import reply
from testbed.terminal import Terminal


def test_the_demo_runs_drills_down_copies_and_restores_the_terminal():
    with Terminal("demo", "--max-answers", "20") as terminal:
        terminal.wait_for("PAUSED: limit on answers")
        terminal.send("y")
        terminal.wait_for("Copied")
        iri = b"http://papers.ldtui.example/author/Amber_Axolotl"
        assert b"\x1b]52;c;" + base64.b64encode(iri) in terminal.output
        terminal.send("j\r")
        terminal.wait_for("← dc:creator")
        terminal.resize(160, 48)
        terminal.wait_for("expanded")
        terminal.send("q")
        assert terminal.wait_for_exit() == 0
        assert b"\x1b[?1049l" in terminal.output[-200:]
        assert terminal.modes_restored


def test_a_hang_up_ends_it_and_leaves_the_history_whole(site, people):
    site.hold("/p0")
    with Terminal(people) as terminal:
        terminal.wait_for("RUNNING")
        terminal.hang_up()
        assert terminal.process.wait(30) == 129
    assert [entry.text for entry in history.recall(folders.history_file())] == [people]


def test_the_users_editor(people):
    script = Path("edit.sh")
    script.write_text('#!/bin/sh\nread answer\necho "# $answer" >> "$1"\n')
    script.chmod(0o755)
    with Terminal(people, EDITOR=str(script.absolute())) as terminal:
        terminal.wait_for("FINISHED")
        terminal.send("\x07")
        while not terminal.modes_restored:
            terminal.read(0.05)
        terminal.send("typed in the editor\n")
        terminal.wait_for("# typed in the editor")
        terminal.wait_for("FINISHED")


def test_keys_in_one_burst_act_in_order(site, people):
    Path("config.toml").write_text('[prefixes]\nv = "http://v.example/"')
    with Terminal("--base", site.url, "--config", "config.toml") as terminal:
        terminal.wait_for("READY")
        terminal.send("<a> v:knwo\x7f\x7fows/foaf:name\rs5k\r")
        terminal.wait_for("answers 10/5,000")
        assert "1 <a> v:knows/foaf:name " in terminal.text
        terminal.send("e\x1b/son 3\r")
        terminal.wait_for("1/1")
        terminal.send("e" + "\x7f" * 21 + "SELECT ?x {\r\r\t<a> v:knows ?x }\rLIMIT 2")
        terminal.wait_for("LIMIT 2")
        terminal.send("\r\r")
        terminal.wait_for("answers 2/5,000")
        assert "run 2 of 2" in terminal.text


def test_ascii_and_sixteen_colours_and_none(site, people):
    site.pages["/p3"] = reply(status=404)
    with Terminal(people, TERM="xterm", LC_ALL="", LANG="C") as terminal:
        terminal.wait_for("FINISHED")
        assert re.search(rb"\x1b\[[39]1[;0-9]*m *1 failure", terminal.output)
        terminal.send("5")
        terminal.wait_for("run 1: A*x8")
        assert terminal.output.isascii()
        assert not re.search(rb"\x1b\[[0-9;]*[34]8;[25];", terminal.output)
    with Terminal(people, NO_COLOR="1", COLORTERM="truecolor") as terminal:
        terminal.wait_for("FINISHED")
        colours = re.findall(rb"[34]8;2;(\d+);(\d+);(\d+)", terminal.output)
        assert all(red == green == blue for red, green, blue in colours)
        assert "›  1" in terminal.text


def test_run_shows_a_table_and_progress_on_a_terminal(site, people):
    gate = site.hold("/p0")
    with Terminal("run", people, size=(120, 40)) as terminal:
        terminal.wait_for("1 in flight")
        gate.set()
        assert terminal.wait_for_exit() == 0
        assert "<a> :knows <p0> :knows <q0>" in terminal.text
        assert "in flight" not in terminal.text
