import asyncio
import json
from pathlib import Path

import pytest

from ldtui.guide.labels import user_languages
from ldtui.tui.keys import KEYS
from ldtui.user import folders, history


async def test_errors_show_as_you_type_and_in_full_on_a_run(using):
    async with using() as user:
        await user.type("'x' fof:name")
        await user.waits_for("✗ 1:5 unknown prefix 'fof:'; did you mean 'foaf:'?", "query")
        await user.press("enter")
        await user.waits_for("PREFIX fof: <...>")
        assert user.app.main.editor.cursor_location == (0, 12)


async def test_a_long_query_is_checked_and_completed_at_a_pause(using):
    async with using() as user:
        user.app.main.editor.put(f"# {'long ' * 20}\n" * 100 + "'x' ")
        await user.type("fo")
        await user.waits_for("foaf:", "suggestions")
        await user.type("f:name")
        await user.waits_for("✗ 101:5 unknown prefix 'fof:'", "query")


async def test_keys_work_while_a_query_is_read(using, monkeypatch):
    async with using(data="<x:a> :p <x:b> .") as user:
        session, gate = user.app.workspace.session, asyncio.Event()

        async def read(text):
            await gate.wait()
            return session.parse(text)

        user.app.main.editor.put("<x:a> <http://v.example/p>")
        monkeypatch.setattr(session, "read", read)
        await user.press("enter escape n")
        await user.waits_for("Showing ")
        gate.set()
        await user.waits_for("FINISHED")


async def test_enter_continues_an_unfinished_query_and_tokens_are_coloured(using):
    async with using() as user:
        await user.type("PREFIX x: <x:>")
        await user.press("enter")
        editor = user.app.main.editor
        assert editor.text == "PREFIX x: <x:>\n"
        assert [(span.start, span.end) for span in editor.get_line(0).spans] == [
            (0, 6),
            (7, 9),
            (10, 14),
        ]


async def test_completion_of_prefixes_and_of_the_starts_predicates(using, site, people):
    async with using(base=site.url, prefixes={"voc": "http://v.example/"}) as user:
        await user.type("<p1> ")
        await user.waits_for("← 1: <a>", "suggestions")
        assert "foaf:name" in user.sees("suggestions")
        await user.type("^kn")
        await user.press("tab")
        await user.type("/")
        await user.waits_for("at 1 of 1 node reached", "suggestions")
        assert "foaf:name" not in user.sees("suggestions")
        await user.press("enter")
        await user.type("|sko")
        await user.press("tab")
        assert user.app.main.editor.text == "<p1> ^voc:knows/voc:knows|skos:"
    assert site.hits == ["/p1", "/a"]


async def test_history_and_saved_queries_survive_a_restart(using, people):
    async with using(people) as user:
        await user.waits_for("FINISHED")
    async with using() as user:
        await user.press("ctrl+o enter")
        await user.waits_for("answers 20/")
        await user.press("ctrl+s m i n e enter")
        await user.waits_for("Wrote")
    assert (folders.saved_queries_folder() / "mine.rq").read_text() == people + "\n"
    async with using() as user:
        await user.press("ctrl+o m i n e")
        await user.waits_for("saved/mine")
        await user.press("tab")
        assert (user.app.main.editor.text, user.app.workspace.watch) == (people, None)


async def test_a_bundled_query_runs_from_the_picker(using):
    async with using(max_answers=3) as user:
        await user.press("ctrl+o")
        await user.type("demo/coauthors")
        await user.press("enter")
        await user.waits_for("Amber Axolotl", "answers")


def test_history_format_1_opens_whole_past_a_torn_line():
    path = Path("history.jsonl")
    line = {"version": 1, "time": "2026-01-02T03:04:05+00:00", "query": "first"}
    path.write_text(json.dumps(line) + '\n{"version": 1, "ti')
    history.remember(path, "second")
    history.remember(path, "first")
    assert [entry.text for entry in history.recall(path)] == ["first", "second"]


def test_the_users_languages(monkeypatch):
    monkeypatch.setenv("LC_ALL", "pt_BR.UTF-8")
    assert user_languages([]) == ["pt-br", "pt", "mul", "", "en"]


@pytest.mark.parametrize("size", [(80, 24), (200, 60)])
async def test_every_pane_zooms(using, people, size):
    async with using(people, size=size) as user:
        await user.waits_for("FINISHED")
        for number, pane in enumerate(list(KEYS)[2:8], 2):
            await user.press(f"{number} z")
            await user.waits_for("zoomed", pane)
            assert user.app.focused.region.size == (size[0], size[1] - 3)
            await user.press("z")
        await user.press("z e")
        await user.waits_for("zoomed", "query")


async def test_the_layout_follows_a_resize_and_the_theme_switches(using, people):
    async with using(people) as user:
        await user.waits_for("FINISHED")
        assert "expanded" not in user.sees()
        await user.pilot.resize_terminal(200, 60)
        await user.waits_for("expanded")
        await user.pilot.resize_terminal(20, 8)
        await user.press("T 5 3 question_mark escape s escape")
        assert not user.app.current_theme.dark
