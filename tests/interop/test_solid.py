"""Signing in to Community Solid Server, through the installed command."""

import asyncio
import json
import re
import subprocess
import time
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import (
    HTTPCookieProcessor,
    HTTPRedirectHandler,
    ProxyHandler,
    Request,
    build_opener,
)

import pytest

from ldtui import Search
from ldtui.net.signin.dpop import Prover
from ldtui.net.signin.issuer import REDIRECT, DeniedError, Issuer, renewed
from ldtui.net.signin.store import Store
from ldtui.user.config import make_setup
from ldtui.user.folders import cache_folder, logins_file
from testbed.oxigraph import free_port, installed
from testbed.running import ldtui, search
from tests.interop.conftest import running

pytestmark = pytest.mark.interop

MODULES = Path(__file__).parents[2].resolve() / ".interop/solid/node_modules"
TOKEN_SECONDS = 4
PRELOAD = """
const modules = %s;
// The server has no setting for the address that it binds.
const { Server } = require("net"), listen = Server.prototype.listen;
Server.prototype.listen = function (port, ...rest) {
  return listen.call(this, port, "127.0.0.1", ...rest.filter(each => typeof each == "function"));
};
// It would load ldf-server's components too, from the folder above, and those clash with its own.
const { ModuleStateBuilder: Finder } = require(`${modules}/componentsjs`);
const folders = Finder.prototype.buildNodeModuleImportPaths;
Finder.prototype.buildNodeModuleImportPaths = start =>
  folders(start).filter(folder => `${folder}/node_modules`.startsWith(modules));
// Its tokens are made to run out soon, so that a search outlives one.
const { IdentityProviderFactory: Factory } = require(`${modules}/@solid/community-server`);
const make = Factory.prototype.getProvider;
Factory.prototype.getProvider = function () {
  Object.assign(this.config.ttl, { AccessToken: %d });
  return make.call(this);
};
"""
PUBLIC_ACL = """@prefix acl: <http://www.w3.org/ns/auth/acl#> .
<#all> a acl:Authorization ; acl:accessTo <open> ; acl:mode acl:Read ;
    acl:agentClass <http://xmlns.com/foaf/0.1/Agent> ."""


class StopAtLdtui(HTTPRedirectHandler):
    def redirect_request(self, request, body, code, message, headers, url):
        if url.startswith(REDIRECT):
            return None
        return super().redirect_request(request, body, code, message, headers, url)


class Person:
    """A made-up account with a pod, and its browser."""

    def __init__(self, server, name):
        self.server = server
        self._browser = build_opener(
            ProxyHandler({}), HTTPCookieProcessor(CookieJar()), StopAtLdtui
        )
        self._call(self._controls()["account"]["create"], {})
        controls = self._controls()
        self._password = {"email": f"{name}@example.org", "password": "made-up"}
        self._call(controls["password"]["create"], self._password)
        made = self._call(controls["account"]["pod"], {"name": name})
        self.pod, self.webid = made["pod"], made["webId"]
        client = self._call(controls["account"]["clientCredentials"], {"webId": self.webid})
        self.client_id, self.secret = client["id"], client["secret"]

    def put(self, name, text):
        issuer = Issuer(self.server, make_setup({}, {}).web.net)
        login, url = issuer.sign_in_as_client(self.client_id, self.secret), self.pod + name
        headers = {
            "Authorization": f"DPoP {login.access_token}",
            "DPoP": Prover(login.key).proof("PUT", url, login.access_token),
            "Content-Type": "text/turtle",
        }
        self._browser.open(Request(url, text.encode(), headers, method="PUT")).close()

    def approve(self, url):
        """Returns the address at which the browser ends."""
        try:
            self._browser.open(url).close()
            for step, answer in (("webId", {"webId": self.webid}), ("consent", {"remember": True})):
                onward = self._call(self._controls()["oidc"][step], answer)["location"]
                self._browser.open(onward).close()
        except HTTPError as stop:
            return stop.headers["Location"]
        raise AssertionError("the server never sent the browser back")

    def _controls(self):
        return self._call(f"{self.server}.account/")["controls"]

    def _call(self, url, body=None):
        data = None if body is None else json.dumps(body).encode()
        headers = dict.fromkeys(
            ("Accept", "Content-Type") if data else ("Accept",), "application/json"
        )
        with self._browser.open(Request(url, data, headers)) as response:
            return json.load(response)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("solid"), free_port()
    (folder / "preload.js").write_text(PRELOAD % (json.dumps(str(MODULES)), TOKEN_SECONDS))
    url = f"http://localhost:{port}/"
    start = ["node", "--require", "./preload.js", MODULES / "@solid/community-server/bin/server.js"]
    with running([*start, "--port", str(port), "--baseUrl", url], port, folder):
        yield url


@pytest.fixture(scope="module")
def ann(server):
    """Her private notes lead to a public document in Bo's pod, and on to a private one of his."""
    ann, bo = Person(server, "ann"), Person(server, "bo")
    ann.put("notes", "<#it> <x:next> <more#it> .")
    ann.put("more", f'<#it> <x:next> <{bo.pod}open#it> ; <x:says> "confidential" .')
    bo.put("open", '<#it> <x:says> "hello" ; <x:next> <closed#it> .')
    bo.put("open.acl", PUBLIC_ACL)
    bo.put("closed", '<#it> <x:says> "his own" .')
    return ann


def sign_in_by_browser(ann):
    command = [installed("ldtui"), "login", ann.webid]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        url = next(line for line in run.stdout if re.match("http", line))
        said, _ = run.communicate(ann.approve(url.strip()), timeout=60)
    assert (run.returncode, f"Signed in as {ann.webid}" in said) == (0, True)


async def check_the_path(ann, **options):
    outcome = await search(f"<{ann.pod}notes#it> <x:next>*/<x:says>", cache=True, **options)
    assert (outcome.names, len(outcome.reasons)) == (["confidential", "hello"], 1)
    assert "HTTP 403" in outcome.reasons[0]
    assert not any(b"confidential" in file.read_bytes() for file in cache_folder().iterdir())


async def test_with_nobody_signed_in(ann):
    assert "ldtui login" in (await search(f"<{ann.pod}notes#it> <x:next>")).reasons[0]


async def test_a_pasted_redirect_a_refresh_and_a_logout(ann):
    sign_in_by_browser(ann)
    await check_the_path(ann)
    async with Search(f"<{ann.pod}notes#it> <x:next>/<x:says>", max_requests=1) as paused:
        assert [answer async for answer in paused] == []
        [before] = Store(logins_file()).read().values()
        time.sleep(TOKEN_SECONDS + 1)
        paused.update(max_requests=0)
        assert [str(answer.term) async for answer in paused] == ["confidential"]
    [after] = Store(logins_file()).read().values()
    assert after.access_token != before.access_token
    assert (ldtui("logout").stderr, logins_file().exists()) == ("", False)
    with pytest.raises(DeniedError):
        await asyncio.to_thread(renewed, after, make_setup({}, {}).web.net)


async def test_stored_client_credentials(ann):
    done = ldtui("login", ann.server, "--client-id", ann.client_id, stdin=ann.secret.encode())
    assert ann.webid in done.stdout
    await check_the_path(ann)


async def test_client_credentials_in_the_config(ann, monkeypatch):
    monkeypatch.setenv("SECRET", ann.secret)
    table = {"issuer": ann.server, "client_id": ann.client_id, "client_secret_env": "SECRET"}
    await check_the_path(ann, credentials={ann.server: table})


@pytest.fixture
def cy(server):
    """Nothing in the profile leads to the posts, which are private."""
    cy = Person(server, "cy")
    for name in ("posts/one", "posts/2024/two", "three.ttl"):
        cy.put(name, f'<#it> <x:by> <{cy.webid}> ; <x:says> "{name[-3:]}" .')
    return cy


async def test_an_inverse_step_searches_a_real_pod(server, cy):
    query = f"<{cy.webid}> ^<x:by>/<x:says>"
    outcome = await search(query)
    assert (outcome.summary.complete, "401" in outcome.reasons[0]) == (False, True)
    ldtui("login", server, "--client-id", cy.client_id, stdin=cy.secret.encode())
    for text in (query, f"<{cy.webid}> ^<x:by>[ASK {{ ?node <x:says> ?what }}]/<x:says>"):
        outcome = await search(text)
        assert (sorted(outcome.names), outcome.reasons) == (["one", "ttl", "two"], [])
        assert "searched that person's pod" in outcome.notices[0]
