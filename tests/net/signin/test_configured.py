from base64 import b64encode
from pathlib import Path

import pytest

from ldtui import LdtuiError
from ldtui.net.signin.reach import is_safe, is_under
from ldtui.user import history
from ldtui.user.config import read_config
from testbed.publisher import raw, redirect, reply, turtle
from testbed.running import ldtui, search

SECRET = "made-up-s3cret"
BASIC = b64encode(f"ann:{SECRET}".encode()).decode()
BEARER = {"bearer_env": "SECRET"}
KINDS = [
    (BEARER, f"Bearer {SECRET}"),
    ({"user": "ann", "password_env": "SECRET"}, f"Basic {BASIC}"),
]


@pytest.fixture(autouse=True)
def secret(monkeypatch):
    monkeypatch.setenv("SECRET", f"{SECRET}\n")


def sent(site):
    return {hit.path: hit.headers.get("Authorization") for hit in site.log}


@pytest.mark.parametrize(("table", "header"), KINDS)
async def test_a_credential_stays_under_its_prefix(site, other_site, table, header):
    links = f"</in/b>, </in/away>, </in/out>, </inn>, </in/%2E%2E/x>, <{other_site.url}in/c>"
    site.pages = {
        "/in/a": turtle(f"<a> :p {links} ."),
        "/in/away": redirect(f"{other_site.url}in/d", 307),
        "/in/out": redirect("/out"),
    }
    await search(site.query("<in/a> :p/:p"), credentials={f"{site.url}in": table})
    assert sent(site) == {
        **dict.fromkeys(["/in/a", "/in/b", "/in/away", "/in/out"], header),
        **dict.fromkeys(["/robots.txt", "/inn", "/out", "/in/%2E%2E/x"]),
    }
    assert sent(other_site) == dict.fromkeys(["/robots.txt", "/in/c", "/in/d"])


@pytest.mark.parametrize(
    ("url", "prefix", "under"),
    [
        ("https://h.example/q?query=../x", "https://h.example/q", True),
        ("https://h.example/a/../b", "https://h.example/", True),
        ("https://h.example/a/..%2Fb", "https://h.example/a/", False),
        ("https://h.example/a/..;/b", "https://h.example/a/", False),
        ("https://h.example.org/", "https://h.example/", False),
    ],
)
def test_prefixes(url, prefix, under):
    assert is_under(url, prefix) == under


def test_plain_http_is_safe_on_loopback_alone():
    hosts = ["localhost", "127.0.0.2:8", "[::1]", "localhost.example", "10.0.0.1", "127.example"]
    assert [is_safe(f"http://{host}/") for host in hosts] == [True] * 3 + [False] * 3


async def test_neither_a_mirror_nor_a_proxy_sees_it(site, other_site, monkeypatch):
    far, plain = "https://far.example/", "http://plain.example/"
    how = {"credentials": dict.fromkeys([far, plain, site.url], BEARER), "allow_private": True}
    await search(f"<{far}a> <x:p>", mirrors={far: other_site.url}, **how)
    monkeypatch.setenv("http_proxy", other_site.url)
    outcome = await search(f"<{plain}b> <x:p>", **how)
    assert "not sent, since that is plain http" in outcome.notices[0]
    await search(site.query("<c> :p"), **how)
    assert (sent(other_site)["/a"], sent(other_site)[f"{plain}b"]) == (None, None)
    assert (any(sent(other_site).values()), sent(site)["/c"]) == (False, f"Bearer {SECRET}")


@pytest.mark.parametrize("table", [kind[0] for kind in KINDS])
@pytest.mark.parametrize(
    "echo",
    [
        lambda said: reply(f"cannot use {said} or {SECRET}", "text/plain", 400),
        lambda said: redirect(f"/gone?t={said.split()[1]}"),
        lambda said: raw(f"{said}\r\n\r\n".encode()),
    ],
)
async def test_a_server_that_repeats_the_secret(site, table, echo):
    site.pages["/q"] = lambda request: echo(request.headers["Authorization"])(request)
    how = {"credentials": {f"{site.url}q": table}, "endpoints": {site.url: f"{site.url}q"}}
    outcome = await search(site.query("<a> :p"), via="endpoint", **how)
    assert outcome.reasons
    shown = repr(outcome) + repr(site.hits)
    assert SECRET not in shown and BASIC not in shown


@pytest.mark.parametrize(("value", "said"), [("", "is not set"), ("a\nX: b", "no token has")])
async def test_a_variable_that_cannot_be_used(site, monkeypatch, value, said):
    monkeypatch.setenv("SECRET", value)
    [reason] = (await search(site.query("<a> :p"), credentials={site.url: BEARER})).reasons
    assert ("$SECRET" in reason, said in reason, site.hits) == (True, True, [])


@pytest.mark.parametrize(
    ("page", "signed", "said"),
    [
        (reply(status=401, WWW_Authenticate="Basic realm=x"), False, "user and password_env under"),
        (reply(status=401), True, "check the token in $SECRET"),
        (reply(status=403), True, "$SECRET has no access"),
    ],
)
async def test_a_refusal_says_what_to_do(site, page, signed, said):
    site.pages["/a"] = page
    outcome = await search(site.query("<a> :p"), credentials={site.url: BEARER} if signed else {})
    assert (said in outcome.reasons[0], site.hits) == (True, ["/a"])


@pytest.mark.parametrize(
    "lines",
    [f'bearer = "{SECRET}"', f'bearer_env = "{SECRET}"', 'user = "ann"', "bearer_env = 1", ""],
)
def test_a_bad_table_is_named_and_its_values_are_not(lines):
    Path("c.toml").write_text(f'[credentials."https://h.example/"]\n{lines}')
    with pytest.raises(LdtuiError, match=r'c\.toml: .*\[credentials\."https://h') as caught:
        read_config(Path("c.toml"))
    assert SECRET not in str(caught.value)


@pytest.mark.parametrize("option", ["endpoints", "tpfs", "mirrors"])
async def test_a_password_in_a_servers_url_is_used_and_never_shown(site, option):
    typed = site.url.replace("//", f"//ann:{SECRET}@")
    outcome = await search(
        "<http://d.example/a> <x:p>",
        via="documents" if option == "mirrors" else "endpoint",
        **{option: {"http://d.example/": typed}},
    )
    assert outcome.reasons and SECRET not in repr(outcome)
    assert site.log[-1].headers["Authorization"] == f"Basic {BASIC}"


def test_a_password_in_a_query_is_used_and_never_shown(site, other_site):
    link = other_site.url.replace("//", "//bo:theirs@")
    site.pages["/a"] = turtle(f"<a> :p <b>, <{link}> .")
    query = f"<{site.url.replace('//', f'//ann:{SECRET}@')}a> <http://v.example/p>+"
    done = ldtui("run", query, "--format", "jsonl", "--stats", "summary.json")
    history.remember(Path("history"), query)
    kept = [Path(name).read_text() for name in ("summary.json", "history")]
    assert SECRET not in "".join(
        [done.stdout, done.stderr, *kept, ldtui("run", f"{query}(").stderr]
    )
    assert (sent(site)["/b"], sent(other_site)["/"]) == (f"Basic {BASIC}", None)
