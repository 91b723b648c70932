"""What a walk asks for, when its rows come, and what it says when something fails."""

import pytest

from ldtui.plan.costs import Facts
from ldtui.plan.planner import plan_for
from ldtui.plan.proof import proof_of
from ldtui.plan.single_path import read_query
from ldtui.query.parser import parse
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, in_turn, redirect, reply, turtle
from testbed.running import search, short, until
from testbed.walks import Walked, brief, web
from tests.sources.fragments.test_fragments import fragments

RDFS = "http://www.w3.org/2000/01/rdf-schema#"
CLUB = """
<club> :member <ann>, <bob>, <cy> .
<ann> :name "Ann" ; :knows <bob> ; :born 1970 . <bob> :name "Bob" ; :born 1970 . <cy> :name "Cy" .
"""
CHAIN = "".join(f'<n{n}> :next <n{n + 1}> ; :tag <t{n}> . <t{n}> :name "{n}" .' for n in range(60))
FAN = "".join(f'<hub> :has <m{n}> . <m{n}> :name "{n}" ; :born {n} .' for n in range(300))


@pytest.fixture
async def source():
    async with web() as made:
        yield made


@pytest.fixture
def ask(site, source):
    return lambda text, **settings: Walked(f"BASE <{site.url}> {text}", source, **settings)


async def test_a_row_does_not_wait_for_another_rows_document(site, ask):
    site.publish(CLUB)
    gate = site.hold("/ann")
    walked = ask("SELECT ?m ?k { <club> :member ?m OPTIONAL { ?m :knows ?k } }")
    await until(lambda: len(walked.found) == 2)
    assert sorted(walked.rows) == ["bob -", "cy -"]
    assert walked.run.progress().outlook.stages == ((0, 3), (1, 2), (1, 0))
    gate.set()
    assert (await walked).rows[2:] == ["ann bob"]
    assert walked.summary.complete


async def test_each_pattern_has_one_witness_from_where_it_was_walked(site, ask):
    site.publish(CHAIN + "<n0> :next <n2> .")
    walked = await ask('SELECT * { ?n :tag/:name "3" . <n0> :next* ?n }')
    [row] = walked.found
    found = [(w.pattern, brief(w.route.start), len(w.route.steps)) for w in row.witnesses()]
    assert found == [("<n0> :next* ?n", "n0", 2), ('?n :tag/:name "3"', "n3", 2)]


async def test_a_limit_ends_the_fetching(site, ask):
    site.publish(CHAIN)
    site.delay = lambda path: 0.03 * path.startswith("/t")
    walked = await ask("SELECT * { <n0> :next* ?n . ?n :tag/:name ?name } LIMIT 3")
    assert (len(walked.found), walked.summary.stopped) == (3, "answers")
    assert len(site.hits) <= 8


async def test_exists_stops_at_its_first_match(site, ask):
    site.publish(CHAIN)
    walked = await ask(
        "SELECT ?t { <n0> :tag ?t FILTER EXISTS { <n0> :next+ ?x . ?x :tag <t2> } }", parallel=1
    )
    assert walked.rows == ["t0"]
    assert len(site.hits) <= 5


async def test_a_long_test_of_one_row_does_not_hold_up_the_others(site, ask):
    long = "".join(f"<l{n}> :to <l{n + 1}> ." for n in range(400))
    site.publish(f"<a> :next <l0> . <l0> :next <b> . <b> :next <c> . <c> :to <goal> . {long}")
    walked = await ask("SELECT ?x { <a> :next+ ?x . ?x :to+ <goal> } LIMIT 1", parallel=1)
    assert walked.rows == ["c"]
    assert len(site.hits) < 100


async def test_an_endpoint_is_asked_in_batches_and_once_for_a_node(site):
    site.pages["/sparql"] = endpoint = Endpoint(FAN)
    async with web(f"{site.url}sparql") as source:
        walked = await Walked("SELECT * { <hub> :has ?m . ?m :name ?n ; :born ?b }", source)
    assert len(walked.found) == 300
    assert len(endpoint.queries) <= 8
    assert sum(query.count(f"<{BASE}m7>") > 0 for query in endpoint.queries) == 1


async def test_a_count_is_never_partial(site, ask):
    site.publish(CLUB)
    walked = await ask("SELECT (COUNT(*) AS ?n) { <club> :member/:name ?x }", max_requests=3)
    assert (walked.rows, walked.summary.stopped) == ([], "requests")
    assert walked.run.progress().outlook.held == 2
    assert walked.said("need every row first")
    walked.run.update(max_requests=0)
    assert (await walked).rows == ["3"]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELECT * { <club> :member ?m OPTIONAL { ?m :knows ?k } }", "OPTIONAL"),
        ("SELECT * { <club> :member ?m MINUS { ?m :knows+ ?k } }", "MINUS"),
        ("SELECT * { <club> :member ?m FILTER NOT EXISTS { ?m :knows ?k } }", "NOT EXISTS"),
        ("SELECT (COUNT(*) AS ?n) { <club> :member/:name ?x }", "aggregate"),
        ("SELECT * { <club> :member/:name ?x } ORDER BY ?x LIMIT 1", "ORDER BY"),
        ("SELECT * { <club> :member ?m OPTIONAL { SELECT ?m { ?m :knows ?k } } }", "OPTIONAL"),
    ],
)
async def test_a_failure_that_may_have_turned_a_row_is_owned_up_to(site, ask, query, words):
    site.publish(CLUB)
    site.pages["/ann"] = reply(status=403)
    walked = await ask(query)
    assert walked.said(words)
    assert not walked.summary.complete


async def test_a_start_that_cannot_be_read_is_told_apart_from_no_rows(site, ask):
    site.publish(CLUB)
    for start, unreadable in (("nobody", True), ("cy", False)):
        walked = await ask(f"SELECT * {{ <{start}> :knows ?k . ?k :name ?n }}")
        assert walked.run.progress().outlook.start_unreadable is unreadable


async def test_a_failure_elsewhere_casts_no_doubt(site, ask):
    site.publish(CLUB)
    site.pages["/ann"] = reply(status=403)
    walked = await ask("SELECT ?n { <club> :member ?m . ?m :name ?n OPTIONAL { ?m :knows ?k } }")
    assert (sorted(walked.rows), walked.summary.notices) == (["Bob", "Cy"], ())


async def test_a_retry_adds_the_missing_rows_and_repeats_none(site, ask):
    site.publish(CLUB)
    site.pages["/ann"] = in_turn(reply(status=403), turtle("<ann> :born 1970 ."))
    walked = await ask("SELECT ?b { <club> :member/:born ?b }")
    assert walked.run.retry_failed()
    assert (await walked).rows == ["1970", "1970"]
    assert walked.summary.complete
    assert len(site.hits) == 5


async def test_a_retry_names_the_rows_that_it_shows_to_be_wrong(site, ask):
    site.publish(CLUB)
    site.pages["/ann"] = in_turn(reply(status=403), turtle("<ann> :born 1970 ."))
    walked = await ask("SELECT (COUNT(*) AS ?n) { <club> :member/:born ?b }")
    walked.run.retry_failed()
    assert (await walked).rows == ["1", "2"]
    assert [each.url for each in walked.summary.failures] == ["1 row given before the retry (1)"]


async def test_what_a_row_cannot_be_walked_from_is_a_named_failure(site, ask):
    site.publish(CLUB)
    walked = await ask("SELECT * { <ann> :born ?year . ?other :born ?year }")
    assert "a literal has no document" in walked.summary.failures[0].reason
    walked = await ask("SELECT ?n { <club> :member ?m OPTIONAL { ?m :knows ?k } ?k :name ?n }")
    assert walked.rows == ["Bob"]
    assert [each.url for each in walked.summary.failures] == ["?k :name ?n"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?m { <ann> :born ?year . ?m :born ?year . <club> :member ?m }",
        "SELECT ?m { ?m :born 1970 ; a :Person }",
    ],
)
async def test_over_documents_a_literal_is_a_test_and_no_start(site, ask, query):
    site.publish(CLUB + "<ann> a <Person> . <bob> a <Person> .")
    walked = await ask(query.replace(":Person", "<Person>"))
    assert (sorted(walked.rows), walked.summary.complete) == (["ann", "bob"], True)


async def test_one_thing_under_two_iris_joins(site, ask):
    site.pages["/a"] = turtle("<a> :knows <x/>, <old> .")
    site.pages["/b"] = turtle("<b> :knows <x>, <y> .")
    site.pages["/x"] = site.pages["/x/"] = turtle(f'<{site.url}x> :name "X" .')
    site.pages["/old"] = redirect(f"{site.url}y", 301)
    site.pages["/y"] = turtle('<y> :name "Y" .')
    assert (await ask("SELECT ?n { <a> :knows ?k . <b> :knows ?k . ?k :name ?n }")).rows == ["X"]
    counts = "SELECT ?n (COUNT(*) AS ?c) { VALUES ?s { <a> <b> } ?s :knows ?k . ?k :name ?n } "
    assert (await ask(f"{counts} GROUP BY ?k ?n ORDER BY ?n")).rows == ["X 2", "Y 2"]
    others = await ask("SELECT ?n { <a> :knows ?k . ?k :name ?n FILTER(?k != <y> || ?n = 0) }")
    assert others.rows == ["X"]


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?v { <a> :p ?x . ?x :q ?y . ?y :r ?v }", ["1"]),
        ("SELECT ?v { <a> :p ?x . <b> :s ?x . ?x :q/:r ?v }", ["1"]),
        ("SELECT ?v { <a> :p ?x OPTIONAL { ?x :t ?v } }", ["-", "2"]),
        ("SELECT ?v { <a> :p ?x . ?v :s ?x }", ["b"]),
    ],
)
async def test_blank_nodes_join_at_an_endpoint(site, query, rows):
    site.pages["/sparql"] = Endpoint("<a> :p _:x, [ :t 2 ] . <b> :s _:x . _:x :q [ :r 1 ] .")
    async with web(f"{site.url}sparql") as source:
        walked = await Walked(query, source)
    assert (sorted(walked.rows), walked.summary.complete) == (rows, True)


async def test_labels_are_fetched_only_for_the_rows_that_a_limit_keeps(site, ask):
    site.pages["/hub"] = turtle("<hub> :has <a>, <b>, <c> .")
    site.pages["/c"] = turtle(f'<c> <{RDFS}label> "Zeh"@de, "See"@en, "C"@mul .')
    site.pages["/b"] = turtle("<b> :p 1 .")
    service = 'SERVICE wikibase:label { bd:serviceParam wikibase:language "fr,en,mul" }'
    walked = await ask(f"SELECT ?xLabel {{ <hub> :has ?x {service} }} ORDER BY DESC(?x) LIMIT 2")
    assert walked.rows == ["See", f"{site.url}b"]
    assert sorted(site.hits) == ["/b", "/c", "/hub"]


async def test_a_filter_that_looks_far_holds_back_answers_but_keeps_their_order(site, source):
    site.publish(CHAIN + "<t2> :kind <Odd> . <t4> :kind <Sub> . <Sub> :under <Odd> .")
    site.delay = lambda path: 0.03 * (path == "/t1")
    text = "<n0> :next* ?x FILTER NOT EXISTS { ?x :tag/:kind/:under* <Odd> } LIMIT 4"
    query = read_query(site.query(text))
    assert query.path.conditions
    walked = await Walked(query, source)
    assert [(brief(f.term), f.rank) for f in walked.found] == [
        ("n0", 1),
        ("n1", 2),
        ("n3", 3),
        ("n5", 4),
    ]
    assert len(site.hits) < 30


async def test_a_retry_judges_such_a_filter_again(site, source):
    site.publish("<a> :next <b> . <b> :next <c> . <b> :tag <t> . <c> :tag <u> . <u> :kind <K> .")
    site.pages["/t"] = in_turn(reply(status=403), turtle("<t> :kind <K> ."))
    query = read_query(site.query("<a> :next* ?x FILTER EXISTS { ?x :tag/:kind <K> }"))
    walked = await Walked(query, source)
    assert walked.said("may have gone the wrong way")
    walked.run.retry_failed()
    assert [brief(found.term) for found in (await walked).found] == ["c", "b"]
    assert walked.summary.complete


async def test_fragments_are_joined_across_their_pages(site):
    site.pages["/start"] = site.pages["/find"] = fragments(
        site.url, trig=True, next_name="next", misses=200
    )
    query = "SELECT * { <a> :p ?m OPTIONAL { ?m :name ?n . ?o :name ?n } MINUS { ?m :code [] } }"
    outcome = await search(
        PREFIX + query, base=BASE, tpfs={"": f"{site.url}start"}, via="endpoint", plan="walk"
    )
    rows = sorted((short(row["m"]), short(row.get("o"))) for row in outcome.answers)
    assert rows == [("m2", "None"), ("m3", "m3"), ("m3", "twin")]


async def test_a_proof_has_one_row_for_a_row_and_the_members_for_a_group(site, source, ask):
    site.publish(CLUB)
    grouped = await ask(
        "SELECT (?b AS ?year) (COUNT(*) AS ?n) { <club> :member ?m OPTIONAL { ?m :born ?b } } "
        "GROUP BY ?b ORDER BY ?n"
    )
    proofs = [await Walked(proof_of(grouped.query, r.values), source) for r in grouped.found]
    assert [sorted(proof.rows) for proof in proofs] == [["cy -"], ["ann 1970", "bob 1970"]]
    for row, proof in zip(grouped.found, proofs, strict=True):
        again = await Walked(proof_of(grouped.query, row.values, walked=True), source)
        assert (again.bag, again.summary.requests) == (proof.bag, 0)
    plain = await ask("SELECT DISTINCT ?n (RAND() AS ?r) { <club> :member ?m . ?m :name ?n }")
    for row in plain.found:
        [proof] = (await Walked(proof_of(plain.query, row.values), source)).found
        assert [w[:2] for w in proof.witnesses()] == [w[:2] for w in row.witnesses()]


def planned(text):
    plan = plan_for(parse(PREFIX + text, None, BASE), Facts()).lines
    return [(step.text, str(step.start)) for step in plan if step.kind == "path"]


def test_a_class_is_a_test_and_an_optional_comes_last():
    query = "SELECT * { ?x wdt:P31 wd:Q5 OPTIONAL { ?x :o ?y } ?x :p ?z . ?z :q <a> }"
    assert planned(query) == [
        ("?z :q <a>", f"<{BASE}a>"),
        ("?x :p ?z", "?z"),
        ("?x wdt:P31 wd:Q5", "?x"),
        ("?x :o ?y", "?x"),
    ]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELECT * { <a> :p ?x . ?y :q ?z }", "no way into the pattern ?y :q ?z"),
        ("SELECT * { <a> :p ?x { SELECT ?y { ?x :q ?y } } }", "no way into the pattern ?x :q ?y"),
        ("SELECT * { <a> :p ?x . ?y ~:q ?x }", "no way into the pattern ?y ~:q ?x"),
        ("SELECT * FROM <g> { <a> :p ?x }", "FROM"),
        ("SELECT * { GRAPH ?g { <a> :p ?x } }", "GRAPH ?g"),
        ("SELECT * { <a> :p ?x FILTER(<f>(?x)) }", "/f> is not known here"),
        ("SELECT * { SERVICE wikibase:mwapi { ?x :p ?y } }", "part of Wikidata's endpoint"),
        ("SELECT * { SERVICE ?where { ?x :p ?y } }", "binds ?where"),
    ],
)
def test_what_cannot_be_walked_is_refused_by_name(query, words):
    assert words in plan_for(parse(PREFIX + query, None, BASE), Facts()).obstacle
