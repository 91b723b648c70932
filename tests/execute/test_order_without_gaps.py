"""Where two orders of the patterns are possible, the one without a gap is taken."""

from itertools import permutations

import pytest

from ldtui.query.parser import parse
from testbed.publisher import PREFIX, turtle
from testbed.walks import Walked, web

STORAGE = "<http://www.w3.org/ns/pim/space#storage>"
CONTAINS = "<http://www.w3.org/ns/ldp#contains>"


@pytest.fixture
def pods(site):
    """Al and Bo are made up. Bo's pod holds a reply to Al's post."""
    for name, more, message in (
        ("al", "; :knows </bo/card#me>", "<post> :by <card#me> ."),
        ("bo", "", "<post> :by <card#me> ; :replyOf </al/post> ."),
    ):
        site.pages[f"/{name}/card"] = turtle(f"<#me> {STORAGE} <./> {more} .")
        site.pages[f"/{name}/"] = turtle(f"<> {CONTAINS} <card>, <post> .")
        site.pages[f"/{name}/post"] = turtle(message)
    return site


@pytest.mark.parametrize(
    ("patterns", "test"),
    [
        (["<al/card#me> :knows ?f", "?c :by ?f", "?c :replyOf ?m", "?m :by <al/card#me>"], ""),
        (
            ["<al/card#me> :knows ?f", "?c :by ?f", "?c :replyOf ?m", "?m :by ?o"],
            "FILTER(?o = <al/card#me>)",
        ),
        (["?c :replyOf <al/post>", "?c :by <bo/card#me>"], ""),
    ],
)
async def test_a_reply_in_another_pod_is_found(pods, patterns, test):
    async with web() as source:
        for order in permutations(patterns):
            text = f"SELECT ?c {{ {' . '.join(order)} {test} }}"
            run = await Walked(parse(PREFIX + text, None, pods.url), source)
            found = [row.values["c"] for row in run.found]
            assert (found, run.summary.complete) == ([f"<{pods.url}bo/post>"], True), text
