"""A made-up bibliography, and sessions that read it in each way."""

from contextlib import asynccontextmanager
from pathlib import Path

from ldtui.cli.options import open_session
from ldtui.guide.advice import explain
from testbed.endpoint import BASE, Endpoint

PAPERS = """
PREFIX dc: <http://purl.org/dc/elements/1.1/>
PREFIX dcterms: <http://purl.org/dc/terms/>
PREFIX foaf: <http://xmlns.com/foaf/0.1/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX s: <https://schema.org/>
<one> dc:creator <ann>, <zoe>; rdfs:label "On Otters"@en; dcterms:issued 2001; s:about <otter> .
<two> dc:creator <ann>, <wei1>; rdfs:label "On Voles"@en; dcterms:issued 2010 .
<three> dc:creator <wei1>, <bo>; rdfs:label "On Otters, Again"@en; dcterms:issued 2020 .
<four> dc:creator <wei2>; rdfs:label "On Newts"@en .
<ann> foaf:name "Ann Auk"; a foaf:Person .
<bo> foaf:name "Bo O'Boar"; a foaf:Person .
<zoe> foaf:name "Zoë Ünicorn" .
<wei1> foaf:name "Wei Wren" .
<wei2> foaf:name "Wei Wren" .
<otter> s:name "Otter"; s:description "a swimming mammal"@en, "ein Marder"@de .
"""
WAYS = ("data", "documents", "endpoint")


def flags_for(way, site, turtle=PAPERS):
    if way == "data":
        Path("data.ttl").write_text(turtle)
        return {"data": [Path("data.ttl")], "base": BASE}
    if way == "documents":
        site.publish(turtle)
        return {"base": site.url}
    site.pages["/sparql"] = Endpoint(turtle)
    return {"base": BASE, "endpoints": {BASE: f"{site.url}sparql"}, "via": "endpoint"}


@asynccontextmanager
async def opened(**flags):
    session = open_session({"no_cache": True, **flags})
    try:
        yield session
    finally:
        await session.close()


async def explained(session, text):
    """The run's summary, and its advice."""
    query = session.parse(text)
    run = await session.start(query, session.setup.settings_for(query), lambda event: None)
    await run.halted()
    advice = await explain(session, run)
    await run.close()
    return run.summary(), advice
