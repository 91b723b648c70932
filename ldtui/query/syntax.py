"""The syntax tree of a property path."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from ldtui.query.action import Action
from ldtui.query.node_filter import NodeTest
from ldtui.rdf.terms import Term
from ldtui.support.errors import LdtuiError


@dataclass(frozen=True)
class Link:
    """One step, along any of `predicates`, or if `negated` along any other."""

    predicates: frozenset[Term]
    inverse: bool = False
    negated: bool = False
    any_subject: bool = False
    """Whether it follows each such link in the node's document, wherever that begins."""

    def turned(self) -> Link:
        """Raises LdtuiError."""
        if self.any_subject:
            raise LdtuiError("a ~ step cannot be taken backwards; give its near end a start")
        return Link(self.predicates, not self.inverse, self.negated)


@dataclass(frozen=True)
class Sequence:
    parts: tuple[Path, ...]


@dataclass(frozen=True)
class Alternative:
    parts: tuple[Path, ...]


@dataclass(frozen=True)
class Repeat:
    body: Path
    least: int
    most: int | None


Path: TypeAlias = Link | NodeTest | Sequence | Alternative | Repeat


def predicates_in(path: Path) -> frozenset[Term]:
    """Those that it names to be followed."""
    match path:
        case Link(predicates, negated=False):
            return predicates
        case Sequence(parts) | Alternative(parts):
            return frozenset().union(*map(predicates_in, parts))
        case Repeat(body):
            return predicates_in(body)
        case _:
            return frozenset()


def inverted(path: Path) -> Path:
    """The path that joins the same pairs of nodes the other way round."""
    match path:
        case Link():
            return path.turned()
        case Sequence(parts):
            return Sequence(tuple(inverted(part) for part in reversed(parts)))
        case Alternative(parts):
            return Alternative(tuple(inverted(part) for part in parts))
        case Repeat(body, least, most):
            return Repeat(inverted(body), least, most)
        case NodeTest():
            return path


def acts(path: Path) -> bool:
    """Whether it holds an action."""
    if isinstance(path, Sequence | Alternative):
        return any(map(acts, path.parts))
    return acts(path.body) if isinstance(path, Repeat) else isinstance(path, Action)
