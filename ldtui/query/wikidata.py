"""What only Wikidata's endpoint understands."""

import re

from ldtui.query.algebra import Node
from ldtui.query.prefixes import BUILT_IN_PREFIXES, built_in
from ldtui.rdf.terms import XSD

LABEL_SERVICE = built_in("wikibase:label")
IN_DAYS = "<urn:ldtui:days>"
"""There, one date less another is a number of days. This function makes a duration so."""

_INNER = ("<http://wikiba.se/", "<http://www.bigdata.com/", "<https://query.wikidata.org/subgraph/")
_PROPERTY = re.compile(r"(?:\b(?:wdt|p|p[sqr]v?):|wikidata\.org/prop/[a-z/]*)P[0-9]")
_LOOSE_MOMENT = re.compile(
    rf'(?<!\\)"\+?(-?[0-9]{{4,}}-[0-9]{{2}}-[0-9]{{2}})(T[0-9:.Z+-]+)?("\^\^<{XSD}dateTime>)'
)


def is_meant(query_text: str) -> bool:
    """Whether a query names a property of Wikidata's, and so expects that endpoint's ways."""
    return bool(_PROPERTY.search(query_text))


def with_proper_moments(text: str) -> str:
    """Mends each xsd:dateTime that has no time, or a plus sign, in a term or an expression."""
    return _LOOSE_MOMENT.sub(lambda at: f'"{at[1]}{at[2] or "T00:00:00Z"}{at[3]}', text)


def is_hint(subject: Node) -> bool:
    return isinstance(subject, str) and subject.startswith(f"<{BUILT_IN_PREFIXES['hint']}")


def is_inner_service(endpoint: Node) -> bool:
    """Such as wikibase:around or wikibase:mwapi: a part of Wikidata's endpoint, not an address."""
    return isinstance(endpoint, str) and endpoint.startswith(_INNER)
