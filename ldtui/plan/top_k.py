"""Puts off the patterns that a sort does not read, so that its LIMIT can spare most of them."""

from ldtui.plan.bindings import Bound, Names, names_in
from ldtui.plan.items import Item
from ldtui.query import algebra
from ldtui.query.algebra import PathPattern
from ldtui.query.scope import everything_in, parts_of

_MOST_ITEMS = 64


def split_at_sort(items: list[Item], keys: Names) -> tuple[list[Item], list[Item]]:
    """Those to match before the sort, and those for after it. `keys` are what it reads."""
    if len(items) > _MOST_ITEMS:
        return items, []
    news, known = {}, Bound()
    for item in items:
        news[item] = item.binds.maybe - known.certain
        known = known.plus(item.binds)
    early: list[Item] = []
    late: list[Item] = []
    needed = set(keys)
    for number, item in reversed(list(enumerate(items))):
        # A test stays where it is if it spares reads for something that the sort needs.
        is_free = item.on_rows and item.requires <= needed
        is_test = not news[item] and (is_free or _subjects(early) - _subjects(items[:number]))
        if is_test or not needed.isdisjoint(news[item]) or any(map(item.clashes, early)):
            early.append(item)
            needed |= item.binds.maybe | item.requires | item.sensitive
        else:
            late.append(item)
    early, late = early[::-1], late[::-1]
    if not early or any(item.stays for item in items) or not _subjects(late) - _subjects(early):
        return items, []
    return early, late


def _subjects(items: list[Item]) -> set[str]:
    """The variables whose descriptions they read, as near as the patterns alone show."""
    names: set[str] = set()
    for item in items:
        own = parts_of(item.pattern)[1:] if item.on_rows else (item.pattern,)
        for part in (part for each in own for part in everything_in(each)):
            if isinstance(part, PathPattern):
                names |= names_in(part.object if item.backwards else part.subject)
        if isinstance(item.pattern, algebra.Labels):
            names |= names_in(*(label.of for label in item.pattern.labels))
    return names
