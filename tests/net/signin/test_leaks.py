"""Secrets and names stay where the user meant them to go."""

import pytest

from ldtui import LdtuiError
from ldtui.cli.options import open_session
from ldtui.guide.budget import RequestBudget
from ldtui.guide.find import thing_named
from ldtui.net.guard import is_private
from ldtui.net.messages import Response
from ldtui.net.signin.secrecy import scrubbed_response
from ldtui.query.userinfo import split_userinfo
from ldtui.user.config import make_setup
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, Publisher, reply, turtle
from testbed.running import search

TOKEN = "made-up/t0ken+value"
IN_A_URL = "made-up%2ft0ken%2Bvalue"


@pytest.mark.parametrize("place", ["header", "body"])
async def test_a_token_in_a_link_to_the_next_page_goes_no_further(site, monkeypatch, place):
    monkeypatch.setenv("TOKEN", TOKEN)
    with Publisher() as other:
        url = f"{other.url}more?access_token={IN_A_URL}&page=2"
        other.pages["/more"] = reply(status=403)
        site.pages["/a"] = turtle("<a> :p <b> .", Link=f'<{url}>; rel="next"')
        if place == "body":
            site.pages["/a"] = turtle(
                f"<a> :p <b> ; <http://www.w3.org/ns/hydra/core#next> <{url}>."
            )
        credentials = {site.url: {"bearer_env": "TOKEN"}}
        outcome = await search(site.query("<a> :p"), credentials=credentials)
    assert (outcome.names, other.hits) == (["b"], ["/more?page=2"])
    assert "t0ken" not in repr(outcome.summary)


@pytest.mark.parametrize(
    ("secret", "sent", "kept"),
    [
        (TOKEN, f"<http://h/?page=2&t={TOKEN}>", "<http://h/?page=2>"),
        (TOKEN, f"<http://h/{IN_A_URL}/2>", "<http://h/***/2>"),
        (TOKEN, f'"/a?b=1&amp;key={IN_A_URL}&amp;c=2"', '"/a?b=1&amp;c=2"'),
        (
            "2024",
            '<http://h/2024?year=2024&password=2024> "2024"',
            '<http://h/2024?year=2024> "2024"',
        ),
    ],
)
def test_only_urls_are_changed_in_data(secret, sent, kept):
    assert scrubbed_response(Response("", 200, {}, sent.encode()), [secret]).body == kept.encode()


@pytest.mark.parametrize("password", ["a/SECRET", "a?SECRET", "SECRET#a", "12/SECRET", "/SECRET"])
@pytest.mark.parametrize("scheme", ["http://", "htp://", ""])
def test_a_password_that_breaks_its_url_is_not_repeated(scheme, password):
    url = f"{scheme}ann:{password}@host/"
    for given, config in [({"tpfs": {"": url}}, {}), ({}, {"publishers": {"dblp": {"tpf": url}}})]:
        with pytest.raises(LdtuiError, match="write / ") as caught:
            make_setup(given, config)
        assert "SECRET" not in str(caught.value)


@pytest.mark.parametrize("password", ["my SECRET words", 'a"SECRET', "<SECRET>"])
async def test_a_password_may_have_spaces_and_quotes(site, password):
    url = site.url.replace("//", f"//ann:{password}@")
    outcome = await search(site.query("<a> :p"), endpoints={"": url})
    assert "SECRET" not in repr(outcome.summary)
    assert site.log[0].headers["Authorization"].startswith("Basic ")


def test_userinfo_leaves_a_query_only_where_it_is_a_credential():
    data = '"https://git@h/" <https://archive.example/http://x@h/>'
    text = f"<https://a:b@h/> https://c:d@h/ {data} # https://e:f@h/"
    plain = f"<https://h/> https://h/ {data} # https://h/"
    assert split_userinfo(text) == (plain, ["https://a:b@h/", "https://c:d@h/"])


@pytest.mark.parametrize(
    "address",
    ["64:ff9b:1::a00:1", "64:ff9b:1:a00:0:100::", "::ffff:0:a00:1", "2600::5efe:a00:1", "5f00::1"],
)
def test_ipv6_forms_that_carry_a_private_address(address):
    assert is_private(address)
    assert not any(map(is_private, ["::ffff:0:808:808", "64:ff9b::808:808", "2600::5efe:808:808"]))


@pytest.mark.parametrize("host", ["loopback", "intranet"])
async def test_a_name_beside_ones_own_iri_goes_to_no_publisher(site, host):
    own = site.url if host == "loopback" else "https://data.corp.example/"
    session, budget = open_session({"no_cache": True}), RequestBudget()
    with pytest.raises(LdtuiError, match="no words go to a publisher"):
        await thing_named(session, "a name", budget, [f"<{own}a>", "a name"])
    asked = (await session.source_for(())).hosts
    await session.close()
    assert [f"{each.origin}/" for each in asked] == [site.url] * (host == "loopback")


@pytest.mark.parametrize("naming", ["VALUES ?e { <%s> }", "BIND(<%s> AS ?f) BIND(?f AS ?e)", ""])
async def test_a_service_that_the_query_names_is_trusted_and_one_from_data_is_not(
    site, tmp_path, naming
):
    url, data = f"{site.url}sparql", tmp_path / "data.ttl"
    site.pages["/sparql"] = Endpoint("<a> :p <b> .")
    data.write_text(f"<x:s> <x:at> <{url}> .")
    where = naming % url if naming else "<x:s> <x:at> ?e"
    text = f"{PREFIX} SELECT ?o {{ {where} SERVICE ?e {{ <{BASE}a> :p ?o }} }}"
    outcome = await search(text, data=data)
    assert (len(outcome.answers), outcome.summary.complete) == (bool(naming),) * 2
