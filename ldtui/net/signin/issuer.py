"""A Solid-OIDC identity provider: finding it, and getting tokens from it. Raises FetchError."""

import json
import re
import secrets
import time
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from ldtui.net.messages import FetchError, Response
from ldtui.net.options import NetOptions
from ldtui.net.signin.blocking_client import BlockingClient, json_object, safe_url
from ldtui.net.signin.dpop import Prover, claims_of, digest, new_key
from ldtui.net.signin.secrecy import basic, scrubbed
from ldtui.net.signin.store import Login

REDIRECT = "http://localhost:47113/ldtui"
"""Nothing listens here: the browser may be on another machine, so its address is pasted."""

_SCOPE = "openid webid offline_access"
_TOKEN = re.compile(r"[\x21-\x7e]+")
_USUAL_LIFETIME = 300.0
_LONGEST_MARGIN = 30.0


class DeniedError(FetchError):
    """The provider will give no token for this grant, now or later."""


class NoIssuerError(FetchError):
    pass


class Issuer:
    def __init__(self, address: str, options: NetOptions) -> None:
        self._options = options
        self._http = BlockingClient(options, address)
        root = safe_url(address).rstrip("/")
        response = self._http.get(f"{root}/.well-known/openid-configuration", "application/json")
        about = json_object(response) if response.status == 200 else {}
        self._about = {key: value for key, value in about.items() if isinstance(value, str)}
        self._names_itself = about.get("authorization_response_iss_parameter_supported") is True
        if not {"issuer", "token_endpoint"} <= self._about.keys():
            raise NoIssuerError(f"{address} has no OpenID configuration (HTTP {response.status})")
        self.name = self._about["issuer"]
        if safe_url(self.name).rstrip("/") != root:
            raise FetchError(f"{address} says that the issuer is {self.name}; name that one")
        self._verifier, self._state, self._nonce = (secrets.token_urlsafe(32) for _ in range(3))

    def sign_in_as_client(self, client_id: str, client_secret: str) -> Login:
        login = replace(self._unsigned(client_id, client_secret), is_client=True)
        login = renewed(login, self._options)
        return replace(login, webid=_webid(claims_of(login.access_token)))

    def invite(self) -> tuple[Login, str]:
        """Registers ldtui. Returns a login with no tokens yet, and the URL for the user to open."""
        if not {"registration_endpoint", "authorization_endpoint"} <= self._about.keys():
            raise FetchError(f"{self.name} lets no new app register; use --client-id")
        wishes = {
            "client_name": "ldtui",
            "application_type": "native",
            "redirect_uris": [REDIRECT],
            "grant_types": ["authorization_code", "refresh_token"],
            "response_types": ["code"],
            "scope": _SCOPE,
            "token_endpoint_auth_method": "none",
        }
        endpoint, as_json = self._about["registration_endpoint"], "application/json"
        response = self._http.post(endpoint, {"Content-Type": as_json}, json.dumps(wishes))
        client = json_object(response)
        if response.status >= 300 or not isinstance(client.get("client_id"), str):
            raise FetchError(f"{self.name} would not register ldtui: {_reason(response, [])}")
        is_public = client.get("token_endpoint_auth_method") == "none"
        secret = "" if is_public else str(client.get("client_secret") or "")
        question = {
            "response_type": "code",
            "client_id": client["client_id"],
            "redirect_uri": REDIRECT,
            "scope": _SCOPE,
            # Without this, no refresh token is given.
            "prompt": "consent",
            "state": self._state,
            "nonce": self._nonce,
            "code_challenge": digest(self._verifier),
            "code_challenge_method": "S256",
        }
        url = safe_url(self._about["authorization_endpoint"])
        url += ("&" if "?" in url else "?") + urlencode(question, quote_via=quote)
        return self._unsigned(client["client_id"], secret), url

    def code_in(self, pasted: str) -> str:
        """Raises ValueError for text that is not this sign-in's redirect, so it can be retried."""
        # A terminal may wrap the paste in its own marks, and a person in quotes.
        text = re.sub(r"\x1b\[20[01]~|[\s\"'<>]", "", pasted)
        answer = dict(parse_qsl(text.partition("#")[0].rpartition("?")[2]))
        if not answer.keys() & {"code", "error"}:
            raise ValueError(f"that holds no code; the address begins with {REDIRECT}?")
        if answer.get("state") != self._state:
            raise ValueError("that address is cut short, or belongs to another sign-in")
        if answer.get("iss", None if self._names_itself else self.name) != self.name:
            raise ValueError(f"that address is cut short, or does not come from {self.name}")
        if "error" in answer:
            said = answer.get("error_description") or answer["error"]
            raise FetchError(f"{self.name} refused: {said[:200]}")
        return answer["code"]

    def redeem(self, login: Login, code: str) -> Login:
        grant = {"code": code, "code_verifier": self._verifier, "redirect_uri": REDIRECT}
        login, reply = _tokens(login, self._http, {"grant_type": "authorization_code", **grant})
        if claims := claims_of(reply.get("id_token")):
            audience = claims.get("aud")
            if (
                claims.get("iss") != self.name
                or login.client_id not in (audience if isinstance(audience, list) else [audience])
                or claims.get("nonce", self._nonce) != self._nonce
            ):
                raise FetchError(f"{self.name} gave an identity that is not for this sign-in")
        return replace(login, webid=_webid(claims) or _webid(claims_of(login.access_token)))

    def _unsigned(self, client_id: str, client_secret: str) -> Login:
        return Login(
            self.name,
            safe_url(self._about["token_endpoint"]),
            client_id,
            new_key(),
            client_secret=client_secret,
            revocation_endpoint=self._about.get("revocation_endpoint", ""),
        )


def renewed(login: Login, options: NetOptions) -> Login:
    if login.is_client:
        grant = {"grant_type": "client_credentials", "scope": "webid"}
    elif login.refresh_token:
        grant = {"grant_type": "refresh_token", "refresh_token": login.refresh_token}
    else:
        raise DeniedError(f"{login.issuer} gave no token to renew it with")
    return _tokens(login, BlockingClient(options, login.issuer), grant)[0]


def revoke(login: Login, options: NetOptions) -> None:
    if login.revocation_endpoint and login.refresh_token:
        form = {"token": login.refresh_token, "token_type_hint": "refresh_token"}
        response = _post(
            login, BlockingClient(options, login.issuer), login.revocation_endpoint, form
        )
        if response.status >= 300:
            raise FetchError(_reason(response, secrets_of(login)))


def secrets_of(login: Login) -> list[str]:
    return [login.access_token, login.refresh_token, login.client_secret, _client_basic(login)]


def _tokens(
    login: Login, http: BlockingClient, grant: dict[str, str]
) -> tuple[Login, dict[str, Any]]:
    response = _post(login, http, login.token_endpoint, grant)
    reply = json_object(response)
    token = reply.get("access_token")
    if response.status != 200 or not isinstance(token, str) or not _TOKEN.fullmatch(token):
        reason = _reason(response, [*secrets_of(login), grant.get("code", "")])
        kind = DeniedError if response.status in (400, 401, 403) else FetchError
        raise kind(f"{login.issuer} gave no token: {reason}")
    stated = str(reply.get("expires_in"))
    lifetime = float(stated) if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", stated) else _USUAL_LIFETIME
    return replace(
        login,
        access_token=token,
        refresh_token=str(reply.get("refresh_token") or login.refresh_token),
        renew_at=time.time() + lifetime - min(_LONGEST_MARGIN, lifetime / 4),
    ), reply


def _post(login: Login, http: BlockingClient, endpoint: str, form: dict[str, str]) -> Response:
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    if login.client_secret:
        headers["Authorization"] = f"Basic {_client_basic(login)}"
    else:
        form = {**form, "client_id": login.client_id}
    prover, url = Prover(login.key), safe_url(endpoint)
    for _ in range(2):
        response = http.post(url, {**headers, "DPoP": prover.proof("POST", url)}, urlencode(form))
        if not prover.heed(response):
            break
    return response


def _client_basic(login: Login) -> str:
    user, password = (
        quote(part, safe="", errors="surrogateescape")
        for part in (login.client_id, login.client_secret)
    )
    return basic(user, password)


def _reason(response: Response, hidden: list[str]) -> str:
    reply = json_object(response)
    said = [str(reply[key]) for key in ("error", "error_description") if reply.get(key)]
    return scrubbed(": ".join(said), hidden)[:200] or f"HTTP {response.status}"


def _webid(claims: dict[str, Any]) -> str:
    names = (claims.get("webid"), claims.get("sub"))
    return next((n for n in names if isinstance(n, str) and n.startswith(("http:", "https:"))), "")
