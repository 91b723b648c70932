"""Which link led to a document that failed."""

import pytest

from ldtui.output.summary import summary_object
from testbed.endpoint import BASE
from testbed.publisher import PREFIX, reply
from testbed.running import search, short


@pytest.mark.parametrize(
    "query",
    [
        "<a> :p+",
        "<a> (:p[ASK { ?node ?any ?thing }])+",
        "SELECT * { <a> :p ?x . ?x :p ?y . ?y :name ?name }",
        "SELECT * { <a> :p/:p ?y OPTIONAL { ?y :name ?name } }",
        "SELECT * { <a> :p/:p ?y OPTIONAL { ?y :name ?name . ?y :q ?z } }",
        "SELECT * { <a> :p ?x . ?x :p ?y . ?y :q+ ?z }",
        "SELECT * { <a> :p ?x . ?x :p ?y FILTER NOT EXISTS { ?y :name ?name } }",
        "SELECT * { <a> :p ?x . ?x :p ?y FILTER NOT EXISTS { ?y :name ?n . ?y :q ?z } }",
        "SELECT * { <a> :p/:p/:name ?name }",
        "SELECT (COUNT(*) AS ?n) { <a> :p+ ?x }",
    ],
)
async def test_a_failure_has_the_link_that_led_to_it(site, query):
    site.publish("<a> :p <b> . <b> :p <c>, <dead#it> . <c> :name 'C' .")
    site.pages["/dead"] = reply(status=410)
    summary = (await search(site.query(query))).summary
    assert summary_object(summary)["dead_links"] == [
        {
            **summary.failures[0]._asdict(),
            "node": f"<{site.url}dead#it>",
            "linked_from": f"<{site.url}b>",
            "predicate": "<http://v.example/p>",
            "document": f"{site.url}b",
        }
    ]
    assert short(summary.failures[0].url) == "dead"


async def test_a_start_and_a_failing_endpoint_are_no_dead_links(site):
    site.pages["/sparql"] = reply(status=400)
    at_endpoint = {"endpoints": {BASE: f"{site.url}sparql"}}
    for query, options in (
        (site.query("<a> :p+"), {}),
        (f"{PREFIX} <{BASE}a> :p+", at_endpoint),
    ):
        summary = (await search(query, **options)).summary
        assert (len(summary.failures), summary.dead_links) == (1, ())
