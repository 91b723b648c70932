"""Two spellings of one thing are equal wherever a query compares them."""

import re
from collections import Counter

import pytest

from ldtui.support.errors import LdtuiError
from testbed.endpoint import Endpoint
from testbed.patterns import EXAMPLES, examples
from testbed.publisher import redirect, reply, turtle
from testbed.walks import Walked, web


@pytest.fixture
def walk(site):
    site.pages |= {
        "/ann": turtle("<ann> :knows <bob/>, <cy> ."),
        "/dee": turtle("<dee> :knows <bob> ."),
        "/bob": turtle("<bob> :age 3 ."),
        "/bob/": redirect("/bob", 301),
    }

    async def walk(query):
        async with web() as source:
            walked = await Walked(f"BASE <{site.url}> {query}", source)
            await walked.run.close()
            assert not walked.summary.failures
            return sorted(row.values["x"].removeprefix(f"<{site.url}")[:-1] for row in walked.found)

    return walk


@pytest.mark.parametrize(
    ("rest", "rows"),
    [
        ("FILTER(?x = <bob>)", ["bob/"]),
        ("FILTER(?x IN (<bob>, <eve>))", ["bob/"]),
        ("FILTER(!sameTerm(?x, <bob>))", ["cy"]),
        ("<dee> :knows ?y FILTER(?x = ?y)", ["bob/"]),
        ("{ SELECT ?x { <dee> :knows ?x } GROUP BY ?x }", ["bob/"]),
        ("MINUS { VALUES ?x { <bob> } }", ["cy"]),
    ],
)
async def test_an_end_that_nothing_else_reads_is_read_to_compare_it(walk, rest, rows):
    found = await walk(f"SELECT * {{ BIND(1 AS ?one) <ann> :knows ?x . {rest} }}")
    assert [each.rstrip("/") for each in found] == [each.rstrip("/") for each in rows]


async def test_a_match_does_not_hide_another_under_a_second_spelling(walk, site):
    site.pages["/ann"] = turtle("<ann> :knows <bob/> ; :likes <bob> .")
    assert await walk("SELECT * { BIND(<ann> AS ?x) <ann> :knows|:likes <bob> }") == ["ann", "ann"]


async def test_a_closure_gives_a_thing_once(walk, site):
    site.pages["/ann"] = turtle("<ann> :knows <bob/>, <dee> .")
    rows = await walk("SELECT * { BIND(1 AS ?one) <ann> :knows+ ?x }")
    assert rows == ["bob/", "dee"]


async def test_look_alikes_that_each_have_links_stay_two(walk, site):
    site.pages["/bob/"] = turtle("<bob/> :age 4 .")
    assert await walk("SELECT * { <ann> :knows ?x . <dee> :knows ?y FILTER(?x = ?y) }") == []


async def test_look_alikes_that_nothing_compares_are_not_read(walk, site):
    rows = await walk("SELECT * { <ann> :knows ?x . <dee> :knows ?y FILTER(isIRI(?x)) }")
    assert (rows, sorted(site.hits)) == (["bob/", "cy"], ["/ann", "/dee"])


def respelt(text, random, keep=""):
    """Some of the made-up nodes gain a slash, wherever the text names them."""
    changed = {name for name in "abcdh" if name != keep and random.random() < 0.5}

    def spell(found):
        return f"{found[1]}{found[2]}/{found[3]}" if found[2] in changed else found[0]

    return re.sub(r"(<(?:http://127[^/]*/)?)([abcdh])(#.>|>)", spell, text)


def plain(bag):
    rows = Counter()
    for row, times in bag.items():
        rows[frozenset((name, re.sub(r"/(#.>|>)", r"\1", term)) for name, term in row)] += times
    return rows


async def test_random_queries_over_documents_that_spell_each_other_freely(site):
    answered = 0
    for random, text, asked, rows in examples("twins", EXAMPLES, site.url):
        # These go by a spelling, unless something else reads it.
        if re.search("DISTINCT|GROUP|ORDER", asked):
            continue
        site.reset()
        site.publish(text)
        for name in "abcdh":
            body = respelt(site.site.document(f"/{name}").decode(), random, keep=name)
            site.pages |= {f"/{name}": reply(body), f"/{name}/": redirect(f"/{name}", 301)}
        site.delay = lambda path, random=random: random.choice([0, 0, 0.001, 0.004])
        query = respelt(asked, random)
        async with web() as source:
            try:
                walked = await Walked(f"BASE <{site.url}> {query}", source, parallel=3)
            except LdtuiError as error:
                assert "no way into the pattern" in str(error)
                continue
            await walked.run.close()
        if not walked.summary.failures:
            assert plain(walked.bag) == rows, query
            answered += 1
    assert answered > EXAMPLES / 5


async def test_an_endpoint_is_asked_about_look_alikes_too(site):
    site.pages["/sparql"] = Endpoint("<ann> :knows <bob>, <cy> . <bob> :age 3 .")
    async with web(f"{site.url}sparql") as source:
        walked = await Walked("SELECT ?x ?n { <ann> :knows ?x FILTER(?x = <bob/>) }", source)
        await walked.run.close()
    assert walked.rows == ["bob -"]


async def test_a_look_alike_that_cannot_be_read_gets_a_notice(site):
    site.pages["/ann"] = turtle("<ann> :knows <bob/> .")
    query = f"BASE <{site.url}> SELECT ?x ?n {{ <ann> :knows ?x FILTER(?x = <bob>) }}"
    async with web() as source:
        walked = await Walked(query, source)
        await walked.run.close()
    assert walked.rows == []
    assert walked.said(f"<{site.url}bob/> could not be read")
