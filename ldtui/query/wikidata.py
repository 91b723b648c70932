"""What only Wikidata's endpoint understands."""

import re

from ldtui.query.algebra import Node
from ldtui.query.prefixes import BUILT_IN_PREFIXES, built_in

LABEL_SERVICE = built_in("wikibase:label")
IN_DAYS = "<urn:ldtui:days>"
"""There, one date less another is a number of days. This function makes a duration so."""

_INNER = ("<http://wikiba.se/", "<http://www.bigdata.com/", "<https://query.wikidata.org/subgraph/")
_PROPERTY = re.compile(r"(?:\b(?:wdt|p|p[sqr]v?):|wikidata\.org/prop/[a-z/]*)P[0-9]")


def is_meant(query_text: str) -> bool:
    """Whether a query names a property of Wikidata's, and so expects that endpoint's ways."""
    return bool(_PROPERTY.search(query_text))


def is_hint(subject: Node) -> bool:
    return isinstance(subject, str) and subject.startswith(f"<{BUILT_IN_PREFIXES['hint']}")


def is_inner_service(endpoint: Node) -> bool:
    """Such as wikibase:around or wikibase:mwapi: a part of Wikidata's endpoint, not an address."""
    return isinstance(endpoint, str) and endpoint.startswith(_INNER)
