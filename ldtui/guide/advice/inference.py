"""Says that nothing is inferred, where a reasoner might have found what a search did not."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldtui.guide.advice.dead_ends import Advice
from ldtui.query.algebra import Alternative, Link, Path, PathPattern, Repeat, Sequence
from ldtui.query.expression import Variable
from ldtui.query.parsed import Query
from ldtui.query.prefixes import built_in
from ldtui.query.scope import everything_in
from ldtui.sources.local.data import LocalData

if TYPE_CHECKING:
    from ldtui.sources.web import Web

_SUBCLASS_OF = built_in("rdfs:subClassOf")
_AXIOMS = frozenset(
    built_in(f"owl:{name}")
    for name in ("onProperty", "equivalentClass", "intersectionOf", "unionOf", "complementOf")
)
_NOT_INFERRED = (
    "Nothing is inferred: only stated rdfs:subClassOf links are followed, and this ontology has "
    "OWL axioms that may imply more. A reasoner, such as `robot reason`, can write those out."
)


def on_inference(source: Web | LocalData, query: Query) -> list[Advice]:
    """For a query that found nothing. It looks only at what is in memory."""
    paths = (part.path for part in everything_in(query.pattern) if isinstance(part, PathPattern))
    if not any(map(_follows_subclasses, paths)):
        return []
    if isinstance(source, LocalData):
        has_axioms = any(source.estimate(None, axiom, None) for axiom in _AXIOMS)
    else:
        documents = {each for term in query.constants for each in source.known_about(term)}
        has_axioms = any(triple[1] in _AXIOMS for each in documents for triple in each)
    return [Advice(_NOT_INFERRED)] if has_axioms else []


def _follows_subclasses(path: Path | Variable) -> bool:
    if isinstance(path, Sequence | Alternative):
        return any(map(_follows_subclasses, path.parts))
    if isinstance(path, Repeat):
        return _follows_subclasses(path.body)
    return isinstance(path, Link) and _SUBCLASS_OF in path.predicates and not path.negated
