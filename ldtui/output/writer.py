"""What every output format has in common."""

import json
from collections.abc import Iterable, Iterator

from ldtui.query.parser import Query
from ldtui.search import Found, Route, Settings
from ldtui.support.text import UNPRINTABLE

_encode = json.JSONEncoder(ensure_ascii=False).encode


class Writer:
    """The head, any number of rows and the tail make a well-formed file."""

    def __init__(self, query: Query, settings: Settings) -> None:
        self._query = query
        self._settings = settings

    def head(self) -> str:
        return ""

    def row(self, found: Found) -> str:
        raise NotImplementedError

    def tail(self) -> str:
        return ""

    def whole(self, answers: Iterable[Found]) -> Iterator[str]:
        yield self.head()
        yield from map(self.row, answers)
        yield self.tail()

    def _routes(self, found: Found) -> Iterable[Route]:
        settings = self._settings
        return found.routes(settings.max_paths) if settings.all_paths else [found.route()]


def escaped(text: str) -> str:
    """JSON or N-Triples that means the same, and holds nothing for a terminal to obey."""
    if text.isprintable():
        return text
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def json_text(value: object) -> str:
    return escaped(_encode(value))
