"""What can be said of a property path without compiling it."""

from dataclasses import replace

from ldtui.query.algebra import Alternative, Link, LinkTest, NodeTest, Path, Repeat, Sequence
from ldtui.rdf.terms import Term

ANY_LINK = Link(frozenset(), negated=True)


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
    if isinstance(path, Sequence | Alternative):
        return [test for part in path.parts for test in tests_in(part)]
    if isinstance(path, Repeat):
        return tests_in(path.body)
    return [path] if isinstance(path, NodeTest) else []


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
    if isinstance(path, Sequence | Alternative):
        return [link for part in path.parts for link in links_in(part)]
    if isinstance(path, Repeat):
        return links_in(path.body)
    return [path] if isinstance(path, Link) else []


def first_link(path: Path) -> Link | None:
    return next(iter(links_in(path)), None)
