"""JSON-LD. Remote contexts are written into the document, so the parser never fetches."""

import json
from typing import Any

import pyoxigraph as ox

from ldtui.formats.jsonld_contexts import Contexts, Inliner, load_json
from ldtui.formats.jsonld_star import with_reifiers, without_star
from ldtui.formats.lenient import NOT_AN_IRI, parse_leniently, parse_strictly
from ldtui.formats.notes import Notes
from ldtui.formats.parsed import NotRdfError, Statements
from ldtui.rdf.terms import Term

__all__ = ["Contexts", "load_json", "read_jsonld"]

_KEYWORDS = ("@context", "@graph", "@id")


def read_jsonld(
    data: bytes | str,
    base: str,
    contexts: Contexts,
    linked_context: str | None = None,
    notes: Notes | None = None,
) -> Statements:
    tree = load_json(data)
    if linked_context is not None:
        tree = {"@context": linked_context, "@graph": tree}
    # Any JSON can be read as JSON-LD, and gives triples that nobody meant.
    tops = tree if isinstance(tree, list) else [tree]
    if not all(isinstance(top, dict) for top in tops) or (
        tops and not any(keyword in top for top in tops for keyword in _KEYWORDS)
    ):
        raise NotRdfError("no RDF: it is JSON, but not JSON-LD")
    inliner = Inliner(tree, base, contexts)
    tree = _hoisted(tree, inliner)
    inliner.inline(tree)
    text = _text(tree)
    is_star = '"@annotation"' in text or '"@id": {' in text
    if is_star:
        text = _text(without_star(tree))
    invalid: list[Term] = []
    statements = _parse(text, base, invalid if notes else None)
    if notes:
        notes.keep(invalid)
        notes.declare(_prefixes(tree))
    return with_reifiers(statements) if is_star else statements


def _text(tree: Any) -> str:
    return "".join(json.JSONEncoder().iterencode(tree))


def _parse(text: str, base: str, invalid: list[Term] | None) -> Statements:
    """Only a lenient parse shows bad IRIs, but it also reads keys that no context defines."""
    result = parse_leniently(text, ox.RdfFormat.JSON_LD, base, invalid)
    undefined = {each.clue for each in result.problems if each.message.endswith(NOT_AN_IRI)}
    if not undefined:
        return result
    try:
        strict = parse_strictly(text, ox.RdfFormat.JSON_LD, base)
    except SyntaxError:
        return result
    if invalid:
        # The strict parse drops those terms too, so the keys are taken out instead.
        invalid.clear()
        pruned = _text(_without(undefined, json.loads(text)))
        result = parse_leniently(pruned, ox.RdfFormat.JSON_LD, base, invalid)
        valid = parse_strictly(pruned, ox.RdfFormat.JSON_LD, base)
        if len(valid) == len(strict):
            strict = result.lines
        else:
            # Some key is defined in another part of the document.
            invalid.clear()
            result = parse_leniently(text, ox.RdfFormat.JSON_LD, base)
    return Statements(strict, [p for p in result.problems if not p.message.endswith(NOT_AN_IRI)])


def _without(keys: set[str], value: Any) -> Any:
    if isinstance(value, list):
        return [_without(keys, item) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: item if key in ("@context", "@value") else _without(keys, item)
        for key, item in value.items()
        if key not in keys
    }


def _prefixes(tree: Any) -> dict[str, str]:
    top = tree[0] if isinstance(tree, list) and tree else tree
    context = top.get("@context") if top else None
    found = {}
    for part in context if isinstance(context, list) else [context]:
        for term, meaning in part.items() if isinstance(part, dict) else ():
            address = meaning.get("@id") if isinstance(meaning, dict) else meaning
            is_marked = isinstance(meaning, dict) and meaning.get("@prefix")
            if isinstance(address, str) and (is_marked or address.endswith(("/", "#", ":"))):
                found[term] = address
    return found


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
