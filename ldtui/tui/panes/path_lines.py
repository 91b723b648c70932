"""How the entries of the path browser are written."""

from ldtui.search.astar import Step
from ldtui.tui.cells import Line, clipped, fit, short_url, width_of
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.pages import ActionRow, Place

_MOST_FOR_A_NAME = 56


def on_two_lines(place: Place, naming: Naming, width: int, *, with_source: bool) -> list[Line]:
    node: Line = (("● ", "dim"), (fit(_name(place, naming), width - 2), ""))
    if place.step is None:
        return [node]
    link = _link(place.step, naming, width - 3)
    source = _source(place.step, width - width_of(link)) if with_source else ""
    return [(*link, (source, "dim")), node]


def on_one_line(place: Place, naming: Naming, width: int, *, with_source: bool) -> Line:
    name = _name(place, naming)
    if place.step is None:
        return ("● ", "dim"), (fit(name, width - 2), "")
    link = _link(place.step, naming, max(width * 2 // 5, width - len(name) - 3))
    room = width - width_of(link)
    needed = min(len(name), _MOST_FOR_A_NAME) + 2
    source = _source(place.step, room - needed) if with_source else ""
    return *link, (fit(name, room - len(source)), ""), (source, "dim")


def action_row(row: ActionRow, naming: Naming, width: int) -> Line:
    text = "  ".join(f"?{name} {naming.shown(term)}" for name, term in row.values.items())
    return ("  » ", "dim"), (fit(text, width - 4, keep_end=False), "good")


def _name(place: Place, naming: Naming) -> str:
    return naming.shown(place.term, place.step.document if place.step else None)


def _link(step: Step, naming: Naming, most: int) -> Line:
    predicate = clipped(naming.predicate(step.predicate, step.document), most)
    return ((f"{'←' if step.inverse else '→'} {predicate} ", "link"),)


def _source(step: Step, room: int) -> str:
    """The whole address, or else its host or its file's name, or else nothing: never a stump."""
    url = short_url(step.document.url)
    brief = url.rpartition("/")[2] if url.startswith("file:") else url.partition("/")[0]
    fitting = (f"in {each}" for each in (url, brief) if len(each) + 3 <= room)
    return next(fitting, "")
