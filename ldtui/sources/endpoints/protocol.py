"""The SPARQL protocol: one query to an endpoint, and the signs that its reply is only a part."""

from collections.abc import Callable, Sequence
from typing import TypeVar
from urllib.parse import urlencode

from ldtui.formats.parsed import UnreadableError
from ldtui.formats.sparql_results import ACCEPT_RESULTS
from ldtui.net.client import Client
from ldtui.net.messages import Ask, FetchError, Response, TimedOutError
from ldtui.net.server_errors import error_message, says_timed_out
from ldtui.sources.reader import why_unreadable
from ldtui.support.background import maybe_in_background

T = TypeVar("T")

PARTIAL = "the endpoint ran out of time and sent partial results"
CUT_SHORT = "the query timed out, and its results were cut short"
_LONGEST_GET = 2_000
_LARGE_BODY = 256 * 1024
_TAIL = 65_536
_MARGIN = 5.0
"""Seconds beyond the server's own limit, for its reply to arrive."""


def ask_for(url: str, query: str, timeout: float, graphs: Sequence[str] = ()) -> Ask:
    """`timeout` is the time that the server allows a query, or 0 if that is not known."""
    form = urlencode([("query", query), *(("default-graph-uri", each) for each in graphs)])
    ask = Ask(
        url, ACCEPT_RESULTS, False, is_query=True, server_timeout=timeout and timeout + _MARGIN
    )
    if len(form) <= _LONGEST_GET:
        return ask._replace(url=f"{url}{'&' if '?' in url else '?'}{form}")
    # QLever refuses a form whose URL has parameters, and the protocol puts its own in the form.
    address, _, parameters = url.partition("?")
    if parameters and all("-graph-uri=" in each for each in parameters.split("&")):
        return ask._replace(url=address, form=f"{form}&{parameters}")
    return ask._replace(form=form)


async def read_body(client: Client, ask: Ask, response: Response, read: Callable[[], T]) -> T:
    """Raises FetchError, and keeps an unreadable reply out of the cache."""
    try:
        return await maybe_in_background(len(response.body) > _LARGE_BODY, read)
    except UnreadableError as error:
        client.evict(ask)
        if is_partial(response):
            raise TimedOutError(PARTIAL) from None
        if broke_off(response):
            raise TimedOutError(CUT_SHORT) from None
        if reason := late_error(response):
            raise FetchError(f"the results were cut short by an error: {reason}") from None
        raise FetchError(why_unreadable(response, error)) from None


def is_partial(response: Response) -> bool:
    return response.status == 206 or "x-sql-state" in response.headers


def broke_off(response: Response) -> bool:
    """Blazegraph and QLever have sent their 200 by the time they give up, so they append why."""
    return b"TimeoutException" in response.body[-_TAIL:] or says_timed_out(late_error(response))


def late_error(response: Response) -> str:
    """What QLever appends to results that it could not finish."""
    _, marked, rest = response.body[-_TAIL:].rpartition(b"\n !!!!>>#")
    reason = rest.rpartition(b"message was:")[2] if marked else b""
    return error_message(response._replace(body=reason)) or "no reason is given" * bool(marked)


def says_capped(response: Response) -> bool:
    return "x-sparql-maxrows" in response.headers
