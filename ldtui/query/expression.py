"""The tree of an expression. Its EXISTS patterns and aggregates stand in it as variables."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from ldtui.rdf.terms import Term


@dataclass(frozen=True, slots=True)
class Variable:
    name: str

    def __str__(self) -> str:
        return f"?{self.name}"


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    """A built-in's name in capitals, an IRI in its brackets, or an operator.

    `||` and `&&` take two arguments or more, `!`, `+` and `-` one, and `=`, `!=`, `<`, `<=`, `>`
    and `>=` two. `IN` and `NOT IN` take the value, and then the list.
    """
    arguments: tuple[Tree, ...] = ()


@dataclass(frozen=True, slots=True)
class Arithmetic:
    """A sum or a product, worked out from the left. It is flat, so a long one is not deep."""

    operators: str
    """One character for each gap between the arguments: all of `+-`, or all of `*/`."""
    arguments: tuple[Tree, ...]


Tree: TypeAlias = Term | Variable | Call | Arithmetic

EQUALITIES = frozenset({"=", "!=", "IN", "NOT IN", "SAMETERM"})
"""The functions that ask whether two terms are the same, and so depend on aliases."""
_VOLATILE = frozenset({"RAND", "UUID", "STRUUID", "BNODE"})


def call(function: str, *arguments: Tree) -> Call:
    return Call(function, arguments)


def subtrees(tree: Tree) -> Iterator[Tree]:
    """The tree and all those inside it, in the text's order."""
    waiting = [tree]
    while waiting:
        yield (found := waiting.pop())
        if isinstance(found, Call | Arithmetic):
            waiting += reversed(found.arguments)


def variables_in(tree: Tree) -> frozenset[str]:
    return frozenset(each.name for each in subtrees(tree) if isinstance(each, Variable))


def functions_in(tree: Tree) -> frozenset[str]:
    return frozenset(each.function for each in subtrees(tree) if isinstance(each, Call))


def is_volatile(tree: Tree) -> bool:
    """Whether the same row may give it another value."""
    return not _VOLATILE.isdisjoint(functions_in(tree))


def rewritten(tree: Tree, change: Callable[[Tree], Tree]) -> Tree:
    """Applies `change` to every subtree, from the leaves up."""
    if isinstance(tree, Call | Arithmetic):
        tree = replace(tree, arguments=tuple([rewritten(each, change) for each in tree.arguments]))
    return change(tree)
