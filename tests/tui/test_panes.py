"""Which panes show, and what they say of the plan, the source and dead links. All is made up."""

import pytest
from textual.geometry import Size

from ldtui.tui.screen.layout import TITLES
from ldtui.tui.screen.toasts import toast_text
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, in_turn, reply, turtle

PAPERS = (
    "<p1> :by <ann>, <bob>; :year 2010 . <p2> :by <ann>; :year 1999 . <ann> :wrote <p1>, <p2> ."
)
JOIN = "SELECT * { <ann> :wrote ?p . ?p :year ?y FILTER(?y > 2900) ?p :by ?who }"


async def in_view(user):
    await user.pilot.pause()
    return " ".join(name for name in TITLES if user.sees(name).strip())


async def test_local_data_has_only_the_panes_that_say_something(using):
    async with using(f"{PREFIX} <ann> :wrote+", data=PAPERS, size=(160, 48)) as user:
        await user.waits_for("all found", "answers")
        assert await in_view(user) == "query answers path"
        assert user.sees().count("data.ttl") == user.sees("status").count("data.ttl") == 1
        await user.press("t 4 2")
        assert await in_view(user) == "query answers path requests"
        assert user.sees("answers").count(":wrote") == 1
        await user.app.main.run_text(PREFIX + JOIN)
        await user.waits_for("0  FILTER (?y > 2900) ◀ the rows ran out here", "plan")
        assert await in_view(user) == "query answers path plan"
        assert "scans the data: about 2 expected" in user.sees("plan")


@pytest.mark.parametrize("at_an_endpoint", [False, True])
async def test_on_the_web_the_log_stays_beside_the_plan(using, site, at_an_endpoint):
    site.publish(PAPERS)
    site.pages["/sparql"] = Endpoint(PAPERS)
    options = {"endpoints": {BASE: f"{site.url}sparql"}, "plan": "walk"} if at_an_endpoint else {}
    text = f"BASE <{BASE}> {PREFIX} {JOIN}" if at_an_endpoint else site.query(JOIN)
    async with using(text, **options) as user:
        await user.waits_for("ran out", "plan")
        assert "FILTER" in user.cursor_line("plan")
        assert await in_view(user) == "query answers path requests plan"
        source = f"{site.url[7:]}sparql" if at_an_endpoint else "Web documents"
        assert source in user.sees("status")
        await user.press("7")
        assert await in_view(user) == "query answers path requests hosts"


async def test_a_dead_link_is_marked_and_names_its_source_until_it_is_mended(using, site):
    site.publish("<a> :p <b> . <b> :p <dead> .")
    site.pages["/dead"] = in_turn(reply(status=404), turtle("<dead> :p <c> ."))
    site.pages["/c"] = turtle("<c> :name 'C' .")
    async with using(site.query("<a> :p+")) as user:
        await user.waits_for("✗ <dead>", "answers")
        await user.press("j")
        await user.waits_for("✗ HTTP 404 Not Found", "answers")
        assert f"in {site.url[7:]}b" in user.sees("path")
        await user.press("4 f")
        await user.waits_for("linked from <b>", "requests")
        await user.press("enter")
        await user.waits_for(f"in {site.url}b")
        await user.press("escape R")
        await user.waits_for("<c>", "answers")
        assert "✗" not in user.sees("answers")


async def test_a_dead_link_that_only_a_label_lookup_meets_is_marked_too(using, site):
    site.pages["/a"] = turtle("<a> :p <dead>; :name 'A' .")
    query = site.query("SELECT ?x ?name { <a> :p ?x; :name ?name }")
    async with using(query, app={"fetch_labels": True}) as user:
        await user.waits_for("✗<dead>", "answers")
        await user.press("4 f")
        await user.waits_for("linked from <a>", "requests")


async def test_toasts_are_never_cut_off(using):
    async with using(data=PAPERS) as user:
        for number in range(6):
            user.app.main.warn(f"Start{number} {'word ' * 60} end{number}.")
        await user.waits_for("F1 shows 5 more notices.")
        assert [word in user.sees() for word in ("Start5", "end5.", "end4.")] == [True, True, False]
        await user.press("f1")
        await user.waits_for("Help")
    longest = toast_text(["word " * 1000], Size(80, 24)).splitlines()
    assert (len(longest), longest[-1]) == (18, "… F1 shows the rest.")
