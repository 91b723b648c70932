"""`--help` and shell completion."""

import os
import shlex
import subprocess
from pathlib import Path

import click
import pytest

from ldtui.cli import completion
from ldtui.cli.help import EXAMPLES
from ldtui.cli.main import COMMANDS, load_command
from ldtui.user.folders import saved_queries_folder
from testbed.oxigraph import installed


@pytest.mark.parametrize("name", ["app", *COMMANDS])
def test_examples_come_first_and_every_option_once(name):
    command = load_command(name)
    text = command.get_help(click.Context(command, info_name=name))
    listed = [line.split("  ")[1] for line in text.splitlines() if line.startswith("  -")]
    flags = [word.rstrip(",") for line in listed for word in line.split() if word[0] == "-"]
    options = [each for each in command.params if isinstance(each, click.Option)]
    assert sorted(flags) == sorted(["--help", *(flag for each in options for flag in each.opts)])
    assert text.index("Examples:") < text.index("\n  -")
    assert name not in ("app", "run") or "\nOptions:" not in text
    for example in EXAMPLES[name]:
        command.make_context(name, shlex.split(example.partition(">")[0]))


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_what_is_completed(shell, monkeypatch, capsys):
    def offered(line):
        words = f"ldtui {line}".split(" ")
        monkeypatch.setenv("COMP_WORDS", " ".join(words))
        monkeypatch.setenv("COMP_CWORD", words[-1] if shell == "fish" else str(len(words) - 1))
        completion.answer(f"{shell}_complete", COMMANDS, load_command)
        lines = capsys.readouterr().out.splitlines()
        items = zip(lines[::3], lines[1::3], strict=False)
        items = items if shell == "zsh" else (each.split("\t")[0].split(",") for each in lines)
        return [value if kind == "plain" else kind for kind, value in items]

    saved_queries_folder().mkdir(parents=True)
    for path in (saved_queries_folder() / "mine.rq", saved_queries_folder() / "a;b.rq", "s.rq"):
        Path(path).write_text("ASK {}")
    assert offered("co") == ["connect", "compare", "completion"]
    assert offered("run --max-t") == offered("--max-t") == ["--max-triples", "--max-time"]
    assert offered("run x --algorithm g") == ["greedy"]
    assert offered("explain demo/coau") == offered("demo/coau") == ["demo/coauthors"]
    assert offered("run --labels s") == ["saved/mine", "s.rq"]
    assert offered("run ./") == offered("run x --data ") == offered("run x --data a ") == ["file"]


def test_the_script_works_in_bash():
    script = 'eval "$(ldtui completion bash)"; COMP_WORDS=(ldtui ru); COMP_CWORD=1; '
    script += '_ldtui_completion ldtui; echo "${COMPREPLY[@]}"'
    path = f"{Path(installed('ldtui')).parent}:{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script], env=os.environ | {"PATH": path}, capture_output=True, timeout=60
    )
    assert done.stdout == b"run\n"
