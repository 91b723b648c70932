import re
from types import SimpleNamespace

import pytest

from ldtui.net.hosts import Host
from ldtui.tui.model.amounts import amount
from ldtui.tui.model.hosts import HostBoard
from testbed.publisher import in_turn, redirect, reply, turtle
from testbed.running import until


async def test_the_first_screen_says_what_to_do_and_enter_runs(using, site, people):
    async with using(base=site.url, prefixes={"v": "http://v.example/"}) as user:
        await user.waits_for("a start and a path")
        await user.type("<a> v:knows")
        await user.press("enter")
        await user.waits_for("FINISHED")
        assert "answers 10/1,000" in user.sees("status")
        assert "<p0>" in user.cursor_line("answers")


async def test_a_limit_pauses_and_m_or_the_dialog_resumes(using, site, people):
    async with using(people, max_answers=3) as user:
        await user.waits_for("PAUSED: limit on answers")
        await user.press("space")
        await user.waits_for("m doubles it")
        await user.press("m")
        await user.waits_for("answers 6/6")
        await user.press("s 0 enter")
        await user.waits_for("FINISHED")
        assert "answers 20/∞" in user.sees("status")
    assert len(site.hits) == len(set(site.hits)) == 21


@pytest.mark.parametrize(
    ("keys", "limit", "figure"),
    [
        ("s 5", "answers", "/5"),
        ("s j 2", "triples", "/2"),
        ("s j j . 0 0 1", "time", "/0.001 s"),
        ("s j j j 1", "requests", "/1"),
    ],
)
async def test_each_limit_can_be_lowered_and_raised_mid_run(
    using, site, people, keys, limit, figure
):
    gates = [site.hold(f"/p{i}") for i in range(10)]
    async with using(people) as user:
        await user.waits_for("8/8 in flight")
        await user.press(f"{keys} enter")
        for gate in gates:
            gate.set()
        await user.waits_for(f"PAUSED: limit on {limit}")
        assert figure in user.sees("status")
        await user.press("s 0 enter")
        await user.waits_for("FINISHED")
        assert "answers 20/" in user.sees("status")


async def test_parallelism_pause_resume_and_stop(using, site, people):
    for i in range(10):
        site.hold(f"/p{i}")
    async with using(people, parallel=2) as user:
        await user.waits_for("2/2 in flight")
        await user.press("plus")
        await user.waits_for("3/3 in flight")
        await user.press("space s j j j j 5 enter")
        await user.waits_for("3/5 in flight")
        assert "PAUSED" in user.sees("status")
        assert "space resume" in user.sees("footer")
        await user.press("space")
        await user.waits_for("5/5 in flight")
        await user.press("minus x")
        await user.waits_for("STOPPED")
        assert (user.engine.progress().in_flight, user.app.workspace.settings.parallel) == (0, 4)


async def test_a_bad_setting_is_refused_in_the_dialog(using, people):
    async with using(people) as user:
        await user.press("s j j j j 0 enter")
        await user.waits_for("parallel must be a whole number")


@pytest.mark.parametrize(
    ("text", "seconds", "number"),
    [("5k", False, 5000), ("1.5M", False, 1_500_000), ("20,000", False, 20_000),
     ("1e6", False, 10**6), ("10m", True, 600), ("2h", True, 7200), (".5", True, 0.5),
     ("1,5", False, None), ("5x", False, None), ("2h", False, None), ("", False, None)],
)  # fmt: skip
def test_amounts(text, seconds, number):
    assert amount(text, seconds=seconds) == number


async def test_a_limit_takes_a_unit_and_refuses_a_stray_letter(using, people):
    async with using(people) as user:
        await user.waits_for("FINISHED")
        await user.press("s 5 k enter")
        await user.waits_for("answers 20/5,000")
        await user.press("s 7 x enter")
        await user.waits_for("not '7x'")


async def test_a_paused_run_outlives_a_new_query(using, site, people):
    async with using(people, max_answers=3) as user:
        await user.waits_for("PAUSED: limit on answers")
        await user.press("j u ctrl+r")
        await user.waits_for("run 2 of 2")
        await user.waits_for("<q1>", "answers")
        await user.press("less_than_sign")
        await user.waits_for("run 1 of 2")
        assert "<a> :knows+" in user.sees("query")
        assert "  2 " in user.cursor_line("answers")
        await user.press("m")
        await user.waits_for("answers 6/6")
        await user.press("greater_than_sign greater_than_sign")
        await user.waits_for("no later run")
        assert "answers 1/3" in user.sees("status")


async def test_the_hosts_pane_gives_its_reasons(using, site):
    site.publish("<a> :p <private> .")
    site.pages["/robots.txt"] = reply(
        b"User-agent: *\nDisallow: /private\nCrawl-delay: 0.01", "text/plain"
    )
    async with using(site.query("<a> :p+")) as user:
        await user.waits_for("FINISHED")
        await user.press("7")
        await user.waits_for("Crawl-delay 0.01 s in robots.txt; 1 blocked by robots.txt", "hosts")


async def test_who_is_signed_in_and_which_requests_carried_a_credential(using, people, monkeypatch):
    web_id = "https://pod.example/ann/profile/card#me"
    monkeypatch.setattr("ldtui.tui.model.workspace.signed_in", lambda options: [web_id])
    async with using(people) as user:
        await user.waits_for("FINISHED")
        assert "@pod.example/ann " in user.sees("status")
        user.app.workspace.requests[0].credential = web_id
        await user.press("4 g")
        assert ["@" in line for line in user.sees("requests").splitlines()[2:4]] == [True, False]
        await user.press("enter")
        await user.waits_for(f"Sent as: {web_id}")


def test_a_host_is_one_row_whatever_the_scheme():
    hosts = [
        Host(origin) for origin in ("http://a.example", "https://a.example", "http://b.example")
    ]
    hosts[0].requests, hosts[1].requests = 2, 3
    board = HostBoard(SimpleNamespace(hosts=hosts))
    board.refresh("first")
    rows = [(site.name, site.total("requests")) for site in board.sites]
    assert rows == [("a.example", 5), ("b.example", 0)]


async def test_a_second_algorithm_reuses_the_documents_and_joins_the_plot(using, site, people):
    async with using(people) as user:
        await user.waits_for("FINISHED")
        await user.press("a r 5")
        await user.waits_for("run 1: A*×8  ⠤⠤ run 2: BFS×8", "plot")
        assert re.search("[⠁-⣿]{5}2[⠁-⣿]1", user.sees("plot"))
        await user.waits_for("FINISHED  BFS")
        assert "30 requests" in user.sees("plot")
        await user.press("v")
        await user.waits_for("BFS×8 (reused)", "plot")
    assert len(site.hits) == 21


async def test_held_answers_name_the_request_that_they_wait_for(using, site):
    site.publish("<a> :p <slow>, <b> . <b> :p <c> . <c> :p <d> .")
    site.hold("/slow")
    async with using(site.query("<a> :p+"), size=(160, 48)) as user:
        await user.waits_for(f"complete to len 1; 1 held for {site.url[7:]}slow", "answers")
        await user.waits_for("q1 final    1       1        3  :p → q1", "plan")
        await user.waits_for(f"{site.url[7:-1]} ", "hosts")


async def test_the_screen_says_why_a_host_is_waited_for(using, site):
    site.pages["/a"] = reply(status=429, Retry_After="100")
    async with using(site.query("<a> :p")) as user:
        await user.waits_for("HTTP 429, Retry-After 100 s", "status")
        await user.press("7")
        await user.waits_for("HTTP 429, Retry-After 100 s", "hosts")


async def test_the_log_narrows_opens_and_retries(using, site, other_site):
    site.publish(f"<a> :p <flaky>, <moved>, <{other_site.url}far> .")
    site.pages["/flaky"] = in_turn(reply(status=404), turtle("<flaky> :p <found> ."))
    site.pages["/moved"] = redirect("/a")
    other_site.publish("<far> :q <x> .")
    async with using(site.query("<a> :p/:p")) as user:
        await user.waits_for("1 failure")
        await user.waits_for("FINISHED")
        await user.press("4 f")
        await user.waits_for("HTTP 404 Not Found", "requests")
        assert "✓" not in user.sees("requests")
        await user.press("escape g H")
        assert ("moved" in user.sees("requests"), "far" in user.sees("requests")) == (True, False)
        while "moved" not in user.cursor_line("requests"):
            await user.press("j")
        await user.press("enter")
        await user.waits_for(f"303  {site.url}moved")
        await user.press("escape 7 j enter")
        await user.waits_for("far", "requests")
        assert "moved" not in user.sees("requests")
        await user.press("R")
        await user.waits_for("<found>", "answers")
        await until(lambda: "failure" not in user.sees("status"))


async def test_a_remembered_failure_is_logged_and_a_fresh_run_asks_again(using, site):
    site.pages = {"/a": in_turn(turtle("<a> :p <dead> ."), turtle("<a> :p <new> ."))}
    async with using(site.query("<a> :p+")) as user:
        await user.waits_for("1 failure")
        await user.press("r")
        await user.waits_for("requests 0/")
        await user.waits_for("HTTP 404", "requests")
        await user.press("F")
        await user.waits_for("<new>", "answers")


async def test_an_unreadable_start_and_a_notice_are_shown(using, site):
    async with using(site.query("<a> :p")) as user:
        await user.waits_for("The start could not be read")
        assert "HTTP 404" in user.sees("answers")
    site.publish("<a> :q <b> .")
    async with using(site.query("<a> ^:p"), size=(160, 48)) as user:
        await user.waits_for("may be missing", "answers")
