"""A saved run keeps its triple terms, and an endpoint's graphs apart."""

from ldtui.rdf.terms import triple_parts
from ldtui.search.results import Result
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX
from testbed.resuming import resumed, settled, started

DATA = """<g> { <a> :p <<( _:x :q "y"@ar--rtl )>> } <h> { <a> :p <b> }"""
QUERY = f"BASE <{BASE}> {PREFIX} SELECT * {{ VALUES ?g {{ <g> <h> }} GRAPH ?g {{ <a> :p ?o }} }}"


async def test_they_come_back_with_nothing_asked_again(site):
    site.pages["/sparql"] = endpoint = Endpoint(DATA)
    async with started(QUERY, endpoints={BASE: f"{site.url}sparql"}, plan="walk") as first:
        await settled(first)
    asked = len(endpoint.queries)
    async with resumed() as second:
        await settled(second)
    found = {each.values["g"]: each.values["o"] for each in second.events if type(each) is Result}
    subject, _, text = triple_parts(found[f"<{BASE}g>"])
    assert (text, found[f"<{BASE}h>"], len(endpoint.queries)) == (
        '"y"@ar--rtl',
        f"<{BASE}b>",
        asked,
    )
    assert subject.startswith("_:") and not subject.startswith("_:d")
