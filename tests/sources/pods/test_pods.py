"""Inverse steps in Solid pods. The people are made up."""

import asyncio

import pytest

from ldtui import Search
from ldtui.sources.documents.lane import DocumentLane
from testbed.pods import DISCOVER, PREFIXES, ROOT, made_up_pods, pods_of, webid
from testbed.publisher import reply
from testbed.running import search, until
from testbed.walks import Walked, web

WROTE = "^snvoc:hasCreator"


@pytest.fixture
def pods(site):
    pods = made_up_pods(people=4, posts=9)
    site.pages = pods.pages()
    return pods


def ask(site, query, **options):
    return search(f"BASE <{ROOT}> {PREFIXES}{query}", mirrors={ROOT: site.url}, **options)


def terms(outcome):
    return sorted((f"<{answer.term}>",) for answer in outcome.answers)


def folders(site):
    return {hit.split("/")[3] for hit in site.hits if hit.startswith("/pods/")}


@pytest.mark.parametrize("person", range(4))
@pytest.mark.parametrize("parallel", [1, 8])
@pytest.mark.parametrize("more", ["", "/^snvoc:containerOf/snvoc:hasModerator"])
async def test_a_path_gives_what_oxigraph_gives_over_every_pod(site, pods, person, parallel, more):
    pattern = f"{webid(person)} {WROTE}{more}"
    outcome = await ask(site, pattern, parallel=parallel)
    assert terms(outcome) == pods.rows(f"{PREFIXES}SELECT DISTINCT ?x {{ {pattern} ?x }}")
    assert outcome.summary.complete
    assert len(site.hits) == len(set(site.hits))
    assert all(hit.startswith((f"/pods/{person}/", "/forums/")) for hit in site.hits)
    assert site.most_in_flight <= parallel
    assert sum("another person's pod" in notice for notice in outcome.notices) == 1


async def test_each_step_has_the_document_that_states_it(site, pods):
    for answer in (await ask(site, f"{webid(0)} {WROTE}/^snvoc:containerOf")).answers:
        wrote, holds = answer.path.steps
        assert wrote.source.startswith(f"{ROOT}pods/0/posts/")
        assert holds.source == str(answer.term)


@pytest.mark.parametrize(
    ("path", "read", "count"),
    [
        (WROTE, {"posts", "comments"}, 12),
        (f"{WROTE}[ASK {{ ?node a snvoc:Post }}]", {"posts"}, 9),
        (f"{WROTE}[ASK {{ ?node a snvoc:Comment }}]", {"comments"}, 3),
        (f"{WROTE}/snvoc:replyOf[ASK {{ ?node a snvoc:Post }}]", {"posts", "comments"}, 3),
        (f"{WROTE}[ASK {{ ?node a snvoc:Poem }}]", {"posts", "comments", "noise", ""}, 0),
        ("^snvoc:other", {"posts", "comments", "noise", ""}, 0),
    ],
)
async def test_the_type_index_is_narrowed_by_the_class_of_the_step(site, pods, path, read, count):
    outcome = await ask(site, f"{webid(0)} {path}")
    assert (len(outcome.answers), folders(site)) == (count, {"profile", "settings", *read})


async def test_a_forward_step_searches_nothing(site, pods):
    await ask(site, f"{webid(0)} snvoc:firstName")
    assert site.hits == ["/pods/0/profile/card"]


async def test_a_target_is_no_reason_to_search_its_pod(site, pods):
    outcome = await ask(site, f"<pods/0/comments#c0> snvoc:replyOf*/snvoc:hasCreator {webid(1)}")
    assert (outcome.answers, outcome.summary.complete) == ([], True)
    assert {hit for hit in site.hits if "/pods/1/" in hit} <= {"/pods/1/profile/card"}


async def test_a_lost_type_index_leaves_the_containers(site, pods):
    site.pages["/pods/0/settings/index"] = reply(status=404)
    assert len((await ask(site, f"{webid(0)} {WROTE}")).answers) == 12


async def test_answers_stream_while_one_document_hangs_and_the_rest_go_side_by_side(site, pods):
    site.delay = lambda path: 0.02
    gate = site.hold("/pods/0/posts/0")
    query = f"{PREFIXES}{webid(0)} {WROTE}"
    async with asyncio.timeout(20), Search(query, mirrors={ROOT: site.url}, parallel=4) as running:
        for _ in range(11):
            await anext(running)
        assert site.most_in_flight == 4
        gate.set()
        assert str((await anext(running)).term).endswith("posts/0#p0")


async def test_a_document_that_arrives_between_two_fetches_is_not_held_up(site, pods, monkeypatch):
    fetch = DocumentLane.fetch

    async def late(*arguments):
        await asyncio.sleep(0.03)
        await fetch(*arguments)

    monkeypatch.setattr(DocumentLane, "fetch", late)
    site.hold("/pods/0/posts/0")
    site.delay = lambda path: 0.015 * path.endswith(("1", "3", "5", "7", "9"))
    query = f"{PREFIXES}{webid(0)} {WROTE}"
    async with asyncio.timeout(20), Search(query, mirrors={ROOT: site.url}, parallel=32) as running:
        assert len({(await anext(running)).term for _ in range(11)}) == 11


@pytest.mark.parametrize(
    ("limit", "stopped"),
    [
        ({"max_requests": 6}, "requests"),
        ({"max_triples": 20}, "triples"),
        ({"max_answers": 1}, "answers"),
    ],
)
async def test_limits_apply_inside_a_pod(site, pods, limit, stopped):
    outcome = await ask(site, f"{webid(0)} {WROTE}", parallel=2, **limit)
    assert (outcome.summary.stopped, outcome.summary.complete) == (stopped, False)
    assert len(site.hits) <= limit.get("max_requests", 8)


async def test_a_run_that_is_closed_leaves_no_request_going(site, pods):
    site.hold("/pods/0/posts/1")
    site.hold("/pods/0/posts/2")
    async with Search(f"{PREFIXES}{webid(0)} {WROTE}", mirrors={ROOT: site.url}):
        await until(lambda: "/pods/0/posts/8" in site.hits)
    await until(lambda: site.in_flight == 0)


async def test_members_that_are_not_rdf_are_not_downloaded(site, pods):
    folder = f"{ROOT}pods/0/posts/"
    pods.list(f"{folder}a.JPG")
    pods.list(f"{folder}b", "<b> a <http://www.w3.org/ns/iana/media-types/image/png#Resource> .")
    pods.list(f"{folder}c")

    async def endless(request):
        request.transport.write(
            b"HTTP/1.1 200 OK\r\nContent-Type: application/octet-stream\r\n\r\n"
        )
        await asyncio.sleep(60)

    site.pages = {**pods.pages(), "/pods/0/posts/c": endless}
    outcome = await ask(site, f"{webid(0)} {WROTE}", timeout=5)
    assert (len(outcome.answers), outcome.summary.complete) == (12, True)
    assert not {"/pods/0/posts/a.JPG", "/pods/0/posts/b"} & set(site.hits)


@pytest.mark.parametrize(
    ("path", "page", "count"),
    [("posts/1", reply(status=401), 11), ("posts/", reply("<html></html>", "text/html"), 3)],
)
async def test_what_cannot_be_read_is_a_failure(site, pods, path, page, count):
    site.pages[f"/pods/0/{path}"] = page
    outcome = await ask(site, f"{webid(0)} {WROTE}")
    assert len(outcome.answers) == count
    assert [failure.url for failure in outcome.summary.failures] == [f"{ROOT}pods/0/{path}"]


async def test_a_listing_does_not_lead_out_of_the_pod(site, pods):
    pods.documents[f"{ROOT}pods/1/"].append("<> <http://www.w3.org/ns/ldp#contains> <../2/> .")
    site.pages = pods.pages()
    await ask(site, f"{webid(1)} {WROTE}")
    assert "/pods/2/" not in site.hits


async def test_a_new_profile_finds_its_storage_above_it(site):
    pods = pods_of(
        "<a/profile/card> { <a/profile/card#me> solid:oidcIssuer <> } "
        "<a/notes/1> { <a/notes/1> snvoc:hasCreator <a/profile/card#me> }"
    )
    storage = '<http://www.w3.org/ns/pim/space#Storage>; rel="type"'
    site.pages = pods.pages()
    for path in ("/", "/a/"):
        site.pages[path] = reply(pods.document(path), Link=storage)
    assert (await ask(site, f"<a/profile/card#me> {WROTE}")).names == ["1"]
    site.pages["/a/"] = reply(status=401)
    outcome = await ask(site, f"<a/profile/card#me> {WROTE}")
    assert "401" in outcome.reasons[0]
    assert "could not be searched" in outcome.reasons[1]
    assert "/" not in site.hits


async def test_see_also_is_read_from_a_start_in_a_pod(site, pods):
    assert len((await ask(site, "<pods/0/posts/1#p1> ^snvoc:containerOf")).answers) == 1


@pytest.mark.parametrize(
    ("headers", "found"),
    [({"Link": "<a.acl>; rel=acl"}, ["f"]), ({"WAC_Allow": 'user="read"'}, ["f"]), ({}, [])],
)
async def test_see_also_is_read_only_in_a_pod(site, headers, found):
    pods = pods_of("<a> { <a> rdfs:seeAlso <f> } <f> { <f> snvoc:containerOf <a> }")
    site.pages = {**pods.pages(), "/a": reply(pods.document("/a"), **headers)}
    assert (await ask(site, "<a> ^snvoc:containerOf")).names == found
    assert len(site.hits) == 1 + len(found)


async def test_the_private_type_index_is_read_only_with_a_credential(site):
    me = f"<{site.url}a/card#me>"
    documents = {
        "card": f"{me} solid:publicTypeIndex <public> ; pim:preferencesFile <prefs> .",
        "prefs": f"{me} solid:privateTypeIndex <private> .",
        "public": "[] solid:forClass snvoc:Post ; solid:instance <post> .",
        "private": "[] solid:forClass snvoc:Post ; solid:instance <draft> .",
        "post": f"<> snvoc:hasCreator {me} .",
        "draft": f"<> snvoc:hasCreator {me} .",
    }
    site.pages = {f"/a/{name}": reply(PREFIXES + text) for name, text in documents.items()}
    assert (await search(f"{PREFIXES}{me} {WROTE}")).names == ["post"]
    assert "/a/prefs" not in site.hits
    signed_in = me.replace("://", "://ada:secret@")
    assert sorted((await search(f"{PREFIXES}{signed_in} {WROTE}")).names) == ["draft", "post"]


@pytest.mark.parametrize("name", DISCOVER)
@pytest.mark.parametrize("person", [0, 1])
async def test_the_discover_queries_give_oxigraphs_rows(site, pods, name, person):
    query = PREFIXES + DISCOVER[name] % {"who": webid(person)}
    async with web(mirrors={ROOT: site.url}) as source:
        walked = await Walked(query, source)
    rows = [tuple(row.values[each] for each in walked.query.variables) for row in walked.found]
    assert sorted(rows) == pods.rows(query) != []
    assert walked.summary.complete
    others = [hit for hit in site.hits if not hit.startswith((f"/pods/{person}/", "/forums/"))]
    assert all(name == "moderators" and hit.endswith("/profile/card") for hit in others)
    if (name, person) == ("posts", 0):
        assert folders(site) == {"profile", "settings", "posts"}
