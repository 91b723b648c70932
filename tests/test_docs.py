"""Every example in the docs runs, and the docs name every key and option."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ldtui.cli import compare, run, serve
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.serve import demo
from ldtui.serve.latency import Latency
from ldtui.tui.keys import KEYS, MOVES
from ldtui.user.config import Options, read_config
from testbed.running import search

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
EVERYTHING = "\n".join(PAGES.values())


def examples(language, text=EVERYTHING):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def arguments_of(command):
    return shlex.split(command, comments=True)[1:]


RECIPES = PAGES[ROOT / "docs" / "recipes.md"]
COMMANDS = [
    arguments_of(line)
    for block in examples("sh", EVERYTHING.replace(RECIPES, ""))
    for line in block.splitlines()
    if re.match(r"(\.venv/bin/)?ldtui (run|explain|compare) ", line)
]


def run_python(code, *arguments):
    """In a process of its own, where the demo's server waits a few milliseconds, not 150."""
    quick = "from ldtui.serve import demo; demo.LATENCY = demo.LATENCY._replace(median=0.003)\n"
    command = [sys.executable, "-c", quick + code, *arguments]
    return subprocess.run(command, input="", capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("query", examples("sparql"), ids=lambda text: text.split()[-1])
async def test_queries(query, monkeypatch):
    monkeypatch.setattr(demo, "LATENCY", Latency())
    results = (await search(query, max_answers=5)).answers
    assert any(getattr(result, "length", result) for result in results)


@pytest.mark.parametrize("arguments", COMMANDS, ids=" ".join)
def test_commands(arguments):
    done = run_python("from ldtui.cli.main import main; main()", *arguments)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr


@pytest.mark.parametrize("recipe", RECIPES.split("\n## ")[1:], ids=lambda r: r.splitlines()[0])
def test_a_recipe_prints_what_it_shows(recipe):
    [command], [shown] = examples("sh", recipe), examples("text", recipe)
    shutil.copytree(ROOT / "docs" / "examples", ".", dirs_exist_ok=True)
    arguments = [*arguments_of(command), "--format", "table"]
    done = run_python("from ldtui.cli.main import main; main()", *arguments)
    printed = " ".join((done.stdout + done.stderr).split())
    assert done.returncode == 0, done.stderr
    for line in shown.splitlines():
        assert " ".join(line.split()) in printed


@pytest.mark.parametrize("code", examples("python"), ids=lambda code: str(len(code)))
def test_programs(code):
    done = run_python(code)
    assert (done.returncode, "http://" in done.stdout, done.stderr) == (0, True, "")


def test_the_config():
    [text] = examples("toml")
    Path("config.toml").write_text(text)
    assert read_config(Path("config.toml"))["defaults"]["parallel"] == 4


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), f"{path.name}: {file}"
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ], f"{path.name}: {file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[ROOT / "README.md"]
    assert [page for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []


def test_the_modules_that_the_docs_name_exist():
    modules = [path.as_posix() for path in ROOT.glob("[lbt]*/**/*.py")]
    named = re.findall(r"`([a-z_/]+\.py)`", EVERYTHING)
    assert [name for name in named if not any(m.endswith(f"/{name}") for m in modules)] == []


def test_every_key_option_and_prefix_is_documented():
    keys = [*MOVES, *(key for group in KEYS.values() for key in group)]
    rows = [f"{' '.join(f'`{s}`' for s in key.spellings)} {key.name}" for key in keys]
    flags = [param.opts[0] for each in (run, compare, serve) for param in each.command.params]
    names = [*rows, *flags, *(f"`{name}`" for name in Options.__annotations__)]
    text = " ".join(EVERYTHING.replace("\\*", "*").split())
    assert [name for name in [*names, " ".join(BUILT_IN_PREFIXES)] if name not in text] == []
