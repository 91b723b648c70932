"""Reads what stands before `( PATH AS ?p )`: a selector and a mode."""

from math import inf

from ldtui.query.algebra import Path
from ldtui.query.grammar.reader import Reader
from ldtui.query.paths import is_priced, is_unbounded
from ldtui.query.selectors import Mode, Selection, Selector
from ldtui.query.tokens import Kind, Token

_MODES = {word: mode for mode in Mode for word in (mode.value, f"{mode}S")}
KEYWORDS = ("ANY", "ALL", "SHORTEST", "CHEAPEST", "DIVERSE", *_MODES)


def at_selection(reader: Reader) -> bool:
    return reader.at(*KEYWORDS) or at_named_path(reader)


def at_named_path(reader: Reader) -> bool:
    """Whether a bracket opens here that has an AS of its own."""
    if not reader.at("("):
        return False
    depth = ahead = 1
    while depth and (token := reader.peek(ahead)).kind != Kind.END:
        if depth == 1 and token.text.upper() == "AS":
            return True
        depth += (token.text == "(") - (token.text == ")")
        ahead += 1
    return False


def read_selection(reader: Reader) -> Selection:
    selector, k = _selector(reader)
    may_group = selector is Selector.SHORTEST
    groups = may_group and reader.accept("GROUP", "GROUPS")
    mode = _MODES[reader.take().text.upper()] if reader.at(*_MODES) else Mode.WALK
    reader.accept("PATH", "PATHS")
    # GQL has the mode before GROUPS, and MillenniumDB after it.
    if groups or (may_group and reader.accept("GROUP", "GROUPS")):
        selector = Selector.GROUPS
    if reader.token.kind in (Kind.WORD, Kind.NUMBER) and reader.token.text != "a":
        raise reader.expected(
            "'(', as in SHORTEST 3 ACYCLIC (PATH AS ?p). A selector is ANY SHORTEST, ALL SHORTEST, "
            "SHORTEST k, SHORTEST k GROUPS, ALL, ANY CHEAPEST, CHEAPEST k or DIVERSE k, and a mode "
            "WALK, TRAIL, SIMPLE or ACYCLIC"
        )
    return Selection(selector, k, mode)


def checked(reader: Reader, selection: Selection, path: Path, first: Token) -> Selection:
    if selection.k == inf and selection.mode is Mode.WALK and is_unbounded(path):
        raise reader.error(
            "ALL WALK has no end on a cycle: use ALL SHORTEST, a mode such as ALL ACYCLIC, "
            "or a bound such as {1,4}",
            first,
        )
    if selection.selector is Selector.CHEAPEST and not is_priced(path):
        reader.notices["The path has no [COST], so each step costs 1."] = None
        return selection._replace(selector=Selector.SHORTEST)
    return selection


def _selector(reader: Reader) -> tuple[Selector, float]:
    if reader.accept("ALL"):
        return Selector.GROUPS, 1 if reader.accept("SHORTEST") else inf
    if reader.accept("ANY"):
        if reader.accept("CHEAPEST"):
            return Selector.CHEAPEST, 1
        return Selector.SHORTEST, 1 if reader.accept("SHORTEST") else _count(reader)
    if reader.at("DIVERSE") and reader.peek(1).kind != Kind.NUMBER:
        reader.take()
        raise reader.expected("a number of paths, as in DIVERSE 3")
    if reader.at("SHORTEST", "CHEAPEST", "DIVERSE"):
        return Selector(reader.take().text.upper()), _count(reader)
    return Selector.SHORTEST, 1


def _count(reader: Reader) -> int:
    if (token := reader.token).kind != Kind.NUMBER:
        return 1
    if not (count := reader.whole_number("a whole number of paths")):
        raise reader.error("a selector needs a number from 1 up", token)
    return count
