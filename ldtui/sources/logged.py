"""Logs a request, and records whether it succeeded, failed or was cancelled."""

import asyncio
from types import TracebackType

from ldtui.support.request_log import Permit, Request


class Logged:
    def __init__(self, request: Request, permit: Permit) -> None:
        self._request = request
        permit.log(request)

    def __enter__(self) -> Request:
        return self._request

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._request.cancelled = isinstance(error, asyncio.CancelledError)
        self._request.finish(None if error is None or self._request.cancelled else str(error))
