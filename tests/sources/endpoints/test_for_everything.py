"""An endpoint that is named with no prefix, and bounded counts of links."""

import click
import pytest

from ldtui.cli.options import source_options
from ldtui.sources.endpoints.sparql_text import Fan
from testbed.endpoint import BASE, Endpoint, FreePermit, lane_at
from testbed.publisher import PREFIX
from testbed.running import search


@click.command()
@source_options()
def endpoints_given(endpoints, **_):
    return endpoints


@pytest.mark.parametrize(
    ("value", "prefix"),
    [
        ("http://h.example/sparql", ""),
        ("https://h.example/sparql?default-graph-uri=http://g.example/", ""),
        ("http://h.example/sparql?default-graph-uri=http://g.example/", "urn:x:"),
        ("http://h.example/sparql", "http://d.example/?id="),
    ],
)
def test_the_prefix_may_be_left_out(value, prefix):
    typed = f"{prefix}={value}" if prefix else value
    assert endpoints_given(["--endpoint", typed], standalone_mode=False) == {prefix: value}


@pytest.mark.parametrize("plan", ["walk", "send"])
async def test_it_is_asked_about_every_iri_and_no_document_is(site, plan):
    human = "<http://www.wikidata.org/entity/Q5>"
    site.pages["/sparql"] = Endpoint(f"<urn:x:a> :p {human} . {human} :p <b> .")
    text = f"{PREFIX} SELECT * {{ VALUES ?s {{ <urn:x:a> <{site.url}no> }} ?s :p ?x. ?x :p ?y }}"
    outcome = await search(text, endpoints={"": f"{site.url}sparql"}, plan=plan)
    assert ([str(row["y"]) for row in outcome.answers], outcome.reasons) == ([f"{BASE}b"], [])
    assert outcome.summary.requests == len(site.pages["/sparql"].queries)


async def test_counts_stop_at_their_bound_and_share_a_request(site):
    endpoint = site.pages["/sparql"] = Endpoint(
        "".join(f"<n{number}> <p> <hub> ." for number in range(30)) + "<hub> <p> 'a'; <q> 'b' ."
    )
    hub, only_p = f"<{BASE}hub>", frozenset([f"<{BASE}p>"])
    fans = [Fan(hub, only_p, True), Fan(hub, None, False), Fan('"b"', only_p, True)]
    lane, client = lane_at(f"{site.url}sparql")
    counts = [await lane.count_links(fans, FreePermit(), most=20) for _ in range(2)]
    await client.close()
    assert (counts, len(endpoint.queries)) == ([[20, 2, 0]] * 2, 1)
