"""Inverse steps that may have missed links, and the reach across pods. The people are made up."""

import asyncio

import pytest

from ldtui import Gap, Search
from ldtui.output.summary import ending, summary_object
from testbed.pods import PREFIXES, ROOT, pods_of
from testbed.publisher import PREFIX, in_turn, reply, turtle
from testbed.running import search, short

V = "http://v.example/"
AL, BO, CY, DI = (f"<{ROOT}{name}/profile/card#me>" for name in ("al", "bo", "cy", "di"))
TAGS = ", ".join(f"<tags/{number}>" for number in range(20))
# Al knows Bo; Cy is named only in a forum; nobody names Di.
TOWN = f"""{PREFIX}
<al/profile/card> {{ {AL} pim:storage <al/> ; :knows {BO} ; :likes {TAGS} }}
<al/posts> {{ <al/posts#1> :by {AL} ; rdfs:seeAlso <forum> . <al/posts#2> :by {AL} .
              <al/posts#3> :by {AL} ; :replyOf <al/posts#1> }}
<forum> {{ <forum> :holds <al/posts#1> ; :member {CY} }}
<bo/profile/card> {{ {BO} pim:storage <bo/> ; solid:publicTypeIndex <bo/index> }}
<bo/index> {{ [] solid:forClass :Post ; solid:instance <bo/post> }}
<bo/post> {{ <bo/post> :by {BO} }}
<bo/b> {{ <bo/b> :by {BO} ; :replyOf <al/posts#1> }}
<cy/profile/card> {{ {CY} pim:storage <cy/> ; :knows {AL} }}
<cy/notes/c> {{ <cy/notes/c> :by {CY} ; :replyOf <al/posts#2> }}
<di/profile/card> {{ {DI} pim:storage <di/> ; :knows {AL} }}
"""
REPLIES = f"{AL} ^:by/^:replyOf"


@pytest.fixture
def town(site):
    site.pages = pods_of(TOWN).pages()


def text_of(query):
    return f"BASE <{ROOT}> {PREFIXES}{PREFIX}{query}"


def ask(site, query, **options):
    return search(text_of(query), mirrors={ROOT: site.url}, **options)


def steps(outcome):
    return [gap.step.replace(V, "") for gap in outcome.summary.gaps]


async def test_a_gap_is_in_the_summary_and_is_said_once_with_its_cure(site):
    site.publish("<a> :p <b>, <c> . <x> :by <b> .", inverse=False)
    outcome = await search(site.query("<a> :p/^:by"), parallel=1)
    [gap] = outcome.summary.gaps
    assert gap == Gap(f"^<{V}by>", f"<{site.url}b>", 2, gap.reason)
    assert summary_object(outcome.summary)["gaps"] == [gap._asdict()]
    assert (outcome.summary.complete, outcome.reasons) == (False, [])
    assert ending(outcome.summary) == "finished; incomplete, 1 gap"
    [said] = [each for each in outcome.notices if "--endpoint" in each]
    assert gap.reason in said


@pytest.mark.parametrize(
    ("query", "gaps"),
    [
        ("SELECT * { <a> :p ?b . ?x :by ?b }", ["^<by>"]),
        ("SELECT * { <a> :p ?b OPTIONAL { ?b (^:by)+ ?x } }", ["^<by>"]),
        ("SELECT * { <a> :p ?b . ?b :none ?c . ?c :p ?d . ?x :by ?d }", []),
        ("SELECT * { ?s ?p <b> }", ["^(any link)"]),
        ("<a> :p[ASK { ?x :by ?node }]", ["^<by>"]),
        ("<a> :p[ASK { ?node :at ?place . ?place :in ?city }]", []),
        ("<a> :p[ASK { ?node :at*/^:in ?city }]", ["^<in>"]),
        ("<a> :p[ASK { ?node :at/^:in ?city }]", []),
        ("SELECT ?b { <a> :p ?b FILTER NOT EXISTS { ?x :by ?b } }", ["^<by>"]),
        ("<a> :name/^:name", ["^<name>"]),
        ("<a> :at/^:at", []),
        ("<a> :p+ <x>", []),
        ("<a> :p/^:by <x>", ["^<by>"]),
    ],
)
async def test_only_a_step_that_the_query_takes_is_a_gap(site, query, gaps):
    site.publish("<a> :p <b> ; :name 'A' ; :at [] . <x> :by <b> .", inverse=False)
    outcome = await search(site.query(query))
    assert (steps(outcome), outcome.summary.complete) == (gaps, not gaps)


@pytest.mark.parametrize(
    ("link", "complete"),
    [
        ("<other> :q <a>", True),
        ("<a#part> :q <a>", False),
        ("[] :by <a>", False),
        ("<a.ttl> <http://xmlns.com/foaf/0.1/primaryTopic> <a>", False),
    ],
)
async def test_a_link_from_another_document_speaks_for_its_host(site, link, complete):
    site.pages = {"/a": turtle(f"<a> :p <b> . {link} ."), "/b": turtle("<b> :n 1 .")}
    assert (await search(site.query("<a> :p/^:by"))).summary.complete is complete


@pytest.mark.parametrize(
    ("query", "gaps"),
    [
        (f"{AL} ^:by/^:holds", []),
        (REPLIES, ["^<replyOf>"]),
        (f"{AL} ^:knows", ["^<knows>"]),
        ("<al/posts#2> ^:holds", ["^<holds>"]),
    ],
)
async def test_in_a_pod_a_step_has_a_gap_until_it_finds_such_links(site, town, query, gaps):
    outcome = await ask(site, query)
    assert (steps(outcome), outcome.summary.complete) == (gaps, not gaps)
    assert sum("--reach linked" in each for each in outcome.notices) == 1


async def test_a_gap_outlasts_a_retry(site, town):
    site.pages["/al/posts"] = in_turn(reply(status=403), site.pages["/al/posts"])
    async with Search(text_of(REPLIES), mirrors={ROOT: site.url}) as running:
        assert [each async for each in running] == []
        running.retry_failed()
        assert len([each async for each in running]) == 1
        assert [gap.step for gap in running.summary.gaps] == [f"^<{V}replyOf>"]
        assert sum("may be missing" in each for each in running.summary.notices) == 1


@pytest.mark.parametrize("parallel", [1, 8])
@pytest.mark.parametrize(
    "query", [REPLIES, f"SELECT ?c {{ ?m :by {AL} . ?c :replyOf ?m . ?c :by [] }}"]
)
async def test_linked_pods_are_each_read_once(site, town, query, parallel):
    outcome = await ask(site, query, reach="linked", parallel=parallel)
    found = sorted(short(getattr(each, "term", None) or each["c"]) for each in outcome.answers)
    assert (found, outcome.reasons) == (["b", "c", "posts#3"], [])
    assert len(site.hits) == len(set(site.hits))
    assert sum(hit.startswith("/tags/") for hit in site.hits) == 3
    assert site.most_in_flight <= parallel


async def test_a_pod_that_nothing_mentions_leaves_a_gap(site, town):
    outcome = await ask(site, f"{AL} ^:knows", reach="linked", parallel=1)
    assert [f"<{each.term}>" for each in outcome.answers] == [CY]
    assert "within reach" in outcome.summary.gaps[0].reason
    assert site.hits.index("/bo/") < site.hits.index("/cy/")


async def test_a_pod_is_found_from_a_document_in_it(site):
    pods = pods_of(
        f"{PREFIX} <a> {{ <a> :p <eve/x/1> }} <eve/x/1> {{ <eve/x/1> :n 1 }}"
        "<eve/y> { <eve/y> :q <a> } <eve/> { <eve/> a pim:Storage }"
    )
    site.pages = pods.pages()
    site.pages["/eve/x/1"] = reply(pods.document("/eve/x/1"), Link="<1.acl>; rel=acl")
    assert (await ask(site, "<a> ^:q", reach="linked")).names == ["y"]


async def test_rows_stream_while_a_linked_pod_hangs(site, town):
    site.hold("/cy/notes/")
    options = {"mirrors": {ROOT: site.url}, "reach": "linked"}
    async with asyncio.timeout(20), Search(text_of(REPLIES), **options) as running:
        assert {short((await anext(running)).term) for _ in range(2)} == {"posts#3", "b"}


@pytest.mark.parametrize(("name", "most"), [("requests", 7), ("triples", 36)])
async def test_limits_bind_the_linked_pods(site, town, name, most):
    outcome = await ask(site, f"{AL} ^:knows", reach="linked", **{f"max_{name}": most})
    assert outcome.summary.stopped == name
    assert name == "triples" or len(site.hits) == most


async def test_a_linked_pod_that_cannot_be_read_is_a_failure_and_can_be_retried(site, town):
    site.pages["/cy/notes/"] = in_turn(reply(status=403), site.pages["/cy/notes/"])
    async with Search(text_of(REPLIES), mirrors={ROOT: site.url}, reach="linked") as running:
        assert len([each async for each in running]) == 2
        assert [each.url for each in running.summary.failures] == [f"{ROOT}cy/notes/"]
        running.retry_failed()
        assert [short(each.term) async for each in running] == ["c"]


@pytest.mark.parametrize("leads", ["pim:storage <./> ; ", "solid:oidcIssuer <../> ; "])
async def test_an_extended_profile_is_part_of_a_webids_description(site, leads):
    documents = {
        "id": f"<#me> {leads} rdfs:seeAlso <more>, <unwritten> .",
        "more": "<id#me> :name 'Al' ; rdfs:seeAlso <last> .",
        "last": "<id#me> solid:publicTypeIndex <index> .",
        "index": "[] solid:forClass :Post ; solid:instance <post> .",
        "post": "<> :by <id#me> .",
    }
    site.pages = {f"/al/{name}": turtle(PREFIXES + text) for name, text in documents.items()}
    site.pages["/al/"] = reply(status=401)
    for path, name in ((":name", "Al"), ("^:by", "post")):
        outcome = await ask(site, f"<al/id#me> {path}")
        assert (outcome.names, outcome.summary.complete) == ([name], True)
