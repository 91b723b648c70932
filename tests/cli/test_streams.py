"""Standard streams that are closed or full."""

import subprocess
from pathlib import Path

import pytest

from testbed.oxigraph import installed
from testbed.running import jsonl


def shell(ending):
    Path("d.nt").write_text("<x:a> <x:p> <x:b> .\n")
    command = f"{installed('ldtui')} run '<x:a> <x:p>' --data d.nt {ending}"
    return subprocess.run(["sh", "-c", command], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("closed", ["2>&-", "<&- 2>&-", "2>/dev/full"])
def test_answers_need_no_stderr(closed):
    done = shell(closed)
    assert ([line["answer"] for line in jsonl(done.stdout)], done.returncode) == (["<x:b>"], 0)


@pytest.mark.parametrize("ending", [">&-", "--help >/dev/full"])
def test_no_stdout_is_a_named_error(ending):
    done = shell(ending)
    assert (done.stderr.startswith("ldtui: "), done.stderr.count("\n")) == (True, 1)
    assert done.returncode == 2


def test_a_file_needs_no_stdout():
    assert shell("-o a.tsv >&-").returncode == 0
    assert Path("a.tsv").read_text() == "?x\n<x:b>\n"
