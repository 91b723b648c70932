"""Which of a run's notices and failures are printed: three lines, the most important first."""

from collections.abc import Iterable, Sequence

from ldtui.cli.stderr import Stderr
from ldtui.support.notices import Caveat, importance
from ldtui.support.text import counted

MOST_LINES = 3


class Notices:
    def __init__(self, stderr: Stderr) -> None:
        self._stderr = stderr
        self._said: list[str] = []

    def say_early(self, caveat: str) -> None:
        """A long run tells of its first caveat at once, and keeps the other lines for its end."""
        if not self._said:
            self._say(caveat)

    def say_the_rest(self, notices: Iterable[str], failures: Sequence[str] = ()) -> str:
        """Returns a count of those that had no room, or nothing."""
        notices = sorted((text for text in notices if text not in self._said), key=importance)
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
