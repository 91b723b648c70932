import asyncio
import json
import re
import stat

import pytest

from ldtui import LdtuiError, Search
from ldtui.cli import login, logout
from ldtui.net.signin import keyring
from ldtui.net.signin.keyring import signed_in
from ldtui.user.config import make_setup
from ldtui.user.folders import cache_folder, logins_file
from testbed.publisher import redirect, reply, turtle
from testbed.running import search
from testbed.solid import CLIENT_ID, CLIENT_SECRET, Pod

STORAGE = "<http://www.w3.org/ns/pim/space#storage>"


@pytest.fixture
def pod(site):
    pod = Pod(site)
    for n in range(3):
        site.pages[f"/n{n}"] = pod.private(turtle(f"<n{n}> :p <n{n + 1}> ."))
    return pod


@pytest.fixture
def run(pod, capsys, monkeypatch):
    """Runs a command. Each paste is a function of the URL that it printed."""

    async def run(module, *arguments, pastes=(pod.approve,)):
        shown, left = [], list(pastes)

        def line():
            shown.extend(capsys.readouterr())
            return left.pop(0)(re.search(r"http\S+\?\S+", "".join(shown))[0]) if left else ""

        monkeypatch.setattr(login, "_line", line)
        await asyncio.to_thread(module.command.main, arguments, standalone_mode=False)
        text = "".join([*shown, *capsys.readouterr()])
        assert not [secret for secret in pod.secrets if secret in text]
        return text

    return run


def carried(site):
    return [hit.path for hit in site.log if {"Authorization", "DPoP"} & hit.headers.keys()]


@pytest.mark.parametrize("name", ["ann/card#me", "ann/card", ""])
async def test_signing_in_and_out(site, pod, run, name):
    query = site.query("<n0> :p{3}")
    assert "`ldtui login WEBID`" in (await search(query)).reasons[0]
    assert f"Signed in as {pod.webid}" in await run(login, site.url + name)
    assert signed_in(make_setup({}, {}).web.net) == [pod.webid]
    assert stat.S_IMODE(logins_file().stat().st_mode) == 0o600
    assert json.loads(logins_file().read_text())["version"] == 1
    outcome = await search(query)
    assert (outcome.names, outcome.summary.requests) == (["n3"], 3)
    assert pod.webid in await run(login)
    await run(logout)
    assert (logins_file().exists(), pod.refresh, (await search(query)).names) == (False, {}, [])


@pytest.mark.parametrize(
    "changes", [{"state": "other"}, {"iss": "https://other.example/"}, {"iss": ""}, {"code": ""}]
)
async def test_a_wrong_paste_is_refused_and_can_be_repeated(pod, run, changes):
    pastes = [lambda url: pod.approve(url, **changes)]
    with pytest.raises(LdtuiError, match="not signed in"):
        await run(login, pod.webid, pastes=pastes)
    assert (pod.grants, logins_file().exists()) == ([], False)
    await run(login, pod.webid, pastes=[*pastes, lambda url: f" '{pod.approve(url)}'\r\n"])
    assert pod.grants == ["authorization_code"]


async def test_what_cannot_be_signed_in_to(site, pod, run):
    async def refused(reason, *arguments, **how):
        with pytest.raises(LdtuiError, match=reason):
            await run(login, *arguments, **how)

    await refused("plain http", "http://pod.example/")
    await refused("plain http", pod.webid, "--allow", "http://pod.example/")
    await refused("no OpenID configuration.*HTTP 404", f"{site.url}nothing")
    await refused("nobody is signed in", "--allow", "https://pod.example/")
    await refused("refused: no", pod.webid, pastes=[lambda url: pod.approve(url, error="no")])
    site.pages["/ann/card"] = turtle("<#me> <http://www.w3.org/ns/solid/terms#oidcIssuer> <x:y> .")
    await refused("does not name .* as its issuer", site.url)
    pod.about["token_endpoint"] = "http://pod.example/token"
    await refused("plain http", site.url)
    assert not logins_file().exists()


async def test_client_credentials(site, pod, run, monkeypatch):
    monkeypatch.setenv("LDTUI_CLIENT_SECRET", "wrong")
    with pytest.raises(LdtuiError, match="gave no token: invalid_grant"):
        await run(login, site.url, "--client-id", CLIENT_ID)
    monkeypatch.setenv("LDTUI_CLIENT_SECRET", CLIENT_SECRET)
    table = {"issuer": site.url, "client_id": CLIENT_ID, "client_secret_env": "LDTUI_CLIENT_SECRET"}
    assert (await search(site.query("<n0> :p{3}"), credentials={site.url: table})).names == ["n3"]
    assert (len(pod.grants), logins_file().exists()) == (1, False)
    pod.lifetime = 0
    assert pod.webid in await run(login, site.url, "--client-id", CLIENT_ID)
    monkeypatch.delenv("LDTUI_CLIENT_SECRET")
    assert (await search(site.query("<n0> :p"))).names == ["n1"]
    assert pod.grants == ["client_credentials"] * 3


async def test_nonces_redirects_and_retries_each_get_a_new_proof(site, pod, run):
    async def new_nonce(request):
        pod.nonce += "x"
        return await redirect("/n0?x=1")(request)

    pod.nonce = "first"
    await run(login, pod.webid)
    site.pages["/old"] = pod.private(new_nonce)
    site.pages["/n0"] = pod.private(turtle("<old> :p <n1> ."))
    outcome = await search(site.query("<old> :p/:p"))
    assert (outcome.names, outcome.reasons, outcome.summary.requests) == (["n2"], [], 5)


async def test_tokens_are_renewed_once_for_all_who_wait(site, pod, run):
    await run(login, pod.webid)
    members = [f"m{n}" for n in range(8)]

    async def revoke_all(request):
        pod.access.clear()
        return await turtle("".join(f"<n0> :p <{name}> ." for name in members))(request)

    site.pages |= {f"/{name}": pod.private(turtle(f"<{name}> :p 1 .")) for name in members}
    site.pages["/n0"] = pod.private(revoke_all)
    outcome = await search(site.query("<n0> :p/:p"))
    assert (outcome.names, outcome.reasons, pod.grants[1:]) == (["1"], [], ["refresh_token"])


async def test_two_searches_share_a_refresh_token_that_works_once(site, pod, run):
    pod.lifetime = 0
    await run(login, pod.webid)
    pod.lifetime = 3600
    both = await asyncio.gather(*(search(site.query("<n0> :p{3}")) for _ in range(2)))
    assert ([each.names for each in both], pod.grants[1:]) == ([["n3"]] * 2, ["refresh_token"])


async def test_documents_that_refuse_everyone_do_not_each_cost_a_token(site, pod, run):
    await run(login, pod.webid)
    site.pages |= {"/s": turtle("<s> :p <a>, <b>, <c> .")}
    site.pages |= {f"/{name}": reply(status=401) for name in "abc"}
    outcome = await search(site.query("<s> :p/:p"), parallel=1)
    assert (len(outcome.reasons), len(pod.grants), outcome.summary.requests) == (3, 2, 5)


async def test_a_login_that_has_ended_leaves_what_is_public(site, pod, run):
    pod.lifetime = 0
    await run(login, pod.webid)
    pod.refresh.clear()
    site.pages["/s"] = turtle("<s> :p <n0> .")
    outcome = await search(site.query("<s> :p+"))
    assert (outcome.names, site.hits.count("/token")) == (["n0"], 2)
    assert f"`ldtui login {pod.webid}`" in outcome.reasons[0]
    assert "has ended" in outcome.notices[0]
    assert not [secret for secret in pod.secrets if secret in repr(outcome)]


async def test_a_login_with_no_refresh_token_says_so_and_outlives_a_401(site, pod, run):
    pod.remembers = False
    assert "cannot be renewed" in await run(login, pod.webid)
    site.pages |= {"/s": turtle("<s> :p <a> . <s> :q <b> ."), "/a": reply(status=401)}
    site.pages["/b"] = turtle("<b> :p <n0> .")
    assert "n1" in (await search(site.query("<s> (:p|:q)+"), parallel=1)).names


async def test_a_login_stays_at_home_until_it_is_allowed_out(site, other_site, pod, run):
    await run(login, pod.webid)
    site.pages["/n0"] = pod.private(turtle(f"<n0> :p <{other_site.url}a>, <away> ."))
    site.pages["/away"] = pod.private(redirect(f"{other_site.url}b"))
    other_site.pages = {path: pod.private(turtle("<a> :p 1 .")) for path in ("/a", "/b")}
    outcome = await search(site.query("<n0> :p/:p"))
    assert (sorted(other_site.hits), carried(other_site)) == (["/a", "/b"], [])
    assert f"`ldtui login --allow {other_site.url[:-1]}`" in outcome.reasons[0]
    await run(login, "--allow", f"{other_site.url}a")
    assert (await search(site.query("<n0> :p/:p"))).names == ["1"]
    assert carried(other_site) == ["/a"]
    assert "/robots.txt" not in carried(site)


async def test_where_the_storage_is(site, other_site, pod, run):
    pod.profile(f"<#me> {STORAGE} <{other_site.url}ann/>, <http://plain.example/> .")
    assert f"sent to {other_site.url}. " in await run(login, pod.webid)
    await run(logout, pod.webid)
    pod.webid = f"{other_site.url}ann/card#me"
    pod.profile("")
    other_site.pages["/ann/card"] = site.pages["/ann/card"]
    assert "no storage was found" in await run(login, pod.webid)
    other_site.pages["/ann/"] = reply(status=401, Link=f'{STORAGE.replace("#s", "#S")}; rel="type"')
    assert f"sent to {other_site.url}. " in await run(login, pod.webid)


async def test_an_open_session_follows_a_logout(site, pod, run, monkeypatch):
    monkeypatch.setattr(keyring, "_LOOK_EVERY", 0)
    await run(login, pod.webid)
    async with Search(site.query("<n0> :p+"), max_requests=1) as running:
        assert len([answer async for answer in running]) == 1
        await run(logout)
        running.update(max_requests=0)
        assert [answer async for answer in running] == []
    assert [path for path in carried(site) if path.startswith("/n")] == ["/n0"]


async def test_private_data_is_cached_only_on_request_and_only_for_its_owner(site, pod, run):
    await run(login, pod.webid)
    site.pages["/n0"] = pod.private(turtle('<n0> :p "confidential" .', Cache_Control="max-age=99"))
    query = site.query("<n0> :p")
    await search(query, cache=True)
    assert not any(b"confidential" in file.read_bytes() for file in cache_folder().iterdir())
    assert "--keep-private" in (await search(query, offline=True)).reasons[0]
    await search(query, cache=True, keep_private=True)
    assert (await search(query, offline=True, keep_private=True)).names == ["confidential"]
    await run(logout)
    assert (await search(query, cache=True, keep_private=True)).names == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"version": 2}', "a later ldtui"),
        ('{"version": 1, "logins": [{"issuer": 1}]}', "damaged"),
        ("\0", "damaged"),
    ],
)
async def test_a_file_that_cannot_be_used(site, pod, run, text, said):
    logins_file().parent.mkdir(parents=True)
    logins_file().write_text(text)
    outcome = await search(f"<{pod.webid}> <http://www.w3.org/ns/solid/terms#oidcIssuer>")
    assert (len(outcome.answers), said in outcome.notices[0]) == (1, True)
    with pytest.raises(LdtuiError, match=said):
        await run(login, pod.webid)
    assert logins_file().read_text() == text
    await run(logout)
    assert not logins_file().exists()
