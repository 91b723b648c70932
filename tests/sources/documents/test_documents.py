import asyncio
import gzip
import json
import zlib

import pytest

from ldtui import Search
from testbed.publisher import PREFIX, redirect, reply, turtle
from testbed.running import search, until

CONTEXT = json.dumps({"@context": {"p": {"@id": "http://v.example/p", "@type": "@id"}}})


async def test_hash_iris_share_one_request(site):
    site.pages["/d"] = turtle("<#a> :p <#b> . <#b> :p <#c> .")
    assert (await search(site.query("<d#a> :p+"))).names == ["d#b", "d#c"]
    assert site.hits == ["/d"]


async def test_two_redirects_to_one_document_fetch_it_once(site):
    site.delay = lambda path: 0.03 * (path == "/doc")
    site.pages = {
        "/s": turtle("<s> :p <a>, <b> ."),
        "/a": redirect("/doc"),
        "/b": redirect("/doc#b"),
        "/doc": turtle("<a> :p <x> . <b> :p <y> ."),
    }
    outcome = await search(site.query("<s> :p/:p"))
    assert sorted(outcome.names) == ["x", "y"]
    assert outcome.answers[0].path.steps[1].source == f"{site.url}doc"
    assert (site.hits.count("/doc"), outcome.summary.requests) == (1, 4)


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
async def test_the_base_is_where_the_redirect_ends(site, status):
    site.pages = {"/old": redirect("/new", status), "/new": turtle("<old> :p <#x> .")}
    assert (await search(site.query("<old> :p"))).names == ["new#x"]


async def test_an_iri_is_encoded_only_for_the_request(site):
    site.pages["/Almer%C3%ADa_(it's)"] = turtle("<> :p <a%27b> .")
    site.pages["/a%27b"] = turtle("<> :p <end> .")
    assert (await search(site.query("<Almería_(it's)> :p/:p"))).names == ["end"]


@pytest.mark.parametrize(("coding", "pack"), [("gzip", gzip.compress), ("deflate", zlib.compress)])
async def test_compressed_responses(site, coding, pack):
    site.pages["/a"] = reply(pack(f"{PREFIX}<a> :p <b> .".encode()), Content_Encoding=coding)
    assert (await search(site.query("<a> :p"))).names == ["b"]


async def test_no_content_type(site):
    site.pages["/a"] = reply(f"{PREFIX}<a> :p <b> .", None)
    assert (await search(site.query("<a> :p"))).names == ["b"]


@pytest.mark.parametrize(
    "page",
    [
        reply('<html><link rel="alternate" type="text/turtle" href="a.ttl"></html>', "text/html"),
        reply(
            "<html></html>",
            "text/html",
            Link='<x>; rel=next, <a.ttl>; rel="alternate"; type="text/turtle"',
        ),
        reply(
            '<html><link rel="alternate" type="text/turtle" href="a.ttl">'
            '<script type="application/ld+json">{"@id": "/", "x:name": "The site"}</script>',
            "text/html",
        ),
    ],
)
async def test_a_page_leads_to_its_alternate(site, page):
    site.pages = {"/a": page, "/a.ttl": turtle("<a> :p <b> .")}
    assert (await search(site.query("<a> :p"))).names == ["b"]


async def test_a_remote_context_is_fetched_once_through_its_alternate(site):
    def node(name, to):
        body = json.dumps({"@context": "/context", "@id": name, "p": to})
        return reply(body, "application/ld+json; charset=utf-8")

    link = '<c.jsonld>; rel="alternate"; type="application/ld+json"'
    site.pages = {
        "/s": turtle("<s> :p <a>, <b> ."),
        "/a": node("a", "x"),
        "/b": node("b", "y"),
        "/context": reply("<html></html>", "text/html", Link=link),
        "/c.jsonld": reply(CONTEXT, "application/ld+json"),
    }
    outcome = await search(site.query("<s> :p/:p"), parallel=2)
    assert sorted(outcome.names) == ["x", "y"]
    assert len(site.hits) == len(set(site.hits)) == outcome.summary.requests == 5


async def test_a_context_that_includes_itself_is_refused(site):
    site.pages["/a"] = site.pages["/c"] = reply('{"@context": "/c"}', "application/ld+json")
    assert "include each other" in (await search(site.query("<a> :p"))).reasons[0]


async def test_a_bot_check_is_a_failure(site):
    page = '<html><script src="/.within.website/x/main.mjs"></script></html>'
    site.pages["/a"] = reply(page, "text/html")
    outcome = await search(site.query("<a> :p"))
    assert outcome.reasons[0].startswith("blocked")
    assert not outcome.summary.complete


async def test_a_skipped_statement_is_reported(site):
    site.pages["/a"] = turtle("<a> :p <b> .\n<a> :p <not valid> .")
    outcome = await search(site.query("<a> :p"))
    assert outcome.names == ["b"]
    assert outcome.reasons == ["1 statement skipped; first: line 3: <not valid> is not a valid IRI"]


async def test_an_inverse_step_that_finds_nothing_suggests_an_endpoint(site):
    site.publish("<a> :q <c> . <b> :p <a> .", inverse=False)
    assert f"--endpoint {site.url}=URL" in (await search(site.query("<a> ^:p"))).notices[0]
    site.publish("<a> :q <c> . <b> :p <a> .")
    assert (await search(site.query("<a> ^:p+"))).notices == []


async def test_a_mirror_keeps_the_identity_through_redirects(site):
    site.pages = {"/m/a": redirect(f"{site.url}m/doc"), "/m/doc": turtle("<a> :p <b> .")}
    mirrors = {"http://real.example/": f"{site.url}m/"}
    [answer] = (await search(f"{PREFIX}<http://real.example/a> :p", mirrors=mirrors)).answers
    assert str(answer.term) == "http://real.example/b"
    assert answer.path.steps[0].source == "http://real.example/doc"


async def test_other_requests_go_on_while_a_large_document_is_parsed(site):
    site.publish("<s> :p <big>, <a> . <a> :p <x> .")
    site.pages["/big"] = turtle("".join(f"<big> :q <n{i}> .\n" for i in range(150_000)))
    gate = site.hold("/a")
    async with Search(site.query("<s> :p/:p"), max_triples=0) as running:
        await until(lambda: "/big" in site.hits)
        await asyncio.sleep(0.05)
        gate.set()
        await anext(running)
        assert running.summary.triples < 100
