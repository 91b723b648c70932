"""Queries with several patterns. The people and papers are made up."""

from pathlib import Path

import pytest
from textual.events import Paste

from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX

LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
PAPERS = f"""
<p1> :by <ann>, <bob>; :year 2010 . <p2> :by <ann>, <bob>, <cy>; :year 999 . <p3> :by <ann> .
<ann> {LABEL} 'Ann' . <bob> {LABEL} 'Bob' . <cy> {LABEL} 'Cy' .
"""
YEARS = f"{PREFIX} SELECT ?paper ?year {{ ?paper :by <ann> OPTIONAL {{ ?paper :year ?year }} }}"
JOINT = (
    "SELECT ?who (COUNT(*) AS ?n) {\n  ?paper :by <ann> .\n  ?paper :by ?who\n}\n"
    "GROUP BY ?who ORDER BY DESC(?n)"
)


def cells(user):
    lines = user.sees("answers").splitlines()[2:-2]
    return [line[2:-1].split()[1:] for line in lines if line[1:-1].strip()]


async def test_columns_sort_and_a_row_shows_a_path_for_each_pattern(using):
    async with using(YEARS, data=PAPERS) as user:
        await user.waits_for("all found", "answers")
        await user.press("l S")
        assert "?year↑" in user.sees("answers")
        assert cells(user) == [["<p2>", "999"], ["<p1>", "2010"], ["<p3>"]]
        await user.press("S y enter")
        assert (cells(user)[0], user.app.clipboard) == (["<p1>", "2010"], "2010")
        await user.waits_for("2 patterns", "path")
        assert all(text in user.sees("path") for text in (":year ?year", "← :by <p1>"))
        assert ("data.ttl" in user.sees("path"), "data.ttl" in user.sees("status")) == (False, True)
        await user.press("6")
        await user.waits_for("walked backwards from Ann", "plan")
        assert user.cursor_line("plan").split()[1:3] == ["3", "?paper"]
        await user.press("2 slash 9 9 enter w ctrl+f enter")
        await user.waits_for("Wrote 1 row")
    assert Path("answers.csv").read_text().split()[1].endswith("p2,999")


@pytest.mark.parametrize(
    ("words", "kept"),
    [
        ("2001", []),
        ("integer", []),
        ("file", []),
        ("P2 99", ["<p2>"]),
        ("xsd:integer", ["<p1>", "<p2>"]),
        ("file:/ /p3>", ["<p3>"]),
    ],
)
async def test_a_plain_word_is_not_sought_in_what_the_screen_leaves_out(using, words, kept):
    async with using(YEARS, data=PAPERS) as user:
        await user.waits_for("all found", "answers")
        await user.type(["/", *words, "enter"])
        assert sorted(row[0] for row in cells(user) if row and row[0].startswith("<")) == kept


async def test_many_columns_scroll_sideways(using):
    binds = " ".join(f"BIND('a value in column {n}' AS ?c{n})" for n in range(9))
    async with using(f"SELECT * {{ {binds} }}", data=PAPERS) as user:
        await user.waits_for("a value in column 0", "answers")
        assert "?c8" not in user.sees("answers")
        await user.press("l " * 9)
        assert "a value in column 8" in user.cursor_line("answers")
        assert "‹" in user.sees("answers")
        await user.press("enter")
        await user.waits_for("follows from the query itself", "path")


async def test_a_pasted_count_shows_its_progress_and_a_group_is_proved_on_demand(using, site):
    site.publish(PAPERS)
    gate = site.hold("/p2")
    async with using() as user:
        user.app.post_message(Paste(site.query(JOINT).replace("\n", "\r")))
        await user.press("ctrl+r")
        await user.waits_for("~ provisional", "status")
        await user.waits_for("›~", "answers")
        gate.set()
        await user.waits_for("all found", "answers")
        assert [row[-1] for row in cells(user)] == ["3", "2", "1"]
        await user.waits_for("Enter finds the paths", "path")
        await user.press("j enter")
        await user.waits_for("member 1 of 2", "path")
        first = user.sees("path")
        await user.press("]")
        assert ("<p1>" in first) != ("<p1>" in user.sees("path"))


async def test_a_sent_row_is_proved_on_demand_and_the_plan_is_a_setting(using, site):
    endpoint = site.pages["/sparql"] = Endpoint(PAPERS)
    async with using(f"BASE <{BASE}> {YEARS}", endpoints={BASE: f"{site.url}sparql"}) as user:
        await user.waits_for("FINISHED  sent whole", "status")
        sent = user.engine.summary().requests
        assert sent == len(endpoint.queries) <= 2
        await user.press("enter")
        await user.waits_for("● <ann>", "path")
        assert f"{site.url[7:]}sparql" in user.sees("status")
        assert "sparql" not in user.sees("path")
        await user.waits_for(" lookup", "requests")
        assert f"requests {sent}/" in user.sees("status")
        await user.press("s shift+tab right enter r")
        await user.waits_for("FINISHED  A*", "status")
        assert len(cells(user)) == 3


@pytest.mark.parametrize(
    ("query", "shown"),
    [
        ("ASK { ?p :by <cy>, <bob> }", " Yes"),
        ("ASK { ?p :by <cy>; :year 2010 }", " No  "),
        ("CONSTRUCT { <cy> :wrote ?p } { ?p :by <cy> }", ":wrote"),
    ],
)
async def test_ask_and_construct(using, query, shown):
    async with using(PREFIX + query, data=PAPERS) as user:
        await user.waits_for(shown, "answers")
