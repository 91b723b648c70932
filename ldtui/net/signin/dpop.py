"""Proofs that a token is used by the holder of the key that it was issued to (RFC 9449)."""

import json
import secrets
import time
from base64 import urlsafe_b64encode
from hashlib import sha256
from typing import Any

from joserfc import jws, jwt
from joserfc.errors import JoseError
from joserfc.jwk import ECKey

from ldtui.net.messages import RefusedError, Response
from ldtui.net.urls import origin_of

_ALGORITHM = "ES256"


def new_key() -> dict[str, str]:
    return {name: str(part) for name, part in ECKey.generate_key().as_dict(private=True).items()}


def digest(text: str) -> str:
    return urlsafe_b64encode(sha256(text.encode()).digest()).rstrip(b"=").decode()


def claims_of(token: object) -> dict[str, Any]:
    """The signature is not checked, so the token must have come straight from its issuer."""
    try:
        claims = json.loads(jws.extract_compact(str(token).encode()).payload)
    except (JoseError, ValueError):
        return {}
    return claims if isinstance(claims, dict) else {}


class Prover:
    def __init__(self, key: dict[str, str]) -> None:
        try:
            self._key = ECKey.import_key(dict(key))
        except (JoseError, ValueError, KeyError):
            raise RefusedError("the login's key is damaged; run `ldtui login` again") from None
        self._header = {
            "typ": "dpop+jwt",
            "alg": _ALGORITHM,
            "jwk": self._key.as_dict(private=False),
        }
        self._nonces: dict[str, str] = {}

    def proof(self, method: str, url: str, token: str = "") -> str:
        """A proof is good for one request."""
        claims = {
            "jti": secrets.token_urlsafe(16),
            "htm": method,
            "htu": url.partition("?")[0],
            "iat": int(time.time()),
            "ath": token and digest(token),
            "nonce": self._nonces.get(origin_of(url)),
        }
        given = {name: value for name, value in claims.items() if value}
        return jwt.encode(self._header, given, self._key, [_ALGORITHM])

    def heed(self, response: Response) -> bool:
        """Notes the server's latest nonce. True if it refused the request for want of it."""
        if not (nonce := response.headers.get("dpop-nonce")):
            return False
        self._nonces[origin_of(response.url)] = nonce
        said = response.headers.get("www-authenticate", "").encode() + response.body[:4096]
        return response.status in (400, 401) and b"use_dpop_nonce" in said
