"""How a path's answers are written: as a table, or as the branches of a tree."""

from ldtui.tui.cells import Line, clipped, fit, width_of
from ldtui.tui.model.dead_links import MARK, failure_of
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.views import Row
from ldtui.tui.model.watch import Watch

_NARROW = 36


def table_head(watch: Watch, title: str, width: int) -> Line:
    return (
        (" " + "".join(_columns(watch, "#", title, ("len", "req", "sec"), width - 1)), "strong"),
    )


def table_line(watch: Watch, row: Row, naming: Naming, width: int) -> Line:
    found = row.result
    assert found is not None
    figures = found.length, found.requests, f"{found.seconds:.{int(found.seconds < 99)}f}"
    mark = "~" if watch.provisional else found.rank
    dead = _mark_if_dead(watch, row, naming)
    rank, name, rest = _columns(watch, mark, _name(row, naming), figures, width, len(dead))
    return (rank, "dim"), (dead, "bad"), (name, ""), (rest, "dim")


def branch(
    watch: Watch, row: Row, other_parents: int, naming: Naming, width: int, *, with_predicate: bool
) -> Line:
    indent = min(row.depth * (2 if width > 60 else 1), width // 3)
    marker = ("▸ " if row.folded else "▾ ") if row.children else "  "
    link = ""
    if row.step is not None:
        is_named = with_predicate and width > 60
        predicate = naming.predicate(row.step.predicate, row.step.document) if is_named else ""
        link = f"{'←' if row.step.inverse else '→'}{clipped(predicate, width // 4)} "
    lead: Line = ((" " * indent + marker, "dim"), (link, "link"))
    lead += ((_mark_if_dead(watch, row, naming), "bad"),)
    rank = f" #{row.result.rank}" if row.result else ""
    mark = f" ↑{other_parents + 1}" if other_parents else ""
    name = fit(_name(row, naming), width - width_of(lead) - len(mark + rank))
    return (*lead, (name, "" if row.result else "dim"), (mark, "key"), (rank, "good"))


def _mark_if_dead(watch: Watch, row: Row, naming: Naming) -> str:
    assert row.node is not None
    return MARK if failure_of(watch, naming, row.node.term, row.proof) else ""


def _name(row: Row, naming: Naming) -> str:
    assert row.node is not None
    return naming.shown(row.node.term, row.step.document if row.step else None)


def _columns(
    watch: Watch,
    rank: object,
    name: str,
    figures: tuple[object, object, str],
    width: int,
    taken: int = 0,
) -> tuple[str, str, str]:
    length, requests, seconds = figures
    most_requests = watch.answers[-1].requests if watch.answers else 0
    left = f"{rank:>{max(3, len(str(len(watch.answers))))}} "
    right = f" {length:>3}"
    if width >= _NARROW:
        right += f" {requests:>{max(4, len(str(most_requests)))}} {seconds:>4}"
    return left, fit(name, width - taken - len(left) - len(right)), right
