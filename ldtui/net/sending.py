"""Puts one hop on the wire: in its turn, with its credential, and again if that may help."""

import asyncio
from typing import NamedTuple

from ldtui.net.freshness import retry_after
from ldtui.net.hosts import Host, Pace
from ldtui.net.messages import Ask, CutError, FetchError, Response
from ldtui.net.server_errors import ran_out_of_time
from ldtui.net.signin.credentials import Credential
from ldtui.net.signin.secrecy import scrubbed, scrubbed_response
from ldtui.net.transport import Transport
from ldtui.support.clock import now
from ldtui.support.request_log import Permit, Request

RETRIED_STATUSES = (408, 429, 500, 502, 503, 504)
ROBOTS = "robots.txt"
"""The kind of a request that no limit counts."""
_RETRIES_WHEN_THROTTLED = 5
_TRIES_AT_SIGNING = 4


class Sending(NamedTuple):
    ask: Ask
    physical: str
    headers: dict[str, str]
    trusted: bool
    credential: Credential | None


class Sender:
    def __init__(self, transport: Transport, host: Host, request: Request, permit: Permit) -> None:
        self._transport = transport
        self._host = host
        self._request = request
        self._permit = permit

    async def send(self, sending: Sending, first_backoff: float) -> Response:
        ask, host, request, permit = sending.ask, self._host, self._request, self._permit
        retries = 0
        while True:
            try:
                response = await self._signed(sending)
            except CutError:
                if retries >= ask.retries:
                    raise
                response = None
            if response is not None and response.status not in RETRIED_STATUSES:
                return response
            if response is not None and ask.is_query and ran_out_of_time(response):
                if retry_after(response) is not None:
                    _heed_throttling(host, response, 0)
                return response
            backoff = first_backoff * 2**retries
            retries += 1
            if response is not None and _heed_throttling(host, response, backoff):
                if retries > _RETRIES_WHEN_THROTTLED:
                    return response
            elif response is not None and retries > ask.retries:
                return response
            else:
                await _wait(
                    backoff, f"retry {retries} after {request.hops[-1].outcome}", request, permit
                )

    async def _signed(self, sending: Sending) -> Response:
        """One exchange, or more if the server asks for a new nonce or token."""
        credential = sending.credential
        for _ in range(_TRIES_AT_SIGNING):
            self._request.waiting = "signing in"
            if credential is not None and not await credential.ready():
                credential, sending = None, sending._replace(credential=None)
            response, again = await self._exchange(sending)
            if not again:
                break
        return response

    async def _exchange(self, sending: Sending) -> tuple[Response, bool]:
        """The response, and whether its credential would do better at another try."""
        ask, physical, headers, trusted, credential = sending
        host, request, permit = self._host, self._request, self._permit
        pace = host.documents if ask.is_document else host.service
        counted = request.kind != ROBOTS
        await _take_turn(host, pace, request, permit, counted)
        began, failed = now(), False
        try:
            if credential is not None:
                # A proof is made at the last moment, since it is good for a short time only.
                headers = headers | credential.headers(
                    "GET" if ask.form is None else "POST", physical
                )
                request.credential = credential.name
            response = await self._transport.exchange(
                physical,
                headers,
                ask.form,
                trusted=trusted,
                server_timeout=ask.server_timeout,
                media_types=ask.media_types,
            )
            request.add_hop(ask.url, str(response.status))
            host.has_throttled |= _asks_to_wait(ask, response)
            again = credential is not None and credential.worth_another_try(response, headers)
            failed = counted and response.status >= 400 and not again
        except FetchError as error:
            failed = True
            reason = scrubbed(str(error), credential.secrets() if credential else ())
            request.add_hop(ask.url, reason)
            raise type(error)(reason, error.status) from None
        finally:
            host.end(pace, now() - began, failed=failed)
            permit.landed()
        return scrubbed_response(response, credential.secrets()) if credential else response, again


async def _take_turn(
    host: Host, pace: Pace, request: Request, permit: Permit, counted: bool
) -> None:
    while True:
        request.waiting = "for a slot"
        await permit.ready(counted=counted)
        if seconds := host.shut_for():
            raise FetchError(f"the host asked for no requests in the next {seconds:,.0f} s")
        delay = host.delay(pace)
        if not delay and pace.in_flight < host.capacity(pace):
            break
        await _wait(delay or 0.05, host.why(pace), request, permit)
    request.waiting = None
    request.sent += 1
    permit.sent(counted=counted)
    host.begin(pace)


async def _wait(seconds: float, reason: str, request: Request, permit: Permit) -> None:
    request.waiting = reason
    with permit.parked():
        await asyncio.sleep(seconds)


def _asks_to_wait(ask: Ask, response: Response) -> bool:
    if response.status >= 400 and "retry-after" in response.headers:
        return True
    return response.status == 429 and not (ask.is_query and ran_out_of_time(response))


def _heed_throttling(host: Host, response: Response, backoff: float) -> bool:
    asked = retry_after(response) if response.status in (429, 503) else None
    if asked is not None:
        host.hold(asked, f"HTTP {response.status}, Retry-After {asked:,.0f} s")
    elif response.status == 429:
        host.hold(backoff, "HTTP 429, backing off")
    return asked is not None or response.status == 429
