"""One thing under several IRIs. Every host is mirrored to loopback, and the data is made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldtui.rdf.aliases import alias_key, other_spellings
from ldtui.rdf.terms import RDF, iri
from testbed.endpoint import Endpoint
from testbed.publisher import PREFIX, redirect, reply, turtle
from testbed.running import search

SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
ONE_THING = {
    "https": (
        "<http://h.example/card#me>",
        {"/card": redirect("https://h.example/card", 301), "/s/card": turtle("<#me> :p <x> .")},
    ),
    "https by 303": (
        "<http://h.example/card#me>",
        {"/card": redirect("https://h.example/card"), "/s/card": turtle("<#me> :p <x> .")},
    ),
    "http": ("<https://h.example/a>", {"/s/a": turtle("<http://h.example/a> :p <x> .")}),
    "slash": ("<dir>", {"/dir": redirect("/dir/", 301), "/dir/": turtle("<> :p <x> .")}),
    "no slash": ("<dir/>", {"/dir/": turtle("</dir> :p <x> .")}),
    "named in passing": ("<dir>", {"/dir": turtle("</dir/> :p <x> ; :also </dir> .")}),
    "moved": ("<old>", {"/old": redirect("/new", 308), "/new": turtle("</new> :p <x> .")}),
    "moved hash": ("<old#it>", {"/old": redirect("/new", 302), "/new": turtle("<#it> :p <x> .")}),
    "moved to a hash": ("<a>", {"/a": redirect("/d#it", 302), "/d": turtle("<#it> :p <x> .")}),
    "moved, then 303": (
        "<old>",
        {"/old": redirect("/new", 301), "/new": redirect("/d"), "/d": turtle("<new> :p <x> .")},
    ),
    "moved and encoded": (
        "<old>",
        {"/old": redirect("/%C3%A9", 307), "/%C3%A9": turtle("</é> :p <x> .")},
    ),
    "decoded": ("<Almer%C3%ADa>", {"/Almer%C3%ADa": turtle("<Almería> :p <x> .")}),
    "encoded": ("<é(1)>", {"/%C3%A9(1)": turtle("<%c3%a9%281)> :p <x> .")}),
    "merged": ("<Q1>", {"/Q1": turtle(f"<Q1> {SAME_AS} <Q2> . <Q2> :p <x> .")}),
    "merged, said backwards": ("<Q1>", {"/Q1": turtle(f"<Q2> {SAME_AS} <Q1> ; :p <x> .")}),
}


def ask(site, query, **options):
    mirrors = {"http://h.example/": site.url, "https://h.example/": f"{site.url}s/"}
    return search(f"BASE <http://h.example/> {PREFIX}{query}", mirrors=mirrors, **options)


@pytest.mark.parametrize("case", ONE_THING)
@pytest.mark.parametrize("in_mid_path", [False, True])
async def test_another_spelling_is_gone_on_with_at_no_extra_step(site, case, in_mid_path):
    term, pages = ONE_THING[case]
    site.pages = {**pages, "/start": turtle(f"<start> :to {term} .")}
    outcome = await ask(site, "<start> :to/:p" if in_mid_path else f"{term} :p")
    assert outcome.names == ["x"]
    assert len(outcome.answers[0].path.steps) == 1 + in_mid_path
    assert outcome.summary.complete
    assert len(outcome.notices) == 1


async def test_many_nodes_of_one_host_make_one_notice(site):
    site.pages = {
        f"/{n}": turtle(f"<https://h.example/{n}> :p <http://h.example/{(n + 1) % 9}> .")
        for n in range(9)
    }
    outcome = await ask(site, "<0> :p+")
    assert (len(outcome.answers), len(site.hits)) == (9, 9)
    [notice] = outcome.notices
    assert "h.example" in notice
    assert "https for http" in notice
    assert notice.endswith("such as <http://h.example/0> and <https://h.example/0>.")


@pytest.mark.parametrize(
    "text",
    [
        "<a> :q 1 . <a/> :p <x> .",
        "<a/> :p <a> .",
        f"<a> {SAME_AS} <b> ; :q 1 . <b> :p <x> .",
        f"<a> {SAME_AS} <b> . <b> {SAME_AS} <a> .",
        f"<a> {SAME_AS} <a#b> . <a#b> :p <x> .",
    ],
)
async def test_a_term_that_is_spoken_of_stays_itself(site, text):
    site.pages["/a"] = turtle(text)
    outcome = await ask(site, "<a> :p")
    assert (outcome.names, outcome.summary.complete) == ([], True)
    assert not any("one thing" in notice for notice in outcome.notices)


@pytest.mark.parametrize("page", ["/page", "/thing/"])
async def test_the_page_of_a_303_is_not_the_thing(site, page):
    site.pages = {"/thing": redirect(page), page: turtle("<> :p <x> .")}
    outcome = await ask(site, "<thing> :p")
    assert outcome.names == []
    assert f"it describes <http://h.example{page}>" in outcome.reasons[0]


async def test_a_silent_document_is_a_failure_that_names_what_it_describes(site):
    site.pages["/card"] = turtle("<#me> :p <x> . <a> :p 1, 2 . <b> :p 1 . <c> :p 1 .")
    outcome = await ask(site, "<card> :p")
    assert not outcome.summary.complete
    assert outcome.reasons == [
        "it says nothing of <http://h.example/card>; it describes <http://h.example/card#me>, "
        "<http://h.example/a>, <http://h.example/b> and 1 more"
    ]


@pytest.mark.parametrize("body", ["", "# Empty TURTLE\n"])
async def test_an_empty_document_is_a_failure(site, body):
    site.pages = {"/a": turtle("<a> :p <b> ."), "/b": reply(body)}
    outcome = await ask(site, "<a> :p+")
    assert outcome.names == ["b"]
    assert "is empty" in outcome.reasons[0]


async def test_a_leaf_that_its_server_vouches_for_is_no_failure(site):
    site.publish("<a> :p <b>, <a2#c> . <a2#d> :p <a> .", inverse=False)
    assert (await search(site.query("<a> :p+"))).summary.complete


async def test_a_silent_document_still_counts_for_other_things_under_scope_all(site):
    site.pages = {"/a": turtle("<a> :p <more> ."), "/more": turtle("<a> :p <a#b> .")}
    assert "a#b" in (await ask(site, "<a> :p+", scope="all")).names


async def test_the_empty_list_is_never_fetched(site):
    site.pages["/a"] = turtle("<a> :p (1 2) .")
    outcome = await ask(site, f"<a> :p/<{RDF}rest>*/<{RDF}first>")
    assert (outcome.names, outcome.summary.complete) == (["1", "2"], True)


@given(st.text("aé/%2F(' #?", max_size=8), st.sampled_from(["http", "https"]))
def test_the_other_spellings_are_iris_with_the_same_key(path, scheme):
    try:
        term = iri(f"{scheme}://h.example/x{path}y")
    except ValueError:
        return
    others = other_spellings(term)
    assert len(others) >= 3
    assert {alias_key(iri(other[1:-1])) for other in others} == {alias_key(term)}


def test_an_encoded_delimiter_is_not_that_delimiter():
    keys = {alias_key(f"<http://h.example/a{x}b>") for x in ("/", "%2F", "#", "%23", "%252F")}
    assert len(keys) == 5


async def test_a_start_that_the_endpoint_does_not_know_is_tried_at_its_document(site):
    site.pages = {"/sparql": Endpoint("<a> :p <b> ."), "/new": turtle("<new> :p <a> .")}
    options = {
        "endpoints": {"http://d.example/": f"{site.url}sparql"},
        "mirrors": {"http://d.example/": site.url},
    }
    outcome = await search(f"{PREFIX}<http://d.example/new> :p+", **options)
    assert (outcome.names, outcome.notices) == (["a", "b"], [])
    assert outcome.summary.complete
    outcome = await search(f"{PREFIX}<http://d.example/typo> :p+", **options)
    assert "<http://d.example/typo> is not in" in outcome.notices[0]
    site.log.clear()
    outcome = await search(f"{PREFIX}<http://d.example/a> :q", **options)
    assert outcome.summary.complete
    assert not any("is not in" in notice for notice in outcome.notices)
    assert "/a" not in site.hits
