"""A small Solid server with its own issuer, strict about proofs, on a scripted publisher."""

import base64
import hashlib
import json
import secrets
import time
from urllib.parse import parse_qsl, unquote, urlencode

from joserfc import jws, jwt
from joserfc.jwk import ECKey

from testbed.publisher import reply, turtle

CLIENT_ID, CLIENT_SECRET = "script:1", "made-up secret/of+the client"


def digest(text):
    return base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).rstrip(b"=").decode()


def as_json(body, status=200, **headers):
    return reply(json.dumps(body), "application/json", status, **headers)


class Pod:
    """Ann's. Codes and refresh tokens work once, and only with the key that they were given to."""

    def __init__(self, site):
        self.site, self.url = site, site.url
        self.webid = f"{site.url}ann/card#me"
        self.lifetime = 3600
        self.remembers = True
        self.nonce = None
        self.grants = []
        self.secrets = [CLIENT_SECRET]
        self.access, self.refresh, self._codes = {}, {}, {}
        self._proofs = set()
        self._key = ECKey.generate_key()
        self.about = {
            "issuer": site.url,
            "authorization_response_iss_parameter_supported": True,
            **{
                f"{name}_endpoint": f"{site.url}{name}"
                for name in ("authorization", "registration", "token", "revocation")
            },
        }
        site.pages |= {
            "/.well-known/openid-configuration": lambda request: as_json(self.about)(request),
            "/registration": as_json({"client_id": "app"}, 201),
            "/token": self._token,
            "/revocation": self._revoke,
        }
        self.profile("")

    def profile(self, more):
        issuer = f"<#me> <http://www.w3.org/ns/solid/terms#oidcIssuer> <{self.url}> ."
        self.site.pages["/ann/card"] = turtle(issuer + more)

    def private(self, page):
        async def guarded(request):
            scheme, _, token = request.headers.get("Authorization", "").partition(" ")
            challenge = "Bearer"
            if scheme == "DPoP":
                key, claims = self._check_proof(request)
                assert claims["ath"] == digest(token)
                if claims.get("nonce") != self.nonce:
                    challenge = 'DPoP error="use_dpop_nonce"'
                elif self.access.get(token) == key:
                    return await page(request)
                else:
                    challenge = 'DPoP error="invalid_token"'
            return await reply(status=401, WWW_Authenticate=challenge, **self._nonce())(request)

        return guarded

    def approve(self, url, **changes):
        """The browser's part: the address at which it ends."""
        asked = dict(parse_qsl(url.partition("?")[2]))
        assert (asked["code_challenge_method"], asked["prompt"]) == ("S256", "consent")
        code = self._secret()
        self._codes[code] = asked
        answer = {"code": code, "state": asked["state"], "iss": self.url, **changes}
        return f"{asked['redirect_uri']}?{urlencode(answer)}"

    def _secret(self):
        self.secrets.append(secrets.token_urlsafe(24))
        return self.secrets[-1]

    def _nonce(self):
        return {"DPoP_Nonce": self.nonce} if self.nonce else {}

    def _check_proof(self, request):
        proof = request.headers["DPoP"]
        header = jws.extract_compact(proof.encode()).protected
        assert header["typ"] == "dpop+jwt" and "d" not in header["jwk"]
        key = ECKey.import_key(header["jwk"])
        claims = jwt.decode(proof, key, ["ES256"]).claims
        assert (claims["htm"], claims["htu"]) == (request.method, str(request.url.with_query(None)))
        assert abs(claims["iat"] - time.time()) < 60 and claims["jti"] not in self._proofs
        self._proofs.add(claims["jti"])
        return key.thumbprint(), claims

    async def _token(self, request):
        key, proof = self._check_proof(request)
        if proof.get("nonce") != self.nonce:
            return await as_json({"error": "use_dpop_nonce"}, 400, **self._nonce())(request)
        form = await request.post()
        identity = {"iss": self.url, "aud": "app", "webid": self.webid}
        if form["grant_type"] == "authorization_code":
            asked = self._codes.pop(form["code"], {})
            granted = asked.get("code_challenge") == digest(form["code_verifier"])
            identity["nonce"] = asked.get("nonce")
        elif form["grant_type"] == "refresh_token":
            granted = self.refresh.pop(form["refresh_token"], None) == key
        else:
            pair = base64.b64decode(request.headers["Authorization"].split()[1]).decode()
            granted = [*map(unquote, pair.split(":"))] == [CLIENT_ID, CLIENT_SECRET]
        if not granted:
            refusal = {"error": "invalid_grant", "error_description": str(dict(form))}
            return await as_json(refusal, 400)(request)
        self.grants.append(form["grant_type"])
        token = jwt.encode({"alg": "ES256"}, {**identity, "jti": self._secret()}, self._key)
        self.secrets.append(token)
        self.access[token] = key
        tokens = {"access_token": token, "token_type": "DPoP", "expires_in": self.lifetime}
        if form["grant_type"] != "client_credentials":
            tokens["id_token"] = jwt.encode({"alg": "ES256"}, identity, self._key)
        if form["grant_type"] != "client_credentials" and self.remembers:
            tokens["refresh_token"] = self._secret()
            self.refresh[tokens["refresh_token"]] = key
        return await as_json(tokens)(request)

    async def _revoke(self, request):
        self.refresh.pop((await request.post())["token"])
        return await reply()(request)
