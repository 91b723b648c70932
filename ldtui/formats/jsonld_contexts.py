"""Writes remote JSON-LD contexts into a document, and changes nothing else in it.

They keep their meaning: `@import`, `@propagate` and scoped contexts hold, and `@base` is ignored.
"""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import urljoin

from ldtui.formats.parsed import ContextNeededError, UnreadableError
from ldtui.rdf.ceilings import DEEPEST_NESTING, LARGEST_DOCUMENT, TOO_DEEP, TOO_LARGE

Contexts: TypeAlias = Mapping[str, tuple[str, bytes]]
"""For each remote context's URL: where it was found, and its text."""

_MOST_CONTEXTS = 32
_MOST_VISITS = 5_000_000


def load_json(data: bytes | str) -> Any:
    try:
        # A hook in Python lets other threads run during a long parse.
        return json.loads(data, object_hook=lambda members: members, strict=False)
    except RecursionError:
        raise UnreadableError(TOO_DEEP) from None
    except json.JSONDecodeError as error:
        fault = json_fault(error.msg, error.doc, error.pos, error.lineno)
        raise UnreadableError(fault) from None
    except ValueError as error:
        raise UnreadableError(f"not valid JSON: {error}") from None


def json_fault(message: str, text: str, place: int, line: int) -> str:
    if text.startswith(("//", "/*"), place):
        return f"not valid JSON-LD: line {line}: JSON has no comments; take this one out"
    return f"not valid JSON: line {line}: {message}"


class _Place(NamedTuple):
    base: str
    depth: int
    scopes: tuple[str, ...] = ()
    """The terms whose scoped contexts lead here."""
    remotes: tuple[str, ...] = ()


class Inliner:
    def __init__(self, tree: Any, base: str, contexts: Contexts) -> None:
        self._tree = tree
        self._base = base
        self._contexts = contexts
        self._inlined_bytes = self._visits = 0
        self._remotes: set[str] = set()

    def inline(self, value: Any, depth: int = 0, opaque: frozenset[str] = frozenset()) -> None:
        """Under an `opaque` key lies a JSON literal, in which `@context` is only data."""
        if depth > DEEPEST_NESTING:
            raise UnreadableError(TOO_DEEP)
        if isinstance(value, list):
            for item in value:
                if isinstance(item, dict | list):
                    self.inline(item, depth + 1, opaque)
        elif isinstance(value, dict):
            if "@context" in value:
                value["@context"] = self.context(value["@context"], depth + 1)
                opaque = _opaque_terms(value["@context"], opaque)
            for key, item in value.items():
                if key in opaque or key == "@value":
                    _check_depth(item, depth + 1)
                elif key != "@context" and isinstance(item, dict | list):
                    self.inline(item, depth + 1, opaque)

    def context(self, value: Any, depth: int = 0) -> Any:
        inlined = self._context(value, _Place(self._base, depth))
        _check_depth(inlined, depth)
        return inlined

    def _context(self, value: Any, place: _Place) -> Any:
        """A lone context stays alone, since `@propagate` has no effect in a list."""
        if place.depth > DEEPEST_NESTING:
            raise UnreadableError(f"its JSON-LD contexts include each other, or are {TOO_DEEP}")
        place = place._replace(depth=place.depth + 2)
        if isinstance(value, list):
            return [part for each in value for part in _listed(self._context(each, place))]
        if isinstance(value, str):
            return _without_base(self._remote(value, place))
        if not isinstance(value, dict):
            return value
        imported = {}
        if isinstance(value.get("@import"), str):
            imported = self._remote(value["@import"], place)
            if not isinstance(imported, dict):
                raise UnreadableError(f"{value['@import'][:120]} is not a context to @import")
            value = {key: item for key, item in value.items() if key != "@import"}
        terms = imported | value
        for term, definition in value.items():
            if isinstance(definition, dict) and "@context" in definition:
                inner = place._replace(scopes=(*place.scopes, term))
                terms[term] = definition | {
                    "@context": self._context(definition["@context"], inner)
                }
        return terms

    def _remote(self, reference: str, place: _Place) -> Any:
        try:
            url = urljoin(place.base, reference)
        except ValueError:
            raise UnreadableError(f"its JSON-LD context {reference[:120]} is not a URL") from None
        # A term may be scoped to the context that defines it, which is unrolled as far as needed.
        if url in place.remotes and not self._nests(self._tree, place.scopes):
            return {}
        if url not in self._contexts:
            if len(self._remotes) >= _MOST_CONTEXTS:
                raise UnreadableError(f"it needs more than {_MOST_CONTEXTS} JSON-LD contexts")
            raise ContextNeededError(url)
        self._remotes.add(url)
        found_at, text = self._contexts[url]
        self._inlined_bytes += len(text)
        if self._inlined_bytes > LARGEST_DOCUMENT:
            raise UnreadableError(f"with its JSON-LD contexts it is {TOO_LARGE}")
        tree = load_json(text)
        if not isinstance(tree, dict) or "@context" not in tree:
            raise UnreadableError(f"{url} is not a JSON-LD context")
        inner = place._replace(base=found_at, remotes=(*place.remotes, url))
        return self._context(tree["@context"], inner)

    def _nests(self, tree: Any, terms: tuple[str, ...]) -> bool:
        """Whether the document may use these terms one inside another, as keys or as types."""
        left = [(tree, terms)]
        while left:
            value, terms = left.pop()
            self._visits += 1
            if self._visits > _MOST_VISITS:
                raise UnreadableError("its JSON-LD contexts include each other too often")
            if terms and isinstance(value, dict):
                terms = terms[any(terms[0] in _listed(item) for item in value.values()) :]
                left += [
                    (item, terms[(key,) == terms[:1] :])
                    for key, item in value.items()
                    if key != "@context"
                ]
            elif isinstance(value, list):
                left += [(item, terms) for item in value]
            if not terms:
                return True
        return False


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _without_base(context: Any) -> Any:
    """A remote context cannot set the document's base, but the same text in place would."""
    for part in _listed(context):
        if isinstance(part, dict):
            part.pop("@base", None)
    return context


def _opaque_terms(context: Any, opaque: frozenset[str]) -> frozenset[str]:
    for part in _listed(context):
        if not isinstance(part, dict):
            continue
        opaque = opaque.difference(part) if opaque else opaque
        for term, definition in part.items():
            fields = definition if isinstance(definition, dict) else {"@id": definition}
            if fields.get("@type") == "@json" or fields.get("@id") == "@value":
                opaque |= {term}
            if "@context" in fields:
                opaque |= _opaque_terms(fields["@context"], frozenset())
    return opaque


def _check_depth(value: Any, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > DEEPEST_NESTING:
            raise UnreadableError(TOO_DEEP)
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, depth + 1)
