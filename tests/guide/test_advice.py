import asyncio

import pytest

from ldtui.guide import trace
from ldtui.guide.advice import runs
from testbed.publisher import reply
from tests.guide.rig import WAYS, explained, flags_for, opened

CURES = {
    "<ann> ^dc:creater": "<ann> ^dc:creator",
    "<ann> ^dcterms:creator/dcterms:creator": "<ann> ^dc:creator/dc:creator",
    "<ann> dc:creator": "<ann> ^dc:creator",
    "<ann> ^dc:creator/rdfs:lable": "<ann> ^dc:creator/rdfs:label",
    "<ann> ^dc:creator/^dc:creator": "<ann> ^dc:creator/dc:creator",
    "<ann> (dc:creater/dc:creater)*": "<ann> (^dc:creator/dc:creator)*",
    "<ann> rdfs:label # dc:creator": "<ann> foaf:name # dc:creator",
    "<one> ^dc:creator": "<one> dc:creator",
    "<ann> ^dc:creator/dc:creater <zoe>": "<ann> ^dc:creator/dc:creator <zoe>",
    "<one> schema:about/schema:name": (
        "PREFIX schema: <https://schema.org/>\n<one> schema:about/schema:name"
    ),
    "<ann> ^dc:creator/(rdfs:lable|dct:issued)": "<ann> ^dc:creator/(rdfs:label|dct:issued)",
    "<ann> ^dc:creator[ASK { ?node dct:isued ?y }]": (
        "<ann> ^dc:creator[ASK { ?node dct:issued ?y }]"
    ),
    "<ann> ^dc:creator[ASK { ?node dct:issued 1 }]/dc:creator": "<ann> ^dc:creator/dc:creator",
    '<ann> foaf:name ?x FILTER(LANG(?x) = "en")': "<ann> foaf:name ?x",
    "SELECT ?x { ?x dc:creater <ann> }": "SELECT ?x { ?x dc:creator <ann> }",
    "SELECT * { ?p dc:creator <ann>, ?a . ?a foaf:nmae ?n }": (
        "SELECT * { ?p dc:creator <ann>, ?a . ?a foaf:name ?n }"
    ),
    "SELECT * { <ann> dc:creator ?p . ?p dc:creator ?a }": (
        "SELECT * { <ann> ^dc:creator ?p . ?p dc:creator ?a }"
    ),
    "SELECT * { ?p dc:creator <ann>; dct:issued ?y FILTER(?y > 3000) }": (
        "SELECT * { ?p dc:creator <ann>; dct:issued ?y }"
    ),
}
HEALTHY = [
    "<ann> (^dc:creator/dc:creator)*",
    "<ann> ^dc:creator/(dc:creator|foaf:knows|^dc:creator)",
    "<ann> ^dc:creator/dc:creator*",
    "<ann> ^dc:creater LIMIT 0",
    "SELECT * { ?p dc:creator <ann> OPTIONAL { ?p dbo:abstract ?a } }",
]


@pytest.mark.parametrize("way", WAYS)
async def test_each_mistake_gets_its_cure(way, site):
    flags = flags_for(way, site)
    for typed, meant in CURES.items():
        if way == "data" and "https://schema.org/" in meant:
            continue  # In local data, predicates match across http and https.
        async with opened(**flags) as session:
            before = len(site.hits)
            summary, advice = await explained(session, typed)
            assert [each.cure and each.cure.query for each in advice] == [
                None if summary.gaps and typed == "<one> ^dc:creator" else meant
            ]
            assert advice[0].text in summary.notices
            assert summary.requests == len(site.hits) - before


@pytest.mark.parametrize("way", WAYS)
async def test_a_healthy_run_gets_no_advice(way, site):
    async with opened(**flags_for(way, site)) as session:
        for text in HEALTHY:
            assert (await explained(session, text))[1] == [], text


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        (
            "<ann> ^dc:creator/dbo:abstract",
            "The step dbo:abstract found nothing at the 2 nodes reached by ^dc:creator. Found "
            "there: dc:creator, s:about, dcterms:issued, rdfs:label.",
        ),
        ("<ann> foaf:name/foaf:knows", "No link leads out of a literal."),
        ("<ann> ^dc:creator <zoe>", "The path leads to <one> and 1 more, and not to the target."),
        (
            'SELECT * { ?p dc:creator <zoe>; dct:issued "2001"; rdfs:label ?l }',
            'the path leads to "2001"^^xsd:integer, and never to "2001".',
        ),
        ("SELECT * { <nobody> ?p ?o }", "the step ?p found nothing at <nobody>."),
        ("<ann> ~dc:creater", "The step ~dc:creater found nothing"),
    ],
)
async def test_without_a_cure_it_says_what_was_there(typed, said, site):
    way = "documents" if "~" in typed else "data"
    async with opened(**flags_for(way, site)) as session:
        [advice] = (await explained(session, typed))[1]
    assert (said in advice.text, advice.cure) == (True, None), advice.text


async def test_a_count_of_nothing_and_a_pattern_with_no_constant(site):
    async with opened(**flags_for("data", site)) as session:
        for typed in (
            "SELECT (COUNT(*) AS ?n) { <ann> dc:creator ?p }",
            "ASK { ?p ^dc:creater ?a }",
        ):
            assert (await explained(session, typed))[1][0].cure.label == "^dc:creator"


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (
            " UNION ".join(f"{{ <ann> foaf:nmae ?n{n} }}" for n in range(800)),
            "Did you mean foaf:name?",
        ),
        (
            "<ann> foaf:name ?n . " + "<ann> a foaf:Person . " * 150 + "FILTER(?n = 1)",
            "Only the plan's first 100 patterns",
        ),
    ],
    ids=["union", "join"],
)
async def test_the_work_on_a_large_query_is_bounded(body, said, site, monkeypatch):
    async with opened(**flags_for("data", site)) as session:
        read, texts = session.read, []
        monkeypatch.setattr(session, "read", lambda text: texts.append(text) or read(text))
        _, advice = await explained(session, f"SELECT * {{ {body} }}")
    assert said in advice[0].text
    assert len(advice) <= 5
    assert len(texts) <= 6


async def test_a_pattern_after_a_union_is_tried_with_every_branchs_values(site):
    text = "SELECT * { { <one> s:about ?x } UNION { <one> dc:creator ?x }"
    text += " ?x foaf:name ?n FILTER(?n = 1) }"
    async with opened(**flags_for("data", site)) as session:
        _, [advice] = await explained(session, f"PREFIX s: <https://schema.org/> {text}")
    assert advice.text.startswith("Each pattern has matches of its own")


async def test_advice_on_local_data_ends_with_the_time_limit(site, monkeypatch):
    monkeypatch.setattr(trace._Sampler, "traverse", lambda *_: asyncio.Event().wait())
    monkeypatch.setattr(runs, "_LONGEST_IN_MEMORY", 600)
    async with opened(**flags_for("data", site), max_time=1) as session, asyncio.timeout(20):
        summary, _ = await explained(session, "SELECT * { <ann> dc:creater ?p . ?p ?q ?r }")
    assert summary.notices == ("Time ran out in looking for why nothing matched.",)


async def test_one_path_that_was_sent_whole(site):
    async with opened(**flags_for("endpoint", site), plan="send") as session:
        _, [advice] = await explained(session, "<ann> ^dc:creator/rdfs:lable")
    assert advice.cure.query == "<ann> ^dc:creator/rdfs:label"


async def test_one_number_is_not_taken_for_another(site):
    data = "<a> <http://www.wikidata.org/prop/direct/P276> <b> ."
    async with opened(**flags_for("data", site, data)) as session:
        assert (await explained(session, "<a> wdt:P279"))[1][0].cure is None
        assert (await explained(session, "<a> wd:P276"))[1][0].cure.label == "wdt:P276"


async def test_the_look_at_an_endpoint_is_one_request_within_the_limit(site):
    flags = flags_for("endpoint", site)
    async with opened(**flags) as session:
        free, _ = await explained(session, "<ann> ^dc:creater")
    async with opened(**flags, max_requests=free.requests - 1) as session:
        bound, [advice] = await explained(session, "<ann> ^dc:creater")
    assert (bound.stopped, bound.requests, advice.cure) == ("exhausted", free.requests - 1, None)
    assert len(site.hits) == free.requests + bound.requests


async def test_a_look_that_fails_is_named(site):
    flags = flags_for("endpoint", site)
    answering, refusing = site.pages["/sparql"], reply("No groups here", "text/plain", 400)

    async def fussy(request):
        query = (await request.post() or request.query)["query"]
        return await (refusing if "SAMPLE(" in query else answering)(request)

    site.pages["/sparql"] = fussy
    async with opened(**flags) as session:
        summary, [advice] = await explained(session, "<ann> ^dc:creater")
    assert summary.complete
    assert "could not be read: HTTP 400 Bad Request: No groups here" in advice.text


@pytest.mark.parametrize(
    "text",
    [
        "<one> ^dc:creator",
        "SELECT * { ?x dc:creator <one>; rdfs:label ?label }",
        "<one> dc:creator{0}[ASK { ?x dc:creator ?node }]",
    ],
)
async def test_a_gap_is_not_taken_for_a_step_the_wrong_way_round(site, text):
    site.pages["/one"] = reply(b"<one> <http://purl.org/dc/elements/1.1/creator> <ann> .")
    async with opened(base=site.url) as session:
        summary, advice = await explained(session, text)
    assert summary.gaps
    assert "Did you mean" not in " ".join(each.text for each in advice)
