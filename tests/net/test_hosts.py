import subprocess
from contextlib import suppress

import pytest

from ldtui.net.hosts import Host
from ldtui.net.messages import FetchError, Response
from ldtui.net.robots import Robots
from ldtui.net.urls import Mirrors
from testbed.oxigraph import installed
from testbed.publisher import turtle
from testbed.running import jsonl

ORIGIN = "http://h.example"


async def after_asking(robots_txt, *paths):
    async def fetch(url):
        if robots_txt is None:
            raise FetchError("HTTP 500", 500)
        return Response(url, 200, {}, robots_txt.encode())

    robots, host = Robots(), Host(ORIGIN)
    for path in paths:
        with suppress(FetchError):
            await robots.check(ORIGIN, ORIGIN + path, host, fetch)
    return host


@pytest.mark.parametrize("agent", ["ldtui", "LDTUI", "ldtui/1.0", "ldtui # them", "x, ldtui", "*"])
async def test_robots_txt_names_us(agent):
    assert (await after_asking(f"User-agent: {agent}\nDisallow: /", "/a")).blocked == 1


@pytest.mark.parametrize("agent", ["LD", "l", "tui", "ld*", "ldtui-x", "ldtuibot", "x # ldtui", ""])
@pytest.mark.parametrize("field", ["User-agent:", "useragent :", " User agent"])
async def test_robots_txt_names_another(field, agent):
    text = f"User-agent: *\rDisallow: /b\r\n\r\n{field} {agent}\nDisallow: /a\nCrawl-delay: 9"
    spared, blocked = await after_asking(text, "/a"), await after_asking(text, "/b")
    assert (spared.errors, blocked.errors, spared.pacing()) == (0, 1, None)


async def test_our_own_groups_are_merged_and_replace_the_general_one():
    text = "User-agent: ldtui\nDisallow: /a\nUser-agent: *\nDisallow: /\n"
    text += "User-agent: x\nUser-agent: ldtui/2\nDisallow: /b"
    assert (await after_asking(text, "/a", "/b", "/c")).errors == 2


async def test_an_idle_host_gives_its_errors_and_the_reason_for_its_pace():
    host = await after_asking("User-agent: *\nDisallow: /\nCrawl-delay: 3", "/a", "/b")
    assert (host.errors, host.waiting()) == (2, None)
    assert host.pacing() == "Crawl-delay 3 s in robots.txt"
    assert (await after_asking(None, "/a", "/b")).errors == 2


def test_the_longest_mirror_wins_both_ways():
    mirrors = Mirrors(
        {
            "http://a.example/": "http://m.example/1/",
            "http://a.example/deep/": "http://m.example/2/",
            "http://b.example/": "http://m.example/1/",
        }
    )
    assert mirrors.physical("http://a.example/deep/x") == "http://m.example/2/x"
    assert mirrors.physical("http://a.example/d") == "http://m.example/1/d"
    assert (
        mirrors.logical("http://m.example/1/x", near="http://b.example/y") == "http://b.example/x"
    )
    assert mirrors.logical("http://m.example/2/", near="") == "http://a.example/deep/"
    assert (mirrors.touches("http://a.example"), mirrors.touches("http://c.example")) == (1, 0)


def test_more_hosts_than_the_process_may_have_files(site, monkeypatch):
    # Through a proxy, each host still has a connection of its own.
    hosts = [f"http://h{n}.example/" for n in range(150)]
    site.pages = {host: turtle(f"<{host}> :p {n} .") for n, host in enumerate(hosts)}
    site.pages[f"{ORIGIN}/"] = turtle("".join(f"<> :p <{host}> ." for host in hosts))
    monkeypatch.setenv("http_proxy", site.url)
    run = [installed("ldtui"), "run", site.query(f"<{ORIGIN}/> :p/:p"), "--allow-private"]
    limited = ["sh", "-c", 'ulimit -n 64 && exec "$@"', "sh", *run, "--parallel", "100"]
    done = subprocess.run(limited, capture_output=True, text=True, timeout=120)
    assert (done.returncode, len(jsonl(done.stdout))) == (0, 150), done.stderr
