from pathlib import Path
from random import Random

import pytest

from ldtui.guide.budget import RequestBudget
from ldtui.guide.connect import Wishes, connection
from ldtui.guide.find import thing_named
from ldtui.guide.leaving_out import has_target, without_node, without_predicate
from ldtui.serve import made_up_web
from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE
from testbed.publisher import turtle
from testbed.running import jsonl, ldtui, search, short
from tests.guide.rig import WAYS, flags_for, opened

# A type and a literal would each join a and z in two steps.
GRAPH = """
<a> a <T>; <says> "hi"; <http://schema.org/name> "Ann Auk"; <in> <hub>; <likes> <b> .
<z> a <T>; <says> "hi"; <http://schema.org/name> "Zed Zebu"; <in> <hub> .
<c> <likes> <b>, <z> . <a> <owes> <d> . <d> <owes> <e> . <e> <owes> <f> . <z> <owes> <f> .
"""


async def way_through(session, text):
    found = []
    run = await session.start(session.parse(text), session.setup.settings, found.append)
    await run.halted()
    routes = (each.route() for each in found if hasattr(each, "route"))
    return [short(step.node[:-1]) for route in routes for step in route.steps]


@pytest.mark.parametrize("way", WAYS)
async def test_it_goes_either_way_and_around_what_is_left_out(way, site):
    async with opened(**flags_for(way, site, GRAPH)) as session:
        a, z, hub, likes, d = (f"<{session.base}{n}>" for n in ("a", "z", "hub", "likes", "d"))
        text = "# Mine.\n" + connection(session, a, z)
        assert await way_through(session, text) == ["hub", "z"]
        text = without_node(session, text, hub)
        assert await way_through(session, text) == ["b", "c", "z"]
        text = without_predicate(session, text, likes)
        assert await way_through(session, text) == ["d", "e", "f", "z"]
        text = without_node(session, text, d)
        assert (await way_through(session, text), text[:7]) == ([], "# Mine.")


async def test_what_cannot_be_left_out(site):
    async with opened(**flags_for("data", site, GRAPH)) as session:
        text = connection(session, f"<{BASE}a>", f"<{BASE}z>")
        assert [has_target(session.parse(t)) for t in (text, "<a> <in> ?z")] == [True, False]
        for node, why in ((f"<{BASE}z>", "is an end"), ("_:b", "blank node")):
            with pytest.raises(LdtuiError, match=why):
                without_node(session, text, node)


async def test_a_publishers_things_keep_to_it_and_leave_its_own_types_out():
    async with opened() as session:
        typed = ("wd:Q42", "https://www.wikidata.org/wiki/Q1", "dbr:Paris,_Texas")
        a, b, c = [(await thing_named(session, text, RequestBudget()))[0].term for text in typed]
        text = connection(session, a, b)
        assert "^wdt:P31" in text and "STRSTARTS" in text
        assert has_target(session.parse(text))
        assert session.parse(connection(session, a, c)).path.target == c
        assert "STRSTARTS" not in connection(session, a, c)


async def test_by_documents_it_searches_from_both_ends(site):
    triples = list(made_up_web.papers(Random(1), 600, site.url))
    site.publish("".join(f"{s} {p} {o} .\n" for s, p, o in triples))
    async with opened() as session:
        text = connection(session, triples[0][0], triples[-1][0])
    both, one = await search(text), await search(text, one_ended=True)
    assert both.answers[0].length == one.answers[0].length
    assert both.summary.requests * 2 < one.summary.requests


def test_the_command():
    Path("d.ttl").write_text(GRAPH)
    given = ("connect", "ann auk", "<z>", "--data", "d.ttl", "--base", BASE)
    done = ldtui(*given, "--avoid", "<hub>", "--avoid-link", "<likes>", "--labels")
    assert [(line["length"], line["label"]) for line in jsonl(done.stdout)] == [(4, "Zed Zebu")]
    assert "'ann auk' was taken as <a>" in done.stderr
    printed = ldtui(*given, "--print-query").stdout.split()
    assert (printed[0], printed[-1]) == ("<a>", "<z>")
    unknown = ldtui("connect", "nobody", *given[2:])
    assert (unknown.returncode, unknown.stderr) == (2, "ldtui: nothing named 'nobody' was found\n")


HUBS = f"""{GRAPH}
<hub> <in> <h1>, <h2>, <h3> . <lone> <in> <hub> . <b> <year> 1999 . <d> <year> "2001-05-05" .
"""


async def connected(session, start, target, **wishes):
    """Each route's nodes, and the notices."""
    found, ends = [], (f"<{session.base}{name}>" for name in (start, target))
    query = session.parse(connection(session, *ends, Wishes(**wishes)))
    run = await session.start(query, session.setup.settings, found.append)
    await run.halted()
    routes = (each.witnesses()[0].route for each in found if hasattr(each, "route"))
    ways = [" ".join(short(step.node[:-1]) for step in route.steps) for route in routes]
    return ways, " ".join(run.summary().notices)


@pytest.mark.parametrize("way", WAYS)
async def test_routes_hubs_and_conditions(way, site):
    around, longest = "b c z", "d e f z"
    async with opened(**flags_for(way, site, HUBS)) as session:
        for ends, wishes, expected, falls_back in (
            ("a z", {"routes": 3}, ["hub z", around, longest], False),
            ("a z", {"max_degree": 6}, ["hub z"], False),
            ("a z", {"max_degree": 5}, [around], False),
            ("a z", {"max_degree": 2, "routes": 3}, [around, longest], False),
            ("a hub", {"max_degree": 2}, ["hub"], False),
            ("a lone", {"max_degree": 5}, ["hub lone"], True),
            ("lone a", {"max_degree": 5}, ["hub a"], True),
            ("lone b", {"max_degree": 5, "routes": 2}, ["hub a b", "hub z c b"], True),
            ("a z", {"max_degree": 5, "condition": "<year> >= 2000"}, [longest], False),
            ("a z", {"routes": 3, "condition": "<year><2000"}, ["hub z", around], False),
            ("a z", {"condition": "?node <owes>|^<owes> []"}, [longest], False),
        ):
            ways, said = await connected(session, *ends.split(), **wishes)
            assert (ways, "without that limit" in said) == (expected, falls_back), (ends, wishes)


@pytest.mark.parametrize(
    "text",
    [
        "<a> (<in>|^<in>|<likes>|^<likes>)* <z>",
        "<a> (!a|!^a)+ <z>",
        "<a> (!()|^!())+ <z> # (!()|^!())+",
        "<a> ^(^<in>|^<likes>)/(<in>|^<in>|^<likes>/<likes>) <z>",
        "VALUES ?s { <a> } ?s (<in>|^<in>|<likes>|^<likes>){1,3} <z>",
        "<a> (!(a|^a)[ASK { FILTER(!isLiteral(?node) || ?node = 1) }])* <z>",
        "<a> DIVERSE 1 ((<in>|^<in>|<likes>|^<likes>)+ AS ?p) <z>",
        "SELECT * { <a> (<in>|^<in>|<likes>|^<likes>)+ <z> . <a> <in> ?where }",
    ],
)
async def test_a_step_is_left_out_of_any_query_with_a_target(text, site):
    async def nodes(text):
        found = []
        run = await session.start(session.parse(text), session.setup.settings, found.append)
        await run.halted()
        [row] = (each for each in found if hasattr(each, "route"))
        route = max((each.route for each in row.witnesses()), key=lambda each: len(each.steps))
        return {short(term[:-1]) for term in (route.start, *(step.node for step in route.steps))}

    async with opened(
        **flags_for("data", site, GRAPH.replace('a <T>; <says> "hi";', ""))
    ) as session:
        assert await nodes(text) == {"a", "hub", "z"}
        twice = without_node(session, without_node(session, text, f"<{BASE}e>"), f"<{BASE}hub>")
        assert await nodes(twice) == {"a", "b", "c", "z"}
        assert twice.count("NOT IN") == twice.count("<e>, <hub>")
        assert await nodes(without_predicate(session, text, f"<{BASE}in>")) == {"a", "b", "c", "z"}


async def test_what_is_refused_by_name(site):
    async with opened(**flags_for("data", site, GRAPH)) as session:
        with pytest.raises(LdtuiError, match="every path of this query has the step <in>"):
            without_predicate(session, "<a> (<in>/^<in>)* <z>", f"<{BASE}in>")
        with pytest.raises(LdtuiError, match="only a query with a path to a target"):
            without_node(session, "<a> <in>*", f"<{BASE}hub>")
        for condition, why in (("recent", "a condition is like"), ("no:year > 1", "prefix")):
            with pytest.raises(LdtuiError, match=why):
                await connected(session, "a", "z", condition=condition)


async def test_a_hub_is_read_only_until_it_shows_itself(site):
    async with opened(**flags_for("documents", site, HUBS)) as session:
        first_page = "<a> <in> <hub> . <z> <in> <hub> . <hub> <in> <h1>, <h2> ."
        site.pages["/hub"] = turtle(first_page, Link='</more>; rel="next"')
        assert (await connected(session, "a", "z", max_degree=3))[0] == ["b c z"]
        assert "/hub" in site.hits and "/more" not in site.hits
