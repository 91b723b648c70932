"""JSON-LD. Remote contexts are written into the document, so the parser never fetches."""

import json
from collections.abc import Mapping
from typing import Any, TypeAlias
from urllib.parse import urljoin

import pyoxigraph as ox

from ldtui.formats.lenient import parse_leniently
from ldtui.formats.parsed import ContextNeededError, Statements, UnreadableError
from ldtui.rdf.ceilings import DEEPEST_NESTING, LARGEST_DOCUMENT, TOO_DEEP, TOO_LARGE

Contexts: TypeAlias = Mapping[str, tuple[str, bytes]]
"""For each remote context's URL: where it was found, and its text."""

_MOST_CONTEXTS = 32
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
    inliner = _Inliner(contexts)
    text = "".join(json.JSONEncoder().iterencode(inliner.document(_hoisted(tree), base, 0)))
    return parse_leniently(text, ox.RdfFormat.JSON_LD, base)


def load_json(data: bytes | str) -> Any:
    try:
        # A hook in Python lets other threads run during a long parse.
        return json.loads(data, object_hook=lambda members: members, strict=False)
    except RecursionError:
        raise UnreadableError(TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise UnreadableError(f"not valid JSON: line {error.lineno}: {error.msg}") from None
    except ValueError as error:
        raise UnreadableError(f"not valid JSON: {error}") from None


def _hoisted(tree: Any) -> Any:
    """A context that every top node repeats is stated once, since it may be a large one."""
    if not isinstance(tree, list) or not tree:
        return tree
    context = tree[0].get("@context")
    if context is None or any(top.get("@context") != context for top in tree):
        return tree
    nodes = [{key: value for key, value in top.items() if key != "@context"} for top in tree]
    return {"@context": context, "@graph": nodes}


class _Inliner:
    def __init__(self, contexts: Contexts) -> None:
        self._contexts = contexts
        self._inlined_bytes = 0

    def document(self, value: Any, base: str, depth: int) -> Any:
        if not isinstance(value, dict | list):
            return value
        if depth > DEEPEST_NESTING:
            raise UnreadableError(TOO_DEEP)
        if isinstance(value, list):
            for index, item in enumerate(value):
                value[index] = self.document(item, base, depth + 1)
            return value
        for key, item in value.items():
            read = self._context if key == "@context" else self.document
            value[key] = read(item, base, depth + 1)
        return value

    def _context(self, value: Any, base: str, depth: int) -> list[Any]:
        if depth > DEEPEST_NESTING:
            raise UnreadableError(f"its JSON-LD contexts include each other, or are {TOO_DEEP}")
        parts: list[Any] = []
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, str):
                parts += self._remote(part, base, depth)
            elif isinstance(part, dict) and isinstance(part.get("@import"), str):
                imported = self._remote(part.pop("@import"), base, depth)
                merged = {
                    k: v for each in imported if isinstance(each, dict) for k, v in each.items()
                }
                parts.append(merged | self.document(part, base, depth))
            else:
                parts.append(self.document(part, base, depth))
        return parts

    def _remote(self, reference: str, base: str, depth: int) -> list[Any]:
        try:
            url = urljoin(base, reference)
        except ValueError:
            raise UnreadableError(f"its JSON-LD context {reference[:120]} is not a URL") from None
        if url not in self._contexts:
            if len(self._contexts) >= _MOST_CONTEXTS:
                raise UnreadableError(f"it needs more than {_MOST_CONTEXTS} JSON-LD contexts")
            raise ContextNeededError(url)
        found_at, text = self._contexts[url]
        self._inlined_bytes += len(text)
        if self._inlined_bytes > LARGEST_DOCUMENT:
            raise UnreadableError(f"with its JSON-LD contexts it is {TOO_LARGE}")
        tree = load_json(text)
        if not isinstance(tree, dict) or "@context" not in tree:
            raise UnreadableError(f"{url} is not a JSON-LD context")
        return self._context(tree["@context"], found_at, depth + 8)
