"""Writing a query of several lines, as a user types it."""

import pytest

from ldtui.session import Session
from ldtui.tui.model.completion import spot_at
from ldtui.user.config import make_setup

DATA = "<x:a> :p <x:b>, <x:c> . <x:b> :p <x:c> ."
OPTIONS = {"data": DATA, "prefixes": {"v": "http://v.example/"}}


async def test_a_grouped_query_is_typed_line_by_line(using):
    async with using(**OPTIONS) as user:
        editor = user.app.main.editor
        editor.put("SELECT ?from (COUNT(?to) AS ?n) WHERE {")
        assert not editor.show_line_numbers
        await user.press("enter ? f tab")
        editor.insert(" v:p ?to")
        await user.press("enter")
        await user.type("}")
        await user.press("enter G R tab")
        await user.type(" ?f")
        await user.press("tab enter")
        assert editor.text == (
            "SELECT ?from (COUNT(?to) AS ?n) WHERE {\n  ?from v:p ?to\n}\nGROUP BY ?from\n"
        )
        assert user.app.workspace.watch is None
        assert "4  GROUP BY ?from" in user.sees("query")
        assert "^r run  enter new line, or run if on an empty last line" in user.sees("footer")
        await user.press("enter")
        await user.waits_for("FINISHED")
        assert len(user.app.workspace.watch.answers) == 2


async def test_an_error_leaves_the_cursor_alone_and_the_editor_takes_half_the_screen(using):
    async with using(**OPTIONS) as user:
        editor = user.app.main.editor
        editor.put("SELECT * {\n  ?s fof:p ?o .\n" + "  ?s v:p ?o .\n" * 12 + "}")
        await user.press("enter")
        await user.waits_for("16  ", "query")
        await user.press("backspace ctrl+r")
        await user.waits_for("PREFIX fof: <...>")
        assert (editor.cursor_location, editor.region.height) == ((14, 1), 12)
        await user.press("f8 delete delete delete v")
        assert editor.cursor_location == (1, 6)
        await user.press("ctrl+r")
        await user.waits_for("FINISHED")


async def test_an_empty_line_may_follow_the_prefixes_and_a_selection_outlives_enter(using):
    async with using(**OPTIONS) as user:
        editor = user.app.main.editor
        editor.put("PREFIX x: <x:>")
        await user.press("enter enter")
        assert editor.text == "PREFIX x: <x:>\n\n"
        editor.put("PREFIX x: <x:>\nx:a ", "v:p+")
        await user.press("enter enter")
        await user.waits_for("answers 2")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SELECT ?name { ?x a ?type . ?x <x:p> ?¦", ["?name", "?x", "?type"]),
        ("SELECT (STR($n¦) { ?x a ?Name }", ["$Name"]),
        ("SELECT * { ?x foaf:knows?¦", []),
        ("SELECT * { ?x a 'is it ?¦", []),
        ("SELECT * { ?x a ?y # OP¦", []),
        ("SELECT * { ?x a ?y . op¦", ["optional"]),
        ("SELECT * { ?x a ?y } GR¦", ["GROUP BY"]),
        ("SELECT * { ?x a ?y } ORDER BY DE¦", ["DESC("]),
        ("SELECT (GR¦", ["GROUP_CONCAT("]),
        ("SELECT * { ?x a ?y FILTER(STRS¦", ["STRSTARTS("]),
        ("SEL¦", ["SELECT"]),
        ("Sel¦", []),
    ],
)
def test_variables_and_the_keywords_that_fit_are_offered(text, words):
    spot = spot_at(*text.split("¦"), Session(make_setup({"cache": False}, {})))
    assert list(spot.words if spot else ()) == words
