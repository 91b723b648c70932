"""Which of a run's notices and failures are printed: three lines, the most important first."""

from collections.abc import Iterable

from ldtui.cli.stderr import Stderr
from ldtui.schedule.events import Summary
from ldtui.support.notices import Caveat, importance
from ldtui.support.text import counted

MOST_LINES = 3


class Notices:
    def __init__(self, stderr: Stderr) -> None:
        self._stderr = stderr
        self._said: list[str] = []

    def say_one_early(self, notices: Iterable[str]) -> None:
        """A long run tells of its first caveat at once, and keeps the other lines for its end."""
        if not self._said and (text := next((n for n in notices if isinstance(n, Caveat)), None)):
            self._say(text)

    def say_the_rest(self, summary: Summary, failed: str = "failed") -> str:
        """`failed` leads a failure's line. Returns a count of what had no room, or nothing."""
        notices = sorted((n for n in summary.notices if n not in self._said), key=importance)
        failures = [f"{failed}: {url}: {reason}" for url, reason in summary.failures]
        caveats = [text for text in notices if isinstance(text, Caveat)]
        # One failure shows their kind, and the others would crowd out what else there is to say.
        others = notices[len(caveats) :]
        ranked = [*caveats[:1], *failures[:1], *caveats[1:], *others, *failures[1:]]
        lines = ranked[: MOST_LINES - len(self._said)]
        for text in lines:
            self._say(text)
        left = {"more notice": notices, "more failure": failures}
        counts = {noun: sum(text not in lines for text in texts) for noun, texts in left.items()}
        return " and ".join(counted(count, noun) for noun, count in counts.items() if count)

    def _say(self, text: str) -> None:
        self._said.append(text)
        self._stderr.say(text)
