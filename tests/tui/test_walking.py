from pathlib import Path

import pytest

from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import literal
from testbed.publisher import turtle
from testbed.running import until


async def test_from_an_answer_to_a_step_a_node_a_neighbour_and_back(using, site, people):
    async with using(people.replace("+", "/:knows"), parallel=1) as user:
        await user.waits_for("FINISHED")
        await user.press("enter j")
        assert "→ :knows in" in user.cursor_line("path")
        assert f"in {site.url}a " in user.sees("path")
        await user.press("i")
        await user.waits_for("<http://v.example/knows>")
        await user.press("escape")
        await user.press("enter")
        await user.waits_for('→ foaf:name "Person 9"', "path")
        assert "← :knows <a>" in user.sees("path")
        before = user.engine.summary()
        await user.press("enter")
        await user.waits_for("← :knows Person 9", "path")
        assert (site.hits[-1], user.engine.summary()) == ("/q0", before)
        await user.press("escape left")
        assert "2 steps" in user.sees("path")
        await user.press("j d")
        assert "/p0" in user.cursor_line("requests")
        await user.press("3 h")
        assert user.app.focused.id == "answers"


async def test_paging_through_all_shortest_paths(using, site):
    site.publish("<a> :p <l>, <r> . <l> :p <z> . <r> :p <z> .")
    async with using(site.query("<a> :p* <z>"), paths="all-shortest", parallel=1) as user:
        await user.waits_for("path 1 of 2", "path")
        first = user.sees("path")
        await user.press("enter right_square_bracket")
        await user.waits_for("path 2 of 2", "path")
        assert ("<l>" in first) != ("<l>" in user.sees("path"))


@pytest.mark.parametrize(("size", "answers"), [((80, 24), 11), ((60, 20), 8)])
async def test_the_room_goes_to_the_results(using, site, size, answers):
    site.publish("".join(f"<n{i}> :p <n{i + 1}> ." for i in range(20)))
    async with using(site.query("# A title\n<n0> :p+"), size=size) as user:
        await user.waits_for("FINISHED")
        assert user.sees("answers").count("<n") == answers
        assert user.sees("query").strip() == "1 <n0> :p+"
        assert all(title in user.sees() for title in ("2 Answers", "3 Path", "4 Requests"))
        await user.app.main.run_text(site.query("<n0> :p+ <n6>"))
        await user.waits_for("6 steps", "path")
        assert all(f"<n{i}>" in user.sees("path") for i in range(7))


async def test_a_node_folds_its_texts_in_other_languages(using, site):
    texts = ", ".join(f"'text'@x{letter}" for letter in "abcdef")
    site.publish(f"<a> :about {texts}, 'plain'; :p <b> .")
    async with using(site.query("<a> :p")) as user:
        await user.waits_for("FINISHED")
        await user.press("enter enter")
        assert ":p <b>" in user.cursor_line("path")
        assert "▸ 6 texts in other languages" in user.sees("path")
        assert "@xa" not in user.sees("path")
        await user.press("G enter")
        await user.waits_for("@xa", "path")


async def test_an_actions_rows_stand_under_their_node(using, people):
    action = people.replace("+", "[ACT { SELECT ?n { ?node foaf:name ?n } }]/:knows")
    async with using(action, parallel=1) as user:
        await user.waits_for('» ?n "Person 9"', "path")
        shown = user.sees("path")
        assert shown.index("Person 9") < shown.index("»") < shown.index("<q0>")


async def test_a_new_query_from_a_node(using, people):
    async with using(people.replace("+", "")) as user:
        await user.waits_for("FINISHED")
        await user.press("j u")
        await user.waits_for("<p1> :knows", "query")
        await user.press("ctrl+r")
        await user.waits_for("<q1>", "answers")


async def test_the_tree_folds_and_keeps_the_selection(using, people):
    async with using(people, size=(100, 40), parallel=1) as user:
        await user.waits_for("FINISHED")
        await user.press("j t")
        assert "▾ → Person 8" in user.cursor_line("answers")
        assert "<q1>" in user.sees("answers")
        await user.press("h")
        assert "<q1>" not in user.sees("answers")
        await user.press("l j t")
        assert "<q1>" in user.cursor_line("answers")


async def test_filter_sort_and_names(using, site, people):
    async with using(people, size=(120, 40)) as user:
        await user.waits_for("FINISHED")
        await user.press("slash s o n space p 6 enter")
        assert "Person 3" in user.cursor_line("answers")
        assert "1/1" in user.sees("answers")
        await user.press("n")
        assert "<p6>" in user.cursor_line("answers")
        await user.press("n")
        assert f"<{site.url}p6>" in user.cursor_line("answers")
        await user.press("n escape S G")
        assert "Person 9" in user.cursor_line("answers")


@pytest.mark.parametrize("keys", ["", "S", "S S S", "t"])
async def test_the_cursor_stays_put_while_rows_stream_in(using, site, people, keys):
    gates = [site.hold(f"/p{i}") for i in range(10)]
    async with using(people) as user:
        await user.waits_for("answers 10/")
        await user.press(f"n {keys} g j j j j j j j k")

        def place():
            lines = user.sees("answers").splitlines()
            return next(
                (y, line.partition("<")[2][:3]) for y, line in enumerate(lines) if "›" in line
            )

        before = place()
        for gate in gates:
            gate.set()
        await user.waits_for("FINISHED")
        assert place() == before


async def test_labels_are_fetched_for_visible_rows_only_and_counted_apart(using, site):
    label = built_in("rdfs:label")
    numbers = (f"<a> :p <n{i}> . <n{i}> {label} 'Zahl {i}'@de, 'No. {i}'@en ." for i in range(40))
    site.publish("".join(numbers))
    async with using(
        site.query("<a> :p"), app={"fetch_labels": True, "languages": ["de-CH"]}
    ) as user:
        await user.waits_for("Zahl 4")
        await until(lambda: not user.app.workspace.busy)
        fetched = len(site.hits)
        assert fetched <= 12
        assert "requests 1/∞" in user.sees("status")
        await user.waits_for(f"+{fetched - 1} lookups")
        await user.press("N G")
        await user.pilot.pause(0.4)
        assert len(site.hits) == fetched
        await user.press("N")
        await user.waits_for("Zahl 39")


async def test_copy_and_export(using, site, people):
    async with using(people) as user:
        await user.waits_for("FINISHED")
        await user.press("y")
        assert user.app.clipboard == f"{site.url}p0"
        await user.press("Y")
        assert user.app.clipboard == "<a> :knows <p0>"
        Path("answers.csv").write_text("old")
        await user.press("w enter")
        await user.waits_for("press Enter again")
        assert Path("answers.csv").read_text() == "old"
        await user.press("enter")
        await user.waits_for("Wrote")
        assert len(Path("answers.csv").read_text().splitlines()) == 21
        await user.press("w a . b enter")
        await user.waits_for("does not tell the format")


async def test_text_from_the_web_is_never_markup_or_escape_codes(using, site):
    nasty = "[red]x[/] [@click=app.quit]\x1b[2J\x9b 漢字"
    site.pages["/a"] = turtle(f"<a> :p {literal(nasty)} .\n<a> :p <[/bold] \x1b> .")
    async with using(site.query("<a> :p # \x1b[2J [/]"), size=(160, 48)) as user:
        await user.waits_for("[red]x[/] [@click=app.quit]", "answers")
        for keys in ("y", "enter j enter", "escape 4 enter", "escape o", "escape 2 u"):
            await user.press(keys)
            assert user.sees().replace("\n", "").isprintable()
