import asyncio
import gzip
import socket
from email.utils import formatdate
from itertools import pairwise

import pytest
from aiohttp import web

from ldtui import Search
from ldtui.net import transport
from ldtui.net.messages import TimedOutError
from testbed.publisher import in_turn, raw, redirect, reply, turtle
from testbed.running import search, until

GOOD = turtle("<a> :p <b> .")


async def trickle(request):
    response = web.StreamResponse(headers={"Content-Type": "text/turtle"})
    await response.prepare(request)
    while True:
        await response.write(b"# more to come\n")
        await asyncio.sleep(0.02)


@pytest.mark.parametrize(
    ("page", "reason", "requests"),
    [
        (reply(status=401), "HTTP 401 Unauthorized", 1),
        (reply(status=500), "HTTP 500", 4),
        (raw(b""), "cut before a response", 3),
        (raw(b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n<a>"), "cut before the body", 3),
        (raw(b"\x1b[2J not HTTP\r\n\r\n"), "not a valid HTTP response", 1),
        (reply(b"not gzip", Content_Encoding="gzip"), "compression is damaged", 1),
        (redirect("/a"), "redirect loop", 1),
        (redirect("/gone"), "HTTP 404", 2),
        (redirect("file:///etc/passwd"), "only http and https", 1),
        (redirect("http://[bad"), "unusable URL", 1),
        (
            lambda request: redirect(f"/a?{request.query_string}x")(request),
            "more than 10 redirects",
            11,
        ),
        (reply(status=429, Retry_After="86400"), "asked for no requests", 1),
        (
            reply(gzip.compress(b" " * (65 * 2**20), 1), Content_Encoding="gzip"),
            "limit of 64 MB",
            1,
        ),
    ],
)
async def test_a_fault_is_reported_under_the_url_that_was_asked_for(site, page, reason, requests):
    site.pages["/a"] = page
    outcome = await search(site.query("<a> :p"))
    [failure] = outcome.summary.failures
    assert failure.url == f"{site.url}a"
    assert reason in failure.reason
    assert outcome.summary.requests == len(site.hits) == requests


async def test_the_time_out_covers_the_body(site):
    site.pages["/a"] = trickle
    assert (await search(site.query("<a> :p"), timeout=0.5)).reasons == ["timed out after 0.5 s"]


@pytest.mark.parametrize("fault", [reply(status=502), reply(status=429), raw(b"")])
async def test_a_passing_fault_is_retried(site, fault):
    site.pages["/a"] = in_turn(fault, fault, GOOD)
    outcome = await search(site.query("<a> :p"))
    assert (outcome.names, outcome.summary.requests, outcome.summary.complete) == (["b"], 3, True)


@pytest.mark.parametrize(
    "link", ["http://127.0.0.1:99999/x", "http:///x", "http://", "https://:80/x", "http://[v1.x]/"]
)
async def test_a_link_that_is_an_iri_but_no_url(site, link):
    site.pages["/a"] = turtle(f"<a> :p <{link}> .")
    assert (await search(site.query("<a> :p/:p"))).reasons == ["not a usable URL"]


async def test_a_closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        outcome = await search(f"<http://127.0.0.1:{unused.getsockname()[1]}/a> <x:p>")
    assert "connection refused" in outcome.reasons[0]


@pytest.mark.parametrize(
    "throttle",
    [
        reply(status=429, Retry_After="1"),
        reply(
            status=503,
            Retry_After=formatdate(1001, usegmt=True),
            Date=formatdate(1000, usegmt=True),
        ),
    ],
)
async def test_retry_after_slows_that_host_alone(site, other_site, throttle):
    site.publish(f"<s> :p <a>, <{other_site.url}c> .")
    site.pages["/a"] = in_turn(throttle, GOOD)
    other_site.publish("<c> :p <d> .")
    outcome = await search(site.query("<s> :p/:p"), parallel=1)
    assert outcome.names == ["d", "b"]
    first, second = (hit.time for hit in site.log if hit.path == "/a")
    assert second - first >= 0.99


async def test_a_hanging_host_does_not_hold_every_slot(site, other_site):
    hanging = ", ".join(f"<{other_site.url}h{i}>" for i in range(20))
    site.publish(f"<s> :p {hanging}, <a>, <b>, <c> . <a> :p <x> . <b> :p <y> . <c> :p <z> .")
    other_site.delay = lambda path: 0 if path == "/robots.txt" else 3600
    async with Search(site.query("<s> :p/:p"), parallel=4, timeout=0) as running:
        await until(lambda: running.summary.answers == 3)
    assert len(other_site.hits) <= 4


async def test_the_user_agent_names_us_and_the_contact(site):
    site.pages["/a"] = GOOD
    await search(site.query("<a> :p"), contact="me@d.example\r\nX-Injected: é")
    assert all(hit.headers["User-Agent"].startswith("ldtui/") for hit in site.log)
    assert "me@d.example" in site.log[-1].headers["User-Agent"]
    assert "X-Injected" not in site.log[-1].headers
    assert site.log[-1].headers["Accept"].startswith("text/turtle")


async def test_robots_txt_is_obeyed_on_every_hop_and_not_counted(site):
    site.publish("<s> :p <secret1>, <via>, <secret.ttl> . <secret.ttl> :p <x> .")
    site.pages["/via"] = redirect("/secret2")
    site.pages["/robots.txt"] = reply(
        "User-agent: *\nDisallow: /secret\nAllow: /secret*.ttl$", "text/plain"
    )
    outcome = await search(site.query("<s> :p/:p"))
    assert (outcome.names, outcome.reasons) == (["x"], ["blocked by robots.txt"] * 2)
    assert outcome.summary.requests == len(site.hits) == len(site.log) - 1 == 3
    site.log.clear()
    await search(site.query("<s> :p/:p"), ignore_robots=True)
    assert len(site.log) == len(site.hits) == 5


async def test_a_server_that_cannot_give_its_robots_txt_is_left_alone(site):
    site.pages = {"/robots.txt": reply(status=500), "/a": GOOD}
    assert "robots.txt could not be read" in (await search(site.query("<a> :p"))).reasons[0]
    assert site.hits == []


async def test_crawl_delay_spaces_the_requests(site):
    site.publish("<s> :p <a>, <b>, <c> .")
    site.pages["/robots.txt"] = reply("User-agent: ldtui\nCrawl-delay: 0.1", "text/plain")
    await search(site.query("<s> :p+"))
    times = [hit.time for hit in site.log[1:]]
    assert len(times) == 4
    assert all(later - earlier >= 0.1 for earlier, later in pairwise(times))


async def test_proxy_variables(site, other_site, monkeypatch):
    other_site.pages["http://real.example/a"] = GOOD
    site.pages["/a"] = GOOD
    monkeypatch.setenv("http_proxy", other_site.url)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert (await search(site.query("<http://real.example/a> :p"))).names == ["b"]
    assert (await search(site.query("<a> :p"))).names == ["b"]
    assert (other_site.hits[-1], site.hits) == ("http://real.example/a", ["/a"])


@pytest.mark.parametrize(
    ("timeout", "server_timeout", "waited"), [(None, 0, 0.02), (None, 0.05, 0.05), (0.01, 60, 0.01)]
)
async def test_a_server_gets_its_own_time_unless_the_user_set_one(
    site, monkeypatch, timeout, server_timeout, waited
):
    monkeypatch.setattr(transport, "DEFAULT_TIMEOUT", 0.02)
    site.hold("/")
    wire = transport.HttpTransport(timeout, use_proxies=False)
    with pytest.raises(TimedOutError, match=f"after {waited} s"):
        await wire.exchange(site.url, {}, None, trusted=True, server_timeout=server_timeout)
    await wire.close()


@pytest.mark.parametrize(
    ("media_type", "start", "only", "kept"),
    [
        ("image/png", b"\x89PNG\0", (), b"\x89PNG\0"),
        ("text/html", b"<html>", ("text/turtle",), b""),
    ],
)
async def test_what_cannot_be_rdf_is_not_downloaded(site, media_type, start, only, kept):
    async def endless(request):
        response = web.StreamResponse(headers={"Content-Type": media_type})
        await response.prepare(request)
        await response.write(start)
        await asyncio.sleep(60)

    site.pages["/"] = endless
    wire = transport.HttpTransport(10, use_proxies=False)
    assert (await wire.exchange(site.url, {}, None, trusted=True, media_types=only)).body == kept
    await wire.close()


async def test_rdf_that_is_labelled_as_a_picture_is_read(site):
    site.pages["/a"] = turtle(" " * 999 + "<a> :p <b> .", content_type="image/png")
    assert (await search(site.query("<a> :p"))).names == ["b"]
