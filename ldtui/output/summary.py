"""A run's summary, as data and in words."""

from dataclasses import asdict

from ldtui.schedule.events import Summary
from ldtui.support.text import counted

_ENDINGS = {
    "exhausted": "finished",
    "target": "target found",
    "interrupted": "interrupted",
    "memory": "stopped at the limit on memory for sorting, grouping and DISTINCT",
}


def summary_object(summary: Summary) -> dict[str, object]:
    return asdict(summary) | {"failures": [failure._asdict() for failure in summary.failures]}


def totals(summary: Summary) -> str:
    counts = (
        counted(summary.answers, "answer"),
        counted(summary.requests, "request"),
        counted(summary.triples, "triple"),
        f"{summary.seconds:,.1f} s",
    )
    return ", ".join(counts)


def ending(summary: Summary) -> str:
    said = _ENDINGS.get(summary.stopped or "", f"stopped at the limit on {summary.stopped}")
    if summary.failures:
        said += f"; incomplete, {counted(len(summary.failures), 'failure')}"
    return said
