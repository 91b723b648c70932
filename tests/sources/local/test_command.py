import subprocess
import sys
from pathlib import Path

from testbed.running import jsonl, search

# Python's own report of its imports goes to stderr.
COMMAND = [
    sys.executable,
    "-X",
    "importtime",
    "-m",
    "ldtui",
    "run",
    "<x:0> <x:p>+",
    "--data",
    "a.nt",
]


def write_large_file():
    padding = f"#{' ' * 2**21}\n"
    Path("a.nt").write_text(padding + "".join(f"<x:{n}> <x:p> <x:{n + 1}> .\n" for n in range(3)))


def test_a_second_run_uses_the_index_and_imports_no_parser_or_http_client():
    write_large_file()
    first, second = (subprocess.run(COMMAND, capture_output=True, text=True) for _ in range(2))
    assert [line["answer"] for line in jsonl(second.stdout)] == ["<x:1>", "<x:2>", "<x:3>"]
    assert "ldtui: indexing a.nt\n" in first.stderr and "ldtui: indexing" not in second.stderr
    assert "aiohttp" not in second.stderr and "ldtui.formats.reading" not in second.stderr


async def test_the_api_keeps_an_index_only_when_told():
    write_large_file()
    for options, kept in (({}, 0), ({"cache": True}, 1)):
        assert len((await search("<x:0> <x:p>+", data="a.nt", **options)).answers) == 3
        assert len(list(Path("cache/ldtui/indexes").glob("*"))) == kept
