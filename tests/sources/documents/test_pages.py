"""Where the data is, when it is not all in the first response."""

import json

import pytest

from ldtui.sources.documents.series import Series
from testbed.publisher import PREFIX, redirect, reply, turtle
from testbed.running import search

HYDRA = "http://www.w3.org/ns/hydra/core#"
ALTERNATE = '<link rel="alternate" type="text/turtle" href="a.ttl">'
BREADCRUMBS = (
    '<meta property="og:title" content="A"></head><body>'
    '<ol vocab="http://schema.org/" typeof="BreadcrumbList"><li property="itemListElement" '
    'typeof="ListItem"><a property="item" href="/a">A</a></li></ol>'
)


def block(node):
    return f'<script type="application/ld+json">{json.dumps(node)}</script>'


def html(*parts, **headers):
    return reply(f"<html><head>{''.join(parts)}</html>", "text/html", **headers)


def by_accept(choose):
    return lambda request: choose(request.headers["Accept"])(request)


@pytest.mark.parametrize(
    "markup",
    [
        BREADCRUMBS,
        block({"@id": "#webpage", "http://schema.org/url": {"@id": "a"}}),
        block({"@id": "a", "http://schema.org/name": "A"}),
    ],
)
async def test_incidental_markup_does_not_hide_the_alternate(site, markup):
    site.pages = {"/a": html(ALTERNATE, markup), "/a.ttl": turtle("<a> :p <b> .")}
    outcome = await search(site.query("<a> :p"))
    assert (outcome.names, outcome.summary.complete) == (["b"], True)


async def test_markup_that_has_what_is_needed_spares_the_alternate(site):
    site.pages["/a"] = html(ALTERNATE, block({"@id": "a", "http://v.example/p": {"@id": "b"}}))
    assert (await search(site.query("<a> :p"))).names == ["b"]
    assert site.hits == ["/a"]
    site.pages["/a.ttl"] = turtle("<a> :q <c> .")
    assert (await search(site.query("<a> :p|:q"))).names == ["b", "c"]


async def test_incidental_markup_alone_is_a_failure(site):
    site.pages["/a"] = html(BREADCRUMBS)
    assert "says nothing of" in (await search(site.query("<a> :p"))).reasons[0]


@pytest.mark.parametrize(
    "page",
    [
        reply(b"\x89PNG\r\n\x1a\n\x00", "image/png", Link='<x.ttl>; rel="describedby"'),
        reply("a,b", "text/csv", Link='<x.ttl>; rel=describedby; type="text/turtle"'),
        html('<link rel="describedby" href="x.ttl">'),
        turtle("<other> :q 1 .", Link='<x.ttl>; rel="describedby"'),
    ],
)
async def test_describedby_is_followed(site, page):
    site.pages = {"/a": page, "/x.ttl": turtle("<a> :p <b> .")}
    outcome = await search(site.query("<a> :p"))
    assert (outcome.names, outcome.summary.complete) == (["b"], True)


async def test_a_document_that_describes_the_term_is_enough(site):
    site.pages["/a"] = turtle("<a> :p <b> .", Link='<a.meta>; rel="describedby"')
    await search(site.query("<a> :p"))
    assert site.hits == ["/a"]


@pytest.mark.parametrize(
    "wrapping",
    [
        "//<![CDATA[\n%s\n//]]>",
        "/* <![CDATA[ */ [%s] /* ]]> */",
        "<![CDATA[[%s]]]>",
        "<!-- %s -->",
        "<!--//--><![CDATA[//><!--\n%s;\n//--><!]]>",
    ],
)
async def test_a_wrapped_jsonld_block_is_read(site, wrapping):
    node = wrapping % json.dumps({"@id": "a", "http://v.example/p": "]]>"})
    site.pages["/a"] = html(f'<script type="application/ld+json">{node}</script>')
    assert (await search(site.query("<a> :p"))).names == ["]]>"]


def paged(site, how, count=4, last=None):
    for n in range(1, count + 1):
        own, following = f"/a?page={n}", f"/a?page={n + 1}" if n < count else last
        text = f"</a> :p <m{n}> . "
        if following and how == "hydra":
            text += f"</a> <{HYDRA}view> <{own}> . <{own}> <{HYDRA}next> <{following}> ."
            text += f"</other> <{HYDRA}next> </other?page=2> ."
        headers = {"Link": f'<{following}>; rel="next"'} if following and how == "header" else {}
        site.pages["/a" if n == 1 else own] = turtle(text, **headers)


@pytest.mark.parametrize("how", ["header", "hydra"])
@pytest.mark.parametrize("last", [None, "/a", "/a?page=4"])
async def test_every_page_is_read_once(site, how, last):
    paged(site, how, last=last)
    outcome = await search(site.query("<a> :p"))
    assert (outcome.names, outcome.summary.complete) == (["m1", "m2", "m3", "m4"], True)
    assert len(site.hits) == 4
    assert outcome.answers[2].path.steps[0].source == f"{site.url}a?page=3"


@pytest.mark.parametrize("limit", [{"max_requests": 2}, {"max_answers": 2}])
async def test_limits_apply_between_pages(site, limit):
    paged(site, "header")
    outcome = await search(site.query("<a> :p"), **limit)
    assert (outcome.names, len(site.hits), outcome.summary.complete) == (["m1", "m2"], 2, False)


async def test_a_lost_page_is_a_failure_that_spares_the_others(site):
    paged(site, "header")
    site.pages["/a?page=3"] = reply(status=404)
    outcome = await search(site.query("<a> :p"))
    assert outcome.names == ["m1", "m2"]
    assert outcome.reasons == ["a later page failed: HTTP 404 Not Found"]


async def test_a_term_may_first_appear_on_a_later_page(site):
    site.pages["/d"] = turtle("<#a> :q 1 .", Link="<d2>; rel=next")
    site.pages["/d2"] = turtle("<d#b> :p <x> .")
    outcome = await search(site.query("<d#b> :p"))
    assert (outcome.names, outcome.summary.complete) == (["x"], True)


@pytest.mark.parametrize(
    "marks", [{"status": 206}, {"X_SQL_State": "S1TAT"}, {"X_SPARQL_MaxRows": "10000"}]
)
async def test_a_partial_response_is_a_part_and_a_failure(site, marks):
    site.pages["/a"] = turtle("<a> :p <b> .", Cache_Control="max-age=99", **marks)
    outcome = await search(site.query("<a> :p"), cache=True)
    assert outcome.names == ["b"]
    assert outcome.reasons[0].startswith("partial")
    site.pages["/a"] = turtle("<a> :p <b>, <c> .")
    assert (await search(site.query("<a> :p"), cache=True)).names == ["b", "c"]


async def test_half_a_number_is_not_an_answer(site):
    site.pages["/a"] = turtle("<a> :p 1 .\n<a> :p 23", status=206)
    assert (await search(site.query("<a> :p"))).names == ["1"]


async def test_a_range_that_is_the_whole_is_no_failure(site):
    size = len(PREFIX) + 12
    site.pages["/a"] = turtle(
        "<a> :p <b> .", status=206, Content_Range=f"bytes 0-{size - 1}/{size}"
    )
    assert (await search(site.query("<a> :p"))).summary.complete


NAIVE = {
    "html if named": lambda accept, data: html() if "text/html" in accept else data,
    "markup if named": lambda accept, data: html(BREADCRUMBS) if "html" in accept else data,
    "303 to html": lambda accept, data: redirect("/page") if "html" in accept else data,
    "no lists": lambda accept, data: data if accept == "text/turtle" else reply(status=406),
    "json for any": lambda accept, data: reply("{}", "application/json") if "*" in accept else data,
}


@pytest.mark.parametrize("vice", NAIVE)
async def test_a_plain_accept_is_tried_and_remembered(site, vice):
    site.pages["/page"] = html()
    for name, to in ("ab", "bc", "ca"):
        data = turtle(f"<{name}> :p <{to}> .", Cache_Control="max-age=99")
        site.pages[f"/{name}"] = by_accept(lambda accept, data=data: NAIVE[vice](accept, data))
    outcome = await search(site.query("<a> :p+"), cache=True)
    assert (outcome.names, outcome.summary.complete) == (["b", "c", "a"], True)
    assert [hit for hit in site.hits if hit != "/page"] == ["/a", "/a", "/b", "/c"]
    assert (await search(site.query("<b> :p"), offline=True)).names == ["c"]


async def test_nodes_in_flight_together_all_get_the_second_try(site, other_site):
    names = [f"n{n}" for n in range(6)]
    site.pages["/s"] = turtle("".join(f"<s> :p <{other_site.url}{name}> ." for name in names))
    for name in names:
        data = turtle(f"<{name}> :p '{name}' .")
        other_site.pages[f"/{name}"] = by_accept(lambda a, d=data: html() if "html" in a else d)
    assert sorted((await search(site.query("<s> :p/:p"))).names) == names


async def test_a_host_with_only_html_is_soon_left_alone(site):
    site.pages = {f"/n{n}": html() for n in range(12)}
    site.pages["/s"] = turtle("".join(f"<s> :p <n{n}> ." for n in range(12)))
    outcome = await search(site.query("<s> :p/:p"))
    assert outcome.reasons == ["no RDF in this HTML page"] * 12
    assert len(site.hits) == 1 + 12 + 2


async def test_a_bot_check_gets_no_second_try(site):
    site.pages["/a"] = html('<script src="/.within.website/x/main.mjs"></script>')
    await search(site.query("<a> :p"))
    assert site.hits == ["/a"]


@pytest.mark.parametrize("held", ["doc", "doc/"])
async def test_many_nodes_in_many_pages_are_not_looked_at_for_each_page(site, monkeypatch, held):
    size, looks, bearing_on = 200, [], Series.bearing_on
    monkeypatch.setattr(Series, "bearing_on", lambda *given: looks.append(1) or bearing_on(*given))
    site.pages["/a"] = turtle("".join(f"<a> :p <doc#n{n}> ." for n in range(size)))
    for n in range(size):
        onward = {"Link": f'<p{n + 1}>; rel="next"'} if n + 1 < size else {}
        site.pages[f"/p{n}" if n else "/doc"] = turtle(f"<{held}#n{n}> :p {n} .", **onward)
    outcome = await search(site.query("<a> :p/:p"))
    assert (sorted(map(int, outcome.names)), outcome.summary.complete) == ([*range(size)], True)
    assert (len(site.hits), len(looks) < size * size / 2) == (size + 1, True)
    site.log.clear()
    await search(site.query("<a> :p/:p"), max_answers=80)
    assert len(site.hits) <= 1 + 80 * 9 / 8


async def test_a_merged_item_whose_links_are_on_a_later_page(site):
    site.pages["/a"] = turtle(
        "<a> <http://www.w3.org/2002/07/owl#sameAs> <b> .", Link="<p2>; rel=next"
    )
    site.pages["/p2"] = turtle("<b> :p <c> .")
    assert (await search(site.query("<a> :p"))).names == ["c"]
