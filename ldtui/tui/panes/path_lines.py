"""How the entries of the path browser are written."""

from collections.abc import Sequence

from ldtui.search.astar import Step
from ldtui.tui.cells import Line, clipped, fit, short_url, width_of
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.pages import ActionRow, Place

_MOST_FOR_A_NAME = 56


class Sources:
    """Writes the steps' sources, but not what they all have in common."""

    def __init__(self, steps: Sequence[Step] = (), named: str = "") -> None:
        """`named` is the URL of a source that the status line names."""
        urls = {step.document.url for step in steps}
        self.are_named = urls == {named}
        is_alone = len(steps) == 1 and not self.are_named
        self._urls_differ = is_alone or len(urls) > 1
        self._hosts_differ = is_alone or len({_brief(short_url(url)) for url in urls}) > 1

    def of(self, step: Step, room: int) -> str:
        """The whole address, or else its host or its file's name, or nothing: never a stump."""
        url = short_url(step.document.url)
        forms = [url] * self._urls_differ + [_brief(url)] * self._hosts_differ
        return next((f"in {each}" for each in forms if len(each) + 3 <= room), "")


def on_two_lines(place: Place, naming: Naming, width: int, sources: Sources) -> list[Line]:
    node: Line = (("● ", "dim"), (fit(_name(place, naming), width - 2), ""))
    if place.step is None:
        return [node]
    link = _link(place.step, naming, width - 3)
    source = sources.of(place.step, width - width_of(link))
    return [(*link, (source, "dim")), node]


def on_one_line(place: Place, naming: Naming, width: int, sources: Sources) -> Line:
    name = _name(place, naming)
    if place.step is None:
        return ("● ", "dim"), (fit(name, width - 2), "")
    link = _link(place.step, naming, max(width * 2 // 5, width - len(name) - 3))
    room = width - width_of(link)
    needed = min(len(name), _MOST_FOR_A_NAME) + 2
    source = sources.of(place.step, room - needed)
    return *link, (fit(name, room - len(source)), ""), (source, "dim")


def action_row(row: ActionRow, naming: Naming, width: int) -> Line:
    text = "  ".join(f"?{name} {naming.shown(term)}" for name, term in row.values.items())
    return ("  » ", "dim"), (fit(text, width - 4, keep_end=False), "good")


def _name(place: Place, naming: Naming) -> str:
    return naming.shown(place.term, place.step.document if place.step else None)


def _link(step: Step, naming: Naming, most: int) -> Line:
    predicate = clipped(naming.predicate(step.predicate, step.document), most)
    return ((f"{'←' if step.inverse else '→'} {predicate} ", "link"),)


def _brief(url: str) -> str:
    return url.rpartition("/")[2] if url.startswith("file:") else url.partition("/")[0]
