"""What can be said of a property path without compiling it."""

from collections.abc import Iterator
from dataclasses import replace

from ldtui.query.algebra import Alternative, Link, LinkTest, NodeTest, Path, Repeat, Sequence
from ldtui.rdf.terms import Term

ANY_LINK = Link(frozenset(), negated=True)


def _letters(path: Path) -> Iterator[Link | NodeTest]:
    """Its links and tests, in the text's order."""
    if isinstance(path, Sequence | Alternative):
        for part in path.parts:
            yield from _letters(part)
    elif isinstance(path, Repeat):
        yield from _letters(path.body)
    else:
        yield path


def predicates_in(path: Path) -> frozenset[Term]:
    """Those that it names to be followed."""
    return frozenset(p for link in links_in(path) if not link.negated for p in link.predicates)


def inverted(path: Path) -> Path:
    """The path that joins the same pairs of nodes the other way round."""
    match path:
        case Link():
            return path.turned()
        case Sequence(parts) if is_tested_link(path):
            return Sequence(tuple(map(inverted, parts)))
        case LinkTest():
            return replace(path, turned=not path.turned)
        case Sequence(parts):
            return Sequence(tuple(inverted(part) for part in reversed(parts)))
        case Alternative(parts):
            return Alternative(tuple(inverted(part) for part in parts))
        case Repeat(body, least, most):
            return Repeat(inverted(body), least, most)
        case NodeTest():
            return path


def tests_in(path: Path) -> list[NodeTest]:
    """Its node tests and actions."""
    return [each for each in _letters(path) if isinstance(each, NodeTest)]


def acts(path: Path) -> bool:
    return any(test.is_action for test in tests_in(path))


def is_tested_link(path: Path) -> bool:
    return isinstance(path, Sequence) and any(isinstance(part, LinkTest) for part in path.parts)


def is_priced(path: Path) -> bool:
    return any(isinstance(test, LinkTest) and test.is_cost for test in tests_in(path))


def is_unbounded(path: Path) -> bool:
    if isinstance(path, Sequence | Alternative):
        return any(map(is_unbounded, path.parts))
    return isinstance(path, Repeat) and (path.most is None or is_unbounded(path.body))


def has_loop(path: Path) -> bool:
    if isinstance(path, Sequence | Alternative):
        return any(map(has_loop, path.parts))
    return isinstance(path, Repeat)


def links_of(path: Path) -> tuple[Link, ...]:
    """Its links, if it is one link or a choice of them."""
    if isinstance(path, Alternative):
        options = [links_of(part) for part in path.parts]
        return tuple(link for links in options for link in links) if all(options) else ()
    return (path,) if isinstance(path, Link) else ()


def links_in(path: Path) -> list[Link]:
    return [each for each in _letters(path) if isinstance(each, Link)]


def first_link(path: Path) -> Link | None:
    return next(iter(links_in(path)), None)
