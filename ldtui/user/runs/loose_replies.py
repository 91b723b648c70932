"""The responses that no whole description stands for, which a saved run keeps as they came.

They are the rows of a sent query or a SERVICE, JSON-LD contexts, and the pages read so far of a
long document or a pod.
"""

from collections.abc import Iterable, Iterator

from ldtui.support.request_log import Reply, Request


class LooseReplies:
    def __init__(self, saved: dict[str, Reply]) -> None:
        self._saved = saved
        self._held: dict[Request, list[tuple[str, Reply]]] = {}
        self._in_a_part: set[Request] = set()

    def take(self, key: str) -> Reply | None:
        return self._saved.pop(key, None)

    def put(self, request: Request, key: str, reply: Reply) -> None:
        self._held.setdefault(request, []).append((key, reply))

    def note(self, requests: Iterable[Request | None], *, whole: bool) -> None:
        """Takes those that a description came from. The rest of a part will need them again."""
        for request in requests:
            if request is not None and request in self._held:
                if not whole:
                    self._in_a_part.add(request)
                elif request not in self._in_a_part:
                    del self._held[request]

    def due(self) -> Iterator[tuple[str, Reply]]:
        """Gives up those whose requests are over. What went wrong is worth asking for again."""
        for request in [each for each in self._held if each.seconds is not None]:
            replies = self._held.pop(request)
            self._in_a_part.discard(request)
            # The rows of a reply that was cut have been shown, and have to come back.
            was_cut = request.kind == "query" and not request.failure
            if (was_cut or not request.fell_short) and not request.cancelled:
                yield from replies
