"""Servers and publishers whose habits must cost neither an answer nor a false failure."""

import pytest

from testbed.publisher import redirect, reply, turtle
from testbed.running import search, short

RDFA = (
    '<html><head>{}</head><body about=""><a rel="http://v.example/p" href="{}">x</a></body></html>'
)


@pytest.mark.parametrize("query", ["<a> (:p|:q)+", "SELECT * { DOCUMENTS (<a> :p*) { ?s :p ?x } }"])
async def test_a_describedby_that_does_not_exist_is_no_failure(site, query):
    for name, onward in ("ab", "ba"):
        link = f'<{name}.meta>; rel="describedby"'
        site.pages[f"/{name}"] = reply(RDFA.format("", onward), "text/html", Link=link)
    outcome = await search(site.query(query))
    assert (len(outcome.answers), outcome.reasons) == (2, [])
    site.pages["/b.meta"] = reply(status=403)
    assert "403" in (await search(site.query(query))).reasons[0]


async def test_a_dead_describedby_does_not_hide_an_alternate(site):
    page = '<html><head><link rel="alternate" type="text/turtle" href="a.ttl"></head></html>'
    site.pages["/a"] = reply(page, "text/html", Link='<a.meta>; rel="describedby"')
    site.pages["/a.ttl"] = turtle("<a> :p <b> .")
    outcome = await search(site.query("<a> :p"))
    assert (outcome.names, outcome.reasons) == (["b"], [])


@pytest.mark.parametrize("status", [400, 500])
async def test_a_server_that_fails_on_a_list_of_types_is_asked_for_one(site, status):
    def page(text):
        return lambda request: (
            reply(status=status) if "," in request.headers["Accept"] else turtle(text)
        )(request)

    site.pages = {"/a": page("<a> :p <b> ."), "/b": page("<b> :p <c> .")}
    outcome = await search(site.query("<a> :p/:p"))
    assert (outcome.names, outcome.summary.complete) == (["c"], True)
    assert site.hits.count("/b") == 1


@pytest.mark.parametrize(
    "query", ["wd:Q1 wdt:P22+", "SELECT * { wd:Q1 wdt:P22 ?x . ?x wdt:P22* ?y }"]
)
async def test_an_unknown_value_is_not_fetched(site, query):
    site.pages["/wiki/Special:EntityData/Q1.ttl"] = reply(
        "<http://www.wikidata.org/entity/Q1> <http://www.wikidata.org/prop/direct/P22> "
        "<http://www.wikidata.org/.well-known/genid/ab12> ."
    )
    mirrors = {f"{scheme}://www.wikidata.org/": site.url for scheme in ("http", "https")}
    outcome = await search(query, via="documents", mirrors=mirrors)
    assert (len(outcome.answers), outcome.summary.complete, len(site.hits)) == (1, True, 1)


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("SELECT ?x { <s> :p ?x FILTER(?x = <a>) }", [""]),
        ("SELECT ?x { <s> :p ?x FILTER(?x != <a>) }", ["b"]),
        ("SELECT ?x { <s> :p ?x FILTER(?x IN (<a>, <b/>)) }", [""]),
        ("<s> :p[ASK { FILTER(?node = <a>) }]/:n", ["1"]),
        ("<s> :q?", ["", "s"]),
        ("SELECT ?x { <s> :q? ?x . <s> :p <b> }", ["", "s"]),
    ],
)
async def test_one_path_compares_two_iris_of_a_thing_as_a_join_does(site, query, names):
    site.pages = {
        "/s": turtle("<s> :p <a/>, <b> ; :q <a/>, <a> ."),
        "/a/": redirect("/a", 301),
        "/a": turtle("<a> :n 1 ."),
        "/b": turtle("<b> :n 2 ."),
        "/b/": turtle("</b/> :n 3 ."),
    }
    outcome = await search(site.query(query))
    found = [short(getattr(each, "term", None) or each["x"]) for each in outcome.answers]
    assert (sorted(found), outcome.summary.complete) == (names, True)


@pytest.mark.parametrize(
    ("test", "is_said"),
    [
        ("{ SELECT (COUNT(?p) AS ?n) { ?p :by ?node } } FILTER(?n > 1)", False),
        ("SELECT ?node { ?p :by ?node } GROUP BY ?node HAVING(COUNT(?p) > 1)", False),
        ("?p :by ?node MINUS { ?node :n 0 }", False),
        ("{ SELECT (COUNT(?p) AS ?n) { ?p :by ?node ; :in ?v } } FILTER(?n >= 0)", True),
    ],
)
async def test_a_test_that_only_counts_does_not_look_beyond_its_node(site, test, is_said):
    site.publish("<s> :p <a> . <x> :by <a> . <y> :by <a> .")
    outcome = await search(site.query(f"<s> :p[ASK {{ {test} }}]"))
    assert (outcome.names, any("beyond" in each for each in outcome.notices)) == (["a"], is_said)
