"""Draws a merged picture: a line of nodes for each layer, and a line of links between two."""

from collections.abc import Sequence

from ldtui.rdf.terms import Term
from ldtui.search.astar import Step
from ldtui.support.text import counted
from ldtui.tui.cells import Line, Span, clipped, compact, fit, wrapped
from ldtui.tui.keys import key_for
from ldtui.tui.model.many_paths import ManyPaths
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.picture import Cursor, Picture
from ldtui.tui.model.watch import Watch
from ldtui.tui.model.workspace import Workspace

_NARROWEST_CELL, _WIDEST_CELL = 22, 44
_MARGIN, _FOLD = 5, 7
_MOST_NAMED = 3
# By whether a line goes up, down, left and right from there.
_JOINTS = dict(zip(range(16), " ───│┌┐┬│└┘┴│├┤┼", strict=True))


def picture_page(many: ManyPaths, workspace: Workspace, width: int, height: int) -> list[Line]:
    watch, naming, cursor = workspace.watch, workspace.naming, many.cursor
    assert watch is not None
    if cursor is None:
        state = "Counting the paths…" if watch.answers else "There are no paths yet."
        if many.picture and watch.answers:
            state = "These rows came with no paths: they are groups, or an endpoint sent them."
        return wrapped((many.showing == "answer" and many.problem) or state, width, "dim", 1)
    head = [
        ((fit(f" {_title(many, watch, naming)}", width, keep_end=False), "strong"),),
        _busiest(cursor.picture, naming, width),
    ]
    caveat = _caveat(many)
    foot = [
        *(wrapped(caveat, width, "warn", 1) if caveat else []),
        _selected(cursor, naming, width),
    ]
    room = max(1, height - len(head) - len(foot))
    return [*head, *[*_layers(cursor, naming, width, room), *[()] * room][:room], *foot]


def count_of_paths(many: ManyPaths) -> str:
    """The number of the answer's shortest paths. Empty until they are counted."""
    if many.ties is None or many.of_answer is None:
        return ""
    return ("" if many.ties.complete else "at least ") + amount(many.of_answer.total)


def _title(many: ManyPaths, watch: Watch, naming: Naming) -> str:
    picture = many.picture
    assert picture is not None
    paths = "path" if picture.total == 1 else "paths"
    if many.showing == "answer" and many.ties:
        end = many.ties.ends[0]
        return (
            f"{count_of_paths(many)} shortest {paths} of {counted(end.g, 'step')} "
            f"to {naming.shown(end.term)}"
        )
    results = counted(len(watch.answers), "answer" if watch.columns is None else "row")
    whose = "the first of " if picture.is_cut else ""
    return f"{amount(picture.total)} {paths} of {whose}{results}"


def _caveat(many: ManyPaths) -> str:
    ties = many.ties
    if ties is None or many.showing != "answer":
        return ""
    if many.is_fetching:
        return "Reading what the count lacks…"
    if ties.complete:
        return "If the publisher states each link at both its ends." * ties.assumes_symmetry
    if lacking := len(many.lacking):
        nodes = counted(lacking, "unread node")
        return f"More may go through {nodes}: {key_for('fetch')} reads on."
    return "There may be more, through what was not read."


def _layers(cursor: Cursor, naming: Naming, width: int, height: int) -> list[Line]:
    """Nodes that do not fit are folded into a count, and layers scroll with the cursor."""
    layers = cursor.picture.layers
    room = max(1, width - _MARGIN - _FOLD)
    across = max(1, min(room // _NARROWEST_CELL, max(map(len, layers))))
    cell = min(room // across, _WIDEST_CELL)
    shown = min(len(layers), max(1, (height + 1) // 2))
    top = max(0, min(cursor.layer - shown // 2, len(layers) - shown))
    lines: list[Line] = []
    above: Sequence[Term] = ()
    for layer in range(top, top + shown):
        order = cursor.order(layer)
        first = max(0, order.index(cursor.term) - across + 1) if layer == cursor.layer else 0
        terms = order[first : first + across]
        if above:
            lines.append(((" " * _MARGIN, ""), *_links(cursor, above, terms, naming, cell)))
        goes_on = "↑" if layer == top > 0 else "↓" * (layer == top + shown - 1 < len(layers) - 1)
        margin = f"{goes_on:1}{layer:>2} {'‹' if first else ' '}"
        nodes = (span for term in terms for span in _node(cursor, term, naming, cell))
        folded = len(order) - len(terms)
        lines.append(((margin, "dim"), *nodes, (f"+{compact(folded)}" if folded else "", "key")))
        above = terms
    return lines


def _busiest(picture: Picture, naming: Naming, width: int) -> Line:
    named = [
        f"{clipped(naming.shown(term), 28)} {amount(picture.through[term])}"
        for term in picture.busiest[:_MOST_NAMED]
        if picture.through[term] > 1
    ]
    text = f"the most go through {', '.join(named)}" if named else "they share no node on the way"
    return ((fit(f" {text}" if picture.total > 1 else "", width, keep_end=False), "dim"),)


def _selected(cursor: Cursor, naming: Naming, width: int) -> Line:
    picture, term = cursor.picture, cursor.term
    through = picture.through[term]
    facts = f": on {amount(through)} of {amount(picture.total)}"
    facts += f"; {counted(len(picture.before[term]), 'link')} in, {len(picture.after[term]):,} out"
    return (" " + clipped(naming.shown(term), width - len(facts) - 1), "strong"), (facts, "dim")


def amount(number: int) -> str:
    """Numbers of paths grow exponentially, past what a float holds."""
    if number < 10**12:
        return f"{number:,}"
    exponent = max(0, int(number.bit_length() * 0.30103) - 3)
    digits = str(number // 10**exponent)
    return f"{digits[0]}.{digits[1]}e{exponent + len(digits) - 1}"


def _node(cursor: Cursor, term: Term, naming: Naming, cell: int) -> Line:
    through = cursor.picture.through[term]
    count = f" {compact(through) if through < 10**12 else amount(through)}"
    step = next(iter(cursor.picture.before[term].values()), None)
    name = clipped(naming.shown(term, step and step.document), cell - len(count) - 3)
    if term == cursor.term:
        text = f"› {name}{count}"
        return (text, "cursor"), (fit(text, cell)[len(text) :], "")
    marker, role = ("● ", "link") if cursor.is_linked(term) else ("○ ", "")
    rest = fit(marker + name + count, cell)[len(marker + name) :]
    return (marker + name, role), (rest, "dim")


def _links(
    cursor: Cursor, above: Sequence[Term], below: Sequence[Term], naming: Naming, cell: int
) -> Line:
    """One node's links can be told apart on one line: those of a sole node, or the cursor's.

    Of the others, those that run straight down are drawn.
    """
    after = cursor.picture.after
    sole = next((row[0] for row in (above, below) if len(row) == 1), None)
    hub = sole or (cursor.term if cursor.term in (*above, *below) else None)
    links = {
        (up, down): after[tail][head]
        for up, tail in enumerate(above)
        for down, head in enumerate(below)
        if head in after[tail]
    }
    joined = [(up, down) for up, down in links if hub in (above[up], below[down])]
    columns = [column for link in joined for column in link]
    left, right = min(columns, default=0), max(columns, default=-1)
    role = "link" if hub == cursor.term else "dim"
    line: list[Span] = []
    for column in range(max(len(above), len(below))):
        if left <= column <= right:
            ups, downs = ([link[end] == column for link in joined] for end in (0, 1))
            joint = _JOINTS[8 * any(ups) + 4 * any(downs) + 2 * (column > left) + (column < right)]
            names = _predicates([links[link] for link in joined], naming)
            text = joint + "─" * (cell - 1) if column < right else f"{joint} {names}"
            line.append((fit(text, cell, keep_end=False), role))
        elif step := links.get((column, column)):
            line.append((fit(f"│ {_predicates([step], naming)}", cell, keep_end=False), "dim"))
        else:
            line.append((fit(_skipping(cursor, above[column:], naming), cell - 1) + " ", "dim"))
    return tuple(line)


def _skipping(cursor: Cursor, tails: Sequence[Term], naming: Naming) -> str:
    """Where the first of `tails` leads, if that is not to the next layer."""
    picture = cursor.picture
    heads = list(picture.after[tails[0]]) if tails else []
    if not heads or any(picture.layer_of[h] == picture.layer_of[tails[0]] + 1 for h in heads):
        return "╎" * bool(heads)
    return f"╎ to {naming.shown(heads[0])}"


def _predicates(steps: list[Step], naming: Naming) -> str:
    names = (
        f"{'←' if s.inverse else '→'}{naming.predicate(s.predicate, s.document)}" for s in steps
    )
    return " ".join(dict.fromkeys(names))
