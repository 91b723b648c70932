"""The data or the server that answers come from, as the status line names it."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import unquote

from ldtui.guide.find.places import Kind, places
from ldtui.rdf.terms import Term
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.sources.web import Web
from ldtui.tui.cells import short_url


class Origin(NamedTuple):
    name: str
    url: str = ""
    """That of the file or the server, if there is only one."""


def origin_at_start(session: Session) -> Origin:
    if session.data is not None:
        return _of_data(session.data)
    if session.own_web and session.own_web.only:
        return Origin("the demo web")
    own = (each for each in places(session) if each.kind in (Kind.ENDPOINT, Kind.FRAGMENTS))
    return of_servers([each.server for each in own]) or Origin("the Web")


def origin_of_run(session: Session, source: Web | LocalData, starts: Sequence[Term]) -> Origin:
    if isinstance(source, LocalData):
        return _of_data(source)
    if session.own_web and session.own_web.holds(starts):
        return Origin("the demo web")
    lanes = list(dict.fromkeys(filter(None, map(source.server_of, starts))))
    if not lanes:
        return origin_at_start(session)
    if servers := of_servers([lane.name for lane in lanes if lane.knows_inverse]):
        is_mixed = source.options.via == "both" or not all(lane.knows_inverse for lane in lanes)
        return Origin(f"{servers.name} + documents") if is_mixed else servers
    return Origin("Web documents")


def of_servers(urls: Sequence[str]) -> Origin | None:
    return _of([short_url(url).partition("?")[0] for url in urls], urls) if urls else None


def _of_data(data: LocalData) -> Origin:
    urls = [each.url for each in data.documents]
    names = [unquote(url.rstrip("/").rpartition("/")[2]) for url in urls]
    return _of(names, urls) if urls else Origin("no data")


def _of(names: Sequence[str], urls: Sequence[str]) -> Origin:
    if len(names) == 1:
        return Origin(names[0], urls[0])
    return Origin(", ".join(names) if len(names) == 2 else f"{names[0]} +{len(names) - 1:,}")
