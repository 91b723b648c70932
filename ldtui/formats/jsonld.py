"""JSON-LD. Remote contexts are written into the document, so the parser never fetches."""

import json
from contextlib import suppress
from typing import Any

import pyoxigraph as ox

from ldtui.formats.jsonld_contexts import Contexts, Inliner, load_json
from ldtui.formats.lenient import NOT_AN_IRI, parse_leniently, parse_strictly
from ldtui.formats.parsed import Statements, UnreadableError

__all__ = ["Contexts", "load_json", "read_jsonld"]

_KEYWORDS = ("@context", "@graph", "@id")


def read_jsonld(
    data: bytes | str, base: str, contexts: Contexts, linked_context: str | None = None
) -> Statements:
    tree = load_json(data)
    if linked_context is not None:
        tree = {"@context": linked_context, "@graph": tree}
    # Any JSON can be read as JSON-LD, and gives triples that nobody meant.
    tops = tree if isinstance(tree, list) else [tree]
    if not all(isinstance(top, dict) for top in tops) or (
        tops and not any(keyword in top for top in tops for keyword in _KEYWORDS)
    ):
        raise UnreadableError("no RDF: it is JSON, but not JSON-LD")
    inliner = Inliner(tree, base, contexts)
    tree = _hoisted(tree, inliner)
    inliner.inline(tree)
    return _parse("".join(json.JSONEncoder().iterencode(tree)), base)


def _parse(text: str, base: str) -> Statements:
    """Only a lenient parse shows bad IRIs, but it also reads keys that no context defines."""
    result = parse_leniently(text, ox.RdfFormat.JSON_LD, base)
    faults = [problem for problem in result.problems if not problem.message.endswith(NOT_AN_IRI)]
    if len(faults) < len(result.problems):
        with suppress(SyntaxError):
            return Statements(parse_strictly(text, ox.RdfFormat.JSON_LD, base), faults)
    return result


def _hoisted(tree: Any, inliner: Inliner) -> Any:
    """A context that every top node repeats is stated once, since it may be a large one."""
    if not isinstance(tree, list) or len(tree) < 2:
        return tree
    context = tree[0].get("@context")
    if context is None or any(top.get("@context") != context for top in tree):
        return tree
    context = inliner.context(context)
    parts = context if isinstance(context, list) else [context]
    if any(isinstance(part, dict) and "@propagate" in part for part in parts):
        return tree
    nodes = [{key: value for key, value in top.items() if key != "@context"} for top in tree]
    return {"@context": context, "@graph": nodes}
