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
    return asdict(summary) | {
        "failures": [failure._asdict() for failure in summary.failures],
        "gaps": [gap._asdict() for gap in summary.gaps],
        "dead_links": [link._asdict() for link in summary.dead_links],
    }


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
    faults = {"failure": len(summary.failures), "gap": len(summary.gaps)}
    if named := [counted(count, noun) for noun, count in faults.items() if count]:
        said += f"; incomplete, {' and '.join(named)}"
    return said
