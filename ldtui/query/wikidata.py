"""The names that only Wikidata's endpoint understands."""

from ldtui.query.algebra import Node
from ldtui.query.prefixes import BUILT_IN_PREFIXES, built_in

LABEL_SERVICE = built_in("wikibase:label")

_INNER = ("<http://wikiba.se/", "<http://www.bigdata.com/", "<https://query.wikidata.org/subgraph/")


def is_hint(subject: Node) -> bool:
    return isinstance(subject, str) and subject.startswith(f"<{BUILT_IN_PREFIXES['hint']}")


def is_inner_service(endpoint: Node) -> bool:
    """Such as wikibase:around or wikibase:mwapi: a part of Wikidata's endpoint, not an address."""
    return isinstance(endpoint, str) and endpoint.startswith(_INNER)
