"""A thing with two IRIs costs no extra step, is one answer, and is found as a target."""

import pytest

from testbed.publisher import redirect, turtle
from testbed.running import search

ORDERS = [{}, {"algorithm": "bfs"}, {"algorithm": "dfs"}, {"parallel": 1}, {"one_ended": True}]


def lengths(outcome):
    return [(str(answer.term).split("/", 3)[3], answer.length) for answer in outcome.answers]


@pytest.fixture
def moved(site):
    site.publish("<a> :p <old> . <c> :p <new> . <new> :p <c>; :year 2020 .")
    site.pages["/old"] = redirect("/new", 308)
    return site


@pytest.mark.parametrize("options", ORDERS)
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("<a> :p+", [("old", 1), ("c", 2)]),
        ("<old> :p*", [("old", 0), ("c", 1)]),
        ("<a> :p[ASK { ?node :year 2020 }]/:p", [("c", 2)]),
        ("<a> :p[ASK { FILTER NOT EXISTS { ?node :year ?any } }]", []),
        ("<c> :p <old>", [("new", 1)]),
        ("<a> :p+ <new>", [("old", 1)]),
        ("<old> :p+ <c>", [("c", 1)]),
    ],
)
async def test_a_moved_node(moved, query, expected, options):
    outcome = await search(moved.query(query), **options)
    assert (lengths(outcome), outcome.summary.complete) == (expected, True)
    assert len(moved.hits) == len(set(moved.hits))
    assert sum("taken for one thing" in text for text in outcome.summary.notices) == 1


@pytest.mark.parametrize("options", ORDERS)
async def test_two_spellings_that_come_at_once_are_one_answer(site, options):
    site.publish("<a> :p <dir>, <dir/> . <dir/> :p <z> .")
    site.pages["/dir"] = redirect("/dir/", 301)
    assert lengths(await search(site.query("<a> :p+"), **options)) == [("dir", 1), ("z", 2)]


async def test_two_things_that_only_look_alike_stay_two(site):
    site.publish("<a> :p <dir>, <dir/> . <dir/> :p <z> . <dir> :p <y> .")
    assert len((await search(site.query("<a> :p+"))).answers) == 4


async def test_a_link_to_another_spelling_of_the_target_reaches_it(site):
    site.pages = {
        "/a": turtle("<a> :p <dir> ."),
        "/dir": redirect("/dir/", 301),
        "/dir/": turtle("<> :q 1 ."),
    }
    assert lengths(await search(site.query("<a> :p <dir/>"))) == [("dir", 1)]


async def test_answers_that_turn_out_to_be_one_are_owned_up_to(site):
    site.publish("<a> :p <old>, <new> .")
    site.pages["/old"] = redirect("/new", 308)
    outcome = await search(site.query("<a> :p+"))
    assert any("both given as answers" in notice for notice in outcome.summary.notices)


async def test_a_dead_target_does_not_fail_a_search_from_one_end(site):
    site.pages = {"/a": turtle("<a> :p <b> ."), "/b": turtle("<b> :p <dead> .")}
    outcome = await search(site.query("<a> :p/:p <dead>"), one_ended=True)
    assert (lengths(outcome), outcome.summary.complete) == ([("dead", 2)], True)
