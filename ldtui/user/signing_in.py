"""From a WebID or an issuer to a stored login that knows where its owner's storage is."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ldtui.formats.media import header_links
from ldtui.formats.parsed import ContextNeededError, UnreadableError
from ldtui.formats.reading import Content, read_rdf
from ldtui.net.messages import FetchError, Response
from ldtui.net.options import NetOptions
from ldtui.net.signin.blocking_client import BlockingClient
from ldtui.net.signin.issuer import Issuer, NoIssuerError
from ldtui.net.signin.reach import is_safe
from ldtui.net.signin.store import Login
from ldtui.net.urls import origin_of, wire_url
from ldtui.rdf.terms import Triple, is_iri

_ISSUER = "<http://www.w3.org/ns/solid/terms#oidcIssuer>"
_STORAGE = "<http://www.w3.org/ns/pim/space#storage>"
_STORAGE_TYPE = "http://www.w3.org/ns/pim/space#Storage"
_STORAGE_DESCRIPTION = "http://www.w3.org/ns/solid/terms#storagedescription"
_ACCEPT = "text/turtle, application/n-triples;q=0.9, application/rdf+xml;q=0.5, */*;q=0.1"
_MOST_ANCESTORS = 8


class Profile(NamedTuple):
    webid: str
    issuers: list[str]
    storages: list[str]
    lies_in_storage: bool


def issuer_for(address: str, options: NetOptions) -> tuple[Issuer, Profile | None]:
    """Takes a WebID, its document or an issuer. Raises FetchError."""
    not_one = ""
    if "#" not in address:
        try:
            return Issuer(address, options), None
        except NoIssuerError as error:
            not_one = f"{error}, and as a WebID "
    try:
        profile = _profile(address, options)
    except FetchError as error:
        raise FetchError(f"{not_one}{error}") from None
    if not profile.issuers:
        raise FetchError(f"{not_one}{address} names no solid:oidcIssuer; give the issuer's URL")
    return Issuer(profile.issuers[0], options), profile


def placed(login: Login, named: Profile | None, options: NetOptions) -> Login:
    """The login, with its owner's storage as the place where it may go. Raises FetchError."""
    webid = login.webid or (named.webid if named else "")
    if not webid:
        raise FetchError(f"{login.issuer} did not say who signed in; give the WebID instead")
    try:
        profile = named if named and named.webid == webid else _profile(webid, options)
    except FetchError:
        profile = Profile(webid, [], [], False)
    issuers = [issuer.rstrip("/") for issuer in profile.issuers]
    if issuers and login.issuer.rstrip("/") not in issuers:
        raise FetchError(f"{webid} does not name {login.issuer} as its issuer")
    urls = []
    for address in [*profile.storages, *[webid] * _is_in_own_storage(profile, login, options)]:
        with suppress(FetchError):
            urls.append(wire_url(address))
    origins = dict.fromkeys(f"{origin_of(url)}/" for url in urls if is_safe(url))
    return replace(login, webid=webid, prefixes=list(origins))


def _profile(address: str, options: NetOptions) -> Profile:
    response = BlockingClient(options, address).get(address, _ACCEPT)
    if response.status != 200:
        raise FetchError(f"{address} cannot be read: HTTP {response.status}")
    content = Content(response.body, response.url, response.media_type, response.charset)
    try:
        triples = read_rdf(content, "p", {}).triples
    except (UnreadableError, ContextNeededError) as error:
        raise FetchError(f"{address} is not a profile that can be read: {error}") from None
    owners = {subject for subject, predicate, _ in triples if predicate == _ISSUER}
    # People often give the document, or an address that redirects to it.
    if f"<{address}>" not in owners and len(owners) == 1 and is_iri(min(owners)):
        address = min(owners)[1:-1]
    issuers, storages = (_values(triples, address, each) for each in (_ISSUER, _STORAGE))
    return Profile(address, issuers, storages, _shows_storage(response))


def _values(triples: list[Triple], subject: str, predicate: str) -> list[str]:
    return [o[1:-1] for s, p, o in triples if (s, p) == (f"<{subject}>", predicate) and is_iri(o)]


def _is_in_own_storage(profile: Profile, login: Login, options: NetOptions) -> bool:
    """A new pod's profile names no storage, but a WebID may also be on an ordinary web site."""
    if profile.lies_in_storage or profile.storages:
        return profile.lies_in_storage
    with suppress(FetchError):
        url, caller = wire_url(profile.webid), BlockingClient(options, profile.webid)
        return origin_of(url) == origin_of(wire_url(login.issuer)) or any(
            _shows_storage(caller.get(each, _ACCEPT, headers_only=True)) for each in _ancestors(url)
        )
    return False


def _ancestors(url: str) -> Iterator[str]:
    parts = url.partition("?")[0].split("/")
    for length in range(3, min(len(parts), 3 + _MOST_ANCESTORS)):
        yield "/".join(parts[:length]) + "/"


def _shows_storage(response: Response) -> bool:
    links = response.headers.get("link", "")
    types = [link[0] for link in header_links(links, "type")]
    return _STORAGE_TYPE in types or bool(header_links(links, _STORAGE_DESCRIPTION))
