"""No test here connects to an address that it guards: the resolver is a fake."""

import json
import socket

import aiohttp
import pytest
from aiohttp.abc import AbstractResolver

from ldtui.net.guard import is_private
from testbed.publisher import PREFIX, redirect, reply, turtle
from testbed.running import search

QUERY = f"{PREFIX}<http://public.example/a> :p/:p"


@pytest.mark.parametrize(
    "host",
    [
        *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1"),
        *("0.0.0.0", "2130706433", "0x7f.1", "127.1", "017700000001", "localhost", "a.LOCALHOST."),
        *("::1", "::", "fe80::1", "fd00::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"),
        "224.0.0.1",
    ],
)
def test_private_on_their_face(host):
    assert is_private(host)


@pytest.mark.parametrize("host", ["8.8.8.8", "2606:4700::1", "::ffff:8.8.8.8", "a.example"])
def test_not_private(host):
    assert not is_private(host)


@pytest.fixture
def public(site):
    return {"mirrors": {"http://public.example/": site.url}}


@pytest.mark.parametrize("way", ["link", "redirect", "context", "alternate"])
async def test_a_public_search_stays_off_private_addresses(site, other_site, public, way):
    private = f"{other_site.url}x"
    site.pages["/a"] = {
        "link": turtle(f"<a> :p <{private}> ."),
        "redirect": redirect(private),
        "context": reply(json.dumps({"@context": private}), "application/ld+json"),
        "alternate": reply(
            f'<html><link rel=alternate type=text/turtle href="{private}">', "text/html"
        ),
    }[way]
    assert "private address" in (await search(QUERY, **public)).reasons[0]
    assert other_site.log == []
    await search(QUERY, allow_private=True, **public)
    assert other_site.hits == ["/x"]


@pytest.mark.parametrize("proxied", [False, True])
async def test_a_name_that_resolves_to_a_private_address(
    site, other_site, public, monkeypatch, proxied
):
    class Fake(AbstractResolver):
        async def resolve(self, host, port=0, family=socket.AF_INET):
            return [
                {
                    "hostname": host,
                    "host": "127.0.0.1",
                    "port": port,
                    "family": socket.AF_INET,
                    "proto": 0,
                    "flags": 0,
                }
            ]

        async def close(self):
            pass

    monkeypatch.setattr(aiohttp, "ThreadedResolver", Fake)
    if proxied:
        monkeypatch.setenv("http_proxy", other_site.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
    site.pages["/a"] = turtle(f"<a> :p <{other_site.url.replace('127.0.0.1', 'inner.example')}x> .")
    assert "inner.example (127.0.0.1) is a private" in (await search(QUERY, **public)).reasons[0]
    assert other_site.log == []


async def test_only_http_links_are_followed(site, tmp_path):
    (tmp_path / "secret.ttl").write_text(f"{PREFIX}<> :p 'secret' .")
    site.pages["/a"] = turtle(
        f"<a> :p <{(tmp_path / 'secret.ttl').as_uri()}>, <mailto:a@d.example> ."
    )
    assert (await search(site.query("<a> :p/:p"))).answers == []
    assert "only http and https" in (await search("<file:///x> <x:p>")).reasons[0]


def test_the_suite_itself_refuses_the_outside():
    with pytest.raises(RuntimeError, match="may not reach"):
        socket.getaddrinfo("outside.example", 80)
