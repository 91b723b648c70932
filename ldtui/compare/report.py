"""Shows a comparison in the terminal, and writes its curves for other tools."""

from collections.abc import Iterator, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ldtui.compare.dominance import DOMINANT_SHARE, dominates, lead_shares
from ldtui.compare.trials import ALGORITHMS, AXES, Trial
from ldtui.output.plot import PlotLine, draw
from ldtui.output.results import csv_line
from ldtui.output.summary import summary_object
from ldtui.output.writer import json_text
from ldtui.schedule.settings import ALGORITHM_NAMES
from ldtui.support.text import printable

RANKS = (10, 50, 200)
_PLOT_HEIGHT = 11
_COLOURS = ("green", "yellow", "magenta", "cyan")


def contests(trials: Sequence[Trial]) -> dict[tuple[str, int], list[Trial]]:
    """The runs for each query and degree of parallelism, where every algorithm's was made."""
    queries = list(dict.fromkeys(trial.query for trial in trials))
    groups: dict[tuple[str, int], list[Trial]] = {}
    for trial in sorted(trials, key=lambda each: (queries.index(each.query), each.parallel)):
        groups.setdefault((trial.query, trial.parallel), []).append(trial)
    wanted = len(_algorithms(trials))
    return {key: group for key, group in groups.items() if len(group) == wanted}


def _algorithms(trials: Sequence[Trial]) -> list[str]:
    return list(dict.fromkeys([*ALGORITHMS, *(trial.algorithm for trial in trials)]))


def show(trials: Sequence[Trial], console: Console, *, plots: bool) -> None:
    for (query, parallel), group in contests(trials).items():
        console.print(Text(f"\n{printable(query)}, {parallel} in parallel", "bold"))
        if plots:
            half = console.width // 2 - 1
            sides = [
                draw([t.curve(axis) for t in group], axis, half, _PLOT_HEIGHT) for axis in AXES
            ]
            for left, right in zip(*(map(_coloured, side) for side in sides), strict=True):
                left.truncate(half + 2, pad=True)
                console.print(left + right, no_wrap=True, crop=True)
        console.print(_runs_table(group))
    console.print(_dominance_table(trials))


def dominance_counts(trials: Sequence[Trial], parallel: int, axis: str) -> list[int]:
    groups = (group for (_, degree), group in contests(trials).items() if degree == parallel)
    verdicts = [dominates([trial.curve(axis) for trial in group]) for group in groups]
    return [sum(column) for column in zip(*verdicts, strict=True)]


def lengths_at_ranks(trial: Trial) -> str:
    points = trial.points
    return " / ".join(
        str(points[rank - 1].length) if rank <= len(points) else "-" for rank in RANKS
    )


def as_csv(trials: Sequence[Trial]) -> Iterator[str]:
    yield csv_line(["query", "algorithm", "parallel", "answers", "requests", "seconds", "length"])
    for trial in trials:
        for rank, point in enumerate(trial.points, 1):
            yield csv_line([trial.query, trial.algorithm, trial.parallel, rank, *point])


def as_json(trials: Sequence[Trial]) -> Iterator[str]:
    runs = [
        {
            "query": trial.query,
            "algorithm": trial.algorithm,
            "parallel": trial.parallel,
            "summary": summary_object(trial.summary),
            "curve": [{"answers": n, **point._asdict()} for n, point in enumerate(trial.points, 1)],
        }
        for trial in trials
    ]
    yield json_text({"runs": runs}) + "\n"


def _coloured(line: PlotLine) -> Text:
    return Text.assemble(*((text, "dim" if n is None else _COLOURS[n]) for text, n in line))


def _table(*headings: str, title: str | None = None) -> Table:
    table = Table(
        title=title,
        title_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        padding=(0, 1, 0, 0),
    )
    for heading in headings:
        table.add_column(heading, justify="right")
    return table


def _runs_table(group: list[Trial]) -> Table:
    table = _table(
        "",
        "answers",
        "requests",
        "seconds",
        "stopped",
        "leads by\nreq / time",
        "length of\n10th/50th/200th",
    )
    shares = zip(
        *(lead_shares([trial.curve(axis) for trial in group]) for axis in AXES), strict=True
    )
    for trial, share in zip(group, shares, strict=True):
        summary = trial.summary
        table.add_row(
            ALGORITHM_NAMES[trial.algorithm],
            f"{summary.answers:,}",
            f"{summary.requests:,}",
            f"{summary.seconds:,.2f}",
            summary.stopped,
            " / ".join(f"{part:.0%}" for part in share),
            lengths_at_ranks(trial),
        )
    return table


def _dominance_table(trials: Sequence[Trial]) -> Table:
    groups = contests(trials)
    title = f"\nDominance: queries led over {DOMINANT_SHARE:.0%} of the range"
    names = [ALGORITHM_NAMES[algorithm] for algorithm in _algorithms(trials)]
    table = _table("parallel", "answers against", *names, "queries", title=title)
    for parallel in sorted({degree for _, degree in groups}):
        total = sum(degree == parallel for _, degree in groups)
        for axis in AXES:
            counts = dominance_counts(trials, parallel, axis)
            table.add_row(str(parallel), axis, *map(str, counts), str(total))
    return table
