"""Terms that an endpoint spells in its own way, or does not know."""

import pytest

from testbed.endpoint import BASE, Endpoint, ask
from testbed.publisher import PREFIX, reply, turtle
from testbed.running import search

ENTITY = "http://www.wikidata.org/entity/"


@pytest.mark.parametrize(
    ("typed", "held"),
    [("Almer%C3%ADa", "Almería"), ("Almería", "Almer%C3%ADa"), ("x/", "x"), ("x", "x/")],
)
@pytest.mark.parametrize("via", ["auto", "endpoint"])
async def test_an_end_under_another_spelling(site, typed, held, via):
    site.pages["/sparql"] = Endpoint(f"<a> :p <{held}> . <{held}> :p <b> . <b> :p <c> .")
    outcome = await ask(site, f"<{typed}> :p+", via=via)
    assert (outcome.names, outcome.summary.complete) == (["b", "c"], True)
    assert "another spelling" in outcome.notices[0]
    assert [a.length for a in (await ask(site, f"<a> :p+ <{typed}>", via=via)).answers] == [1]


async def test_a_link_from_elsewhere_under_another_spelling(site, other_site):
    other_site.pages["/a"] = turtle(f"<a> :p <{BASE}Almer%C3%ADa>, <{BASE}gone> .")
    site.pages["/sparql"] = Endpoint("<Almería> :p <b> .")
    outcome = await ask(site, f"<{other_site.url}a> :p/:p")
    assert ([a.length for a in outcome.answers], outcome.summary.complete) == ([2], True)
    assert len(outcome.notices) == 1


async def test_two_spellings_that_the_endpoint_tells_apart_stay_two(site):
    site.pages["/sparql"] = Endpoint("<x> :q 1 . <x/> :p 2 . <z> :q <y> . <y/> :p 3 .")
    for start in "xy":
        outcome = await ask(site, f"<{start}> :p")
        assert (outcome.answers, outcome.summary.complete) == ([], True)
        assert not any("spelling" in each or "is not in" in each for each in outcome.notices)


async def test_an_unknown_start_is_tried_at_its_document_or_else_gets_a_notice(site):
    site.pages = {"/sparql": Endpoint("<a> :p <b> ."), "/new": turtle("<new> :p <a> .")}
    assert (await ask(site, "<new> :p+")).names == ["a", "b"]
    for start, via in (("new", "endpoint"), ("nowhere", "auto")):
        outcome = await ask(site, f"<{start}> :p", via=via)
        assert f"<{BASE}{start}> is not in the data at {site.url}sparql." in outcome.notices


async def test_a_question_about_a_start_that_fails_is_a_failure(site):
    site.pages["/sparql"] = Endpoint(
        "<a> :p <b> .", vice=lambda rows, body: "subject" in body and reply(status=400)
    )
    assert "when asked whether it has" in (await ask(site, "<x> :p", via="endpoint")).reasons[0]


@pytest.mark.parametrize("scheme", ["http", "https"])
async def test_a_server_is_asked_in_its_own_spelling_of_an_alias(site, scheme):
    place = f"<{scheme}://sws.geonames.org/1/>"
    site.pages["/sparql"] = Endpoint(f"<a> :loc {place} . <b> :loc {place} .")
    options = {"endpoints": {"": f"{site.url}sparql"}, "via": "endpoint", "base": BASE}
    outcome = await search(f"{PREFIX} <a> :loc/^:loc", **options)
    assert (sorted(outcome.names), outcome.summary.requests) == (["a", "b"], 2)


def at_wikidata(site, query, **options):
    mirrors = {"https://query.wikidata.org/": site.url, "https://www.wikidata.org/": site.url}
    return search(PREFIX + query, mirrors=mirrors, **options)


async def test_a_merged_item_goes_on_as_the_other(site):
    site.pages["/sparql"] = Endpoint(
        f"PREFIX wd: <{ENTITY}> PREFIX owl: <http://www.w3.org/2002/07/owl#> "
        "wd:Q1 owl:sameAs wd:Q2 . wd:Q2 :p wd:Q3 . wd:Q3 :p wd:Q4 . wd:Q4 :p wd:Q5 ."
        "wd:Q5 owl:sameAs wd:Q6 . wd:Q6 :p wd:Q7 ."
    )
    outcome = await at_wikidata(site, "wd:Q1 :p+")
    assert (outcome.names[-1], outcome.answers[-1].length, len(outcome.answers)) == ("Q7", 4, 4)
    assert (await at_wikidata(site, "wd:Q1 owl:sameAs")).names == ["Q2"]


async def test_an_article_that_is_only_cited_is_read_from_its_document(site):
    site.pages["/sparql"] = Endpoint(f"<{ENTITY}Q2> :cites <{ENTITY}Q1> .")
    site.pages["/wiki/Special:EntityData/Q1.ttl"] = turtle(f"<{ENTITY}Q1> :title 'T' .")
    for query in ("wd:Q1 :title", "wd:Q2 :cites/:title"):
        outcome = await at_wikidata(site, query)
        assert (outcome.names, outcome.summary.complete) == (["T"], True)


def citations(site):
    """Q8 and Q9 are articles, which only their documents describe. Q7 was merged into Q8."""
    wd = f"PREFIX wd: <{ENTITY}> PREFIX owl: <http://www.w3.org/2002/07/owl#> "
    merger = "wd:Q7 owl:sameAs wd:Q8 ."
    site.pages["/sparql"] = Endpoint(
        f"{wd} wd:Q1 :cites wd:Q2 . wd:Q2 :cites wd:Q3 . wd:Q3 :cites wd:Q8 . wd:Q4 :title 'T' ."
        f"wd:Q5 :quotes wd:Q8 . wd:Q6 :cites wd:Q7 . {merger}"
    )
    pages = {7: f"{merger} wd:Q8 :cites wd:Q9", 8: "wd:Q8 :cites wd:Q9", 9: "wd:Q9 :cites wd:Q4"}
    for number, text in pages.items():
        site.pages[f"/wiki/Special:EntityData/Q{number}.ttl"] = turtle(f"{wd} {text} .")


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("wd:Q1 :cites+", "Q2 Q3 Q4 Q8 Q9"),
        ("wd:Q3 :cites*", "Q3 Q4 Q8 Q9"),
        ("wd:Q3 (:cites|^:quotes)+", "Q4 Q5 Q8 Q9"),
        ("wd:Q3 (!:title)+", "Q4 Q8 Q9"),
        ("wd:Q6 :cites+", "Q4 Q7 Q9"),
        ("wd:Q1 :cites+ wd:Q4", "Q4"),
    ],
)
async def test_a_path_goes_on_through_articles_at_which_it_may_end(site, query, names):
    citations(site)
    outcome = await at_wikidata(site, query)
    assert (sorted(outcome.names), outcome.summary.complete) == (names.split(), True)
    assert not any("Q4.ttl" in hit for hit in site.hits)


async def test_an_article_that_is_not_read_is_a_notice_or_a_failure(site):
    citations(site)
    assert "scholarly" in (await at_wikidata(site, "wd:Q1 :cites+", via="endpoint")).notices[0]
    for status, complete in ((500, False), (404, True)):
        site.pages["/wiki/Special:EntityData/Q8.ttl"] = reply(status=status)
        assert (await at_wikidata(site, "wd:Q1 :cites+")).summary.complete is complete


@pytest.mark.parametrize(
    ("query", "notices"),
    [
        ("wd:Q1 ^wdt:P50", 1),
        ("wd:Q2 wdt:P50/^wdt:P50/^wdt:P2860", 2),
        ("SELECT * { ?work wdt:P50 wd:Q1 ; wdt:P31 ?kind }", 1),
        ("wd:Q2 wdt:P50", 0),
        ("wd:Q3 ^wdt:P31", 0),
    ],
)
async def test_a_step_back_that_would_lead_to_articles_says_that_it_misses_them(
    site, query, notices
):
    direct = "http://www.wikidata.org/prop/direct/"
    site.pages["/sparql"] = Endpoint(
        f"<{ENTITY}Q2> <{direct}P50> <{ENTITY}Q1> ; <{direct}P31> <{ENTITY}Q3> ."
    )
    outcome = await at_wikidata(site, query, plan="walk")
    assert sum("miss them" in notice for notice in outcome.notices) == notices


async def test_the_top_of_a_hierarchy_costs_no_request_of_its_own(site):
    chain = "".join(f"<{ENTITY}Q{n}> :p <{ENTITY}Q{n + 1}> ." for n in range(1, 5))
    site.pages["/sparql"] = Endpoint(f"{chain} <{ENTITY}Q5> :title 'top' .")
    for query, requests in (("wd:Q1 :p*", 2), ("wd:Q4 :p/:p?", 2)):
        summary = (await at_wikidata(site, query)).summary
        assert (summary.requests, summary.complete) == (requests, True)
