"""What the answers pane says in words: how far they can be trusted, and why there are none."""

from math import inf

from ldtui.schedule.events import Phase, Progress
from ldtui.support.text import counted
from ldtui.tui.cells import Line, clipped, short_url, width_of, wrapped
from ldtui.tui.keys import key_for
from ldtui.tui.model.views import ListView
from ldtui.tui.model.watch import Watch


def trust(watch: Watch, width: int) -> Line:
    """What is known to be complete, and what is held back."""
    now = watch.run.progress()
    if watch.columns is not None:
        return _trust_in_rows(watch, now)
    line: Line = ((_guarantee(now), "dim"),)
    if (held := now.outlook.held) and now.phase is not Phase.FINISHED:
        lead = f"; {held:,} held" if line[0][0] else f" {held:,} held"
        if now.stopped == "answers":
            lead += " by the limit"
        elif request := now.awaited:
            room = width - width_of(line) - len(lead) - 5
            lead += f" for {clipped(short_url(request.url), room)}"
        line += ((lead, "warn"),)
    return line


def missing_names(view: ListView, *, fetching: bool) -> str:
    """What keeps a filter or a sort from being the last word."""
    if lacking := len(view.unnamed):
        if fetching:
            return f"fetching names: {view.taken - lacking:,}/{view.taken:,}"
        return f"{counted(lacking, 'name')} unknown; {key_for('fetch_labels')} fetches"
    return f"{counted(view.unreadable, 'name')} unreadable" if view.unreadable else ""


def no_match(watch: Watch, view: ListView, width: int) -> list[Line]:
    if view.behind:
        text = "Looking…"
    elif view.unnamed or view.unreadable:
        text = "No match among the names that are known."
    else:
        text = "Nothing matches." if watch.is_whole else "No match among the answers so far."
    return wrapped(f"{text} {key_for('clear')} clears the filter.", width, "dim", 1)


def no_answers(watch: Watch, width: int) -> list[Line]:
    now = watch.run.progress()
    if now.outlook.start_unreadable or now.stopped == "memory":
        lead = "It stopped." if now.stopped == "memory" else "The start could not be read."
        reasons = [f"{reason}: {url}" for url, reason in watch.run.summary().failures]
        return wrapped("\n".join([lead, *reasons]), width, "bad", 1)
    noun = "answers" if watch.columns is None else "rows"
    if now.stopped == "exhausted":
        state = "No path leads to the target" if watch.has_target else f"No {noun}"
        state += " in what could be read." if now.failures or now.gaps else "."
    elif now.outlook.held and watch.columns is not None:
        state = (
            f"{counted(now.outlook.held, 'row')} gathered. "
            "They are grouped or ordered only when everything has been read."
        )
    else:
        state = f"No {noun} {'before it stopped' if now.phase is Phase.FINISHED else 'yet'}."
    return [*wrapped(state, width, "", 1), *notices(watch, width)]


def verdict(watch: Watch, width: int) -> list[Line]:
    """The result of an ASK."""
    now = watch.run.progress()
    if watch.answers:
        return [((" Yes", "good"),)]
    if watch.is_whole:
        word = " No"
    elif now.stopped == "exhausted":
        word = " Not in what could be read"
    else:
        word = " Not known" + " yet" * (now.phase is not Phase.FINISHED)
    return [((word, "strong"),), *notices(watch, width)]


def notices(watch: Watch, width: int) -> list[Line]:
    advised = {each.text for each in watch.advice}
    others = [text for text in watch.notices if text not in advised]
    return [*advice(watch, width), *(wrapped("\n".join(others), width, "dim", 1) if others else [])]


def advice(watch: Watch, width: int) -> list[Line]:
    """The cure comes first, since a small pane may cut the rest."""
    offer = f"Press {key_for('cure')} to {watch.cure.offer}" if watch.cure else ""
    lines = wrapped(offer, width, "key", 1) if offer else []
    return lines + [line for each in watch.advice for line in wrapped(each.text, width, "warn", 1)]


def _trust_in_rows(watch: Watch, now: Progress) -> Line:
    if watch.is_whole:
        return ((" all found", "dim"),)
    if now.gaps:
        return ((" some may be missing", "warn"),)
    if now.stopped == "exhausted":
        return ((" all that could be read", "warn"),)
    if watch.is_at_its_limit:
        return ((" up to the query's LIMIT", "dim"),)
    if now.phase is Phase.RUNNING:
        waiting = sum(stage.open for stage in now.outlook.stages)
        return ((f" {counted(waiting, 'row')} on the way" if waiting else "", "dim"),)
    return ((" incomplete", "warn"),)


def _guarantee(now: Progress) -> str:
    if not now.settings.ordered:
        greedy = now.settings.algorithm == "greedy"
        return " Greedy: not proved shortest" if greedy else " DFS: not shortest paths"
    if now.settings.scope == "all":
        return " shortest in what was read"
    if now.gaps:
        return " shortest in what was read" if now.stopped == "target" else " some may be missing"
    length = now.outlook.complete_to
    if now.stopped == "target":
        return " a shortest path"
    if length == inf:
        return " all that could be read" if now.failures else " all found"
    return "" if length < 0 else f" complete to len {length:.0f}"
