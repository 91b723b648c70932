"""What to ask servers for, and the links by which they offer other formats."""

import re
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import urljoin

from ldtui.formats.sniffing import RDF_MEDIA_TYPES

ACCEPT_RDF = (
    "text/turtle, application/n-triples;q=0.9, application/trig;q=0.8, application/n-quads;q=0.8, "
    "application/rdf+xml;q=0.7, application/ld+json;q=0.6, text/n3;q=0.5, text/html;q=0.2, "
    "*/*;q=0.1"
)
ACCEPT_ONLY_RDF = "text/turtle, application/rdf+xml, application/n-triples, application/ld+json"
ACCEPT_TURTLE = "text/turtle"
ACCEPT_CONTEXT = "application/ld+json, application/json;q=0.9, */*;q=0.1"

_LINK = re.compile(r'<([^<>]*)>((?:\s*;\s*[\w*-]+\s*=\s*(?:"[^"]*"|[^",;]*))*)')
_PARAMETER = re.compile(r'([\w*-]+)\s*=\s*(?:"([^"]*)"|([^",;]*))')


def header_links(header: str, relation: str) -> list[tuple[str, str]]:
    """(reference, media type) for the links of one relation in a Link header."""
    links = []
    for reference, text in _LINK.findall(header):
        values = {name.lower(): (a or b).strip().lower() for name, a, b in _PARAMETER.findall(text)}
        # With an anchor, the link is from something else.
        if relation in values.get("rel", "").split() and not values.get("anchor"):
            links.append((reference, values.get("type", "").partition(";")[0]))
    return links


def best_alternate(
    links: Iterable[tuple[str, str]], base: str, descriptions: Iterable[tuple[str, str]] = ()
) -> str | None:
    """An alternate has to name a type of RDF. A description may name none."""
    descriptions = list(descriptions)
    offers = [
        reference
        for among, types in ((list(links), RDF_MEDIA_TYPES), (descriptions, (*RDF_MEDIA_TYPES, "")))
        for wanted in types
        for reference, media_type in among
        if media_type == wanted
    ]
    for reference in offers:
        with suppress(ValueError):
            return urljoin(base, reference.strip())
    return None
