import json
import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from ldtui.guide.budget import RequestBudget
from ldtui.guide.find import find, is_words, places
from ldtui.guide.welcome import example
from ldtui.serve.latency import Latency
from ldtui.serve.server import site_handler
from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import reply
from testbed.running import jsonl, ldtui, short
from tests.guide.rig import WAYS, explained, flags_for, opened
from tests.sources.fragments import test_fragments

HOSTS = ("www.wikidata.org", "lookup.dbpedia.org", "dbpedia.org", "sparql.dblp.org")
WIKIDATA, LOOKUP = "/www.wikidata.org/w/api.php", "/lookup.dbpedia.org/api/search"
DBPEDIA, DBLP = "/dbpedia.org/sparql", "/sparql.dblp.org/sparql"


def as_json(value):
    return reply(json.dumps(value), "application/json")


def rows(*pairs):
    cells = [
        {"s": {"type": "uri", "value": s}, "l": {"type": "literal", "value": label}}
        for s, label in pairs
    ]
    return as_json({"head": {"vars": ["s", "l"]}, "results": {"bindings": cells}})


@pytest.fixture
def mirrors(site):
    """Made-up replies, in the shapes that the publishers document."""
    entity = "http://www.wikidata.org/entity/"
    site.pages[WIKIDATA] = as_json(
        {
            "search": [
                {"concepturi": f"{entity}Q1", "label": "Ann Auk", "description": "a diver"},
                {"concepturi": f"{entity}Q2", "label": "Ann Auk Prize"},
            ]
        }
    )
    site.pages[LOOKUP] = as_json(
        {"docs": [{"resource": ["http://dbpedia.org/resource/A"], "label": ["<B>Ann</B> Auk"]}]}
    )
    site.pages[DBLP] = rows(("https://dblp.org/pid/1", "Ann Auk 0001"))
    site.pages[DBPEDIA] = rows(("http://dbpedia.org/resource/B", "Ann Auk"))
    return {f"https://{host}/": f"{site.url}{host}/" for host in HOSTS}


def searchable(way, site):
    flags = flags_for(way, site)
    if way == "documents":
        site.pages["/.well-known/ldtui-names"] = site_handler(site.site, Latency())
    return flags


def sent_to(site, path):
    return [parse_qs(urlsplit(hit).query) for hit in site.hits if hit.startswith(path)]


@pytest.mark.parametrize("way", WAYS)
async def test_names_match_whatever_their_case_and_accents(way, site):
    async with opened(**searchable(way, site)) as session:
        for words, expected in {
            "ann auk": ["ann"],
            "ZOE unic": ["zoe"],
            "Ünicorn": ["zoe"],
            "o'boar": ["bo"],
            "otter": ["otter", "one", "three"],
            "wei wren": ["wei1", "wei2"],
            'x" } ?s ?p ?l # \\u0022 .*': [],
        }.items():
            found = await find(session, words, RequestBudget())
            assert [short(match.term[:-1]) for match in found.matches] == expected, words
            assert found.failures == []


@pytest.mark.parametrize("way", WAYS)
async def test_descriptions_tell_namesakes_apart(way, site):
    async with opened(**searchable(way, site)) as session:
        first, second = (await find(session, "Wei Wren", RequestBudget())).matches
        otter = (await find(session, "Otter", RequestBudget())).matches[0]
    assert "On Voles" in first.description
    assert (second.description, otter.description) == ("creator of On Newts", "a swimming mammal")


@pytest.mark.parametrize(
    ("words", "notices"),
    [
        ("ann aulk", ["Did you mean Ann Auk?"]),
        ("unicron", ["Did you mean Zoë Ünicorn?"]),
        ("weiwren", ["Did you mean Wei Wren?"]),
        ("walrus", []),
    ],
)
async def test_a_misspelt_name_is_no_match_but_gets_an_offer(words, notices, site):
    async with opened(**flags_for("data", site)) as session:
        assert await find(session, words, RequestBudget()) == ([], [], notices)


async def test_nameless_neighbours_are_counted(site):
    async with opened(**flags_for("data", site, "<Fizz> <has> [], [] .")) as session:
        [match] = (await find(session, "fizz", RequestBudget())).matches
    assert match.description == "has 2 things"


@pytest.mark.parametrize("way", ["data", "endpoint"])
async def test_data_with_no_labels_is_found_by_its_iris(way, site):
    async with opened(**flags_for(way, site, "<Upper_Fizz> <in> <Fizzland> .")) as session:
        [match] = (await find(session, "upper fizz", RequestBudget())).matches
    assert match[:3] == (f"<{BASE}Upper_Fizz>", "Upper Fizz", "in Fizzland")


@pytest.mark.parametrize("way", ["data", "endpoint"])
async def test_stroked_letters_and_ligatures_match_plain_ones(way, site):
    data = '<a> <http://schema.org/name> "Søren Łæß" .'
    async with opened(**flags_for(way, site, data)) as session:
        assert len((await find(session, "soren laess", RequestBudget())).matches) == 1


async def test_a_fragment_server_matches_whole_labels(site, monkeypatch):
    labelled = [(f"{BASE}ann", "http://schema.org/name", '"Ann Auk"@en')]
    monkeypatch.setattr(test_fragments, "TRIPLES", labelled)
    page = test_fragments.fragments(site.url, trig=True, next_name="next", misses=200)
    site.pages["/start"] = site.pages["/find"] = page
    async with opened(tpfs={BASE: f"{site.url}start"}) as session:
        whole, part = [await find(session, words, RequestBudget()) for words in ("ann auk", "auk")]
        _, [advice] = await explained(session, f"<{BASE}ann> schema:nmae")
    assert [match[:2] for match in whole.matches] == [(f"<{BASE}ann>", "Ann Auk")]
    assert (part.matches, "only a whole label" in part.notices[0]) == ([], True)
    assert advice.cure.label == "schema:name"


async def test_a_whole_label_spares_the_endpoint_a_scan(site):
    async with opened(**flags_for("endpoint", site)) as session:
        found = await find(session, "ann auk", RequestBudget())
    assert ["REGEX" in query for query in site.pages["/sparql"].queries] == [False, False]
    assert "not searched for longer ones" in found.notices[0]


async def test_each_publisher_is_asked_once_and_the_words_stay_text(site, mirrors):
    async with opened(mirrors=mirrors) as session:
        found = await find(session, 'Ann "Auk"&', RequestBudget())
    assert [(match.label, match.source) for match in found.matches] == [
        ("Ann Auk", "wikidata"),
        ("Ann Auk", "dbpedia"),
        ("Ann Auk 0001", "dblp"),
        ("Ann Auk Prize", "wikidata"),
    ]
    assert [each["search"] for each in sent_to(site, WIKIDATA)] == [['Ann "Auk"&']]
    [dblp] = sent_to(site, DBLP)
    assert 'ql:contains-word "ann auk"' in dblp["query"][0]
    assert len(site.hits) == 3


async def test_a_failing_service_is_named_and_dbpedia_falls_back(site, mirrors):
    site.pages[WIKIDATA] = as_json({"error": {"code": "x", "info": "Try later"}})
    site.pages[LOOKUP] = reply("<html>", "text/html", 503)
    async with opened(mirrors=mirrors) as session:
        found = await find(session, "ann auk", RequestBudget(), limit=1)
    assert sorted((urlsplit(url).netloc, why) for url, why in found.failures) == [
        ("lookup.dbpedia.org", "HTTP 503 Service Unavailable"),
        ("www.wikidata.org", "it says: Try later"),
    ]
    assert "\"'ann' AND 'auk'\"" in sent_to(site, DBPEDIA)[0]["query"][0]
    assert found.matches[0].term == "<http://dbpedia.org/resource/B>"


@pytest.mark.parametrize("way", ["data", "endpoint"])
async def test_own_sources_keep_the_words_from_publishers(way, site, other_site, mirrors):
    async with opened(**flags_for(way, other_site), mirrors=mirrors) as session:
        assert len((await find(session, "Ann Auk", RequestBudget())).matches) == 1
    assert site.log == []


async def test_only_a_mirrored_service_is_asked(site, mirrors):
    async with opened(mirrors=dict([next(iter(mirrors.items()))])) as session:
        assert [place.name for place in places(session)] == ["wikidata"]
        assert (
            (await find(session, "Ann Auk", RequestBudget(), remote=False)).matches
            == site.log
            == []
        )
    async with opened(base="http://own.example/") as session:
        assert (
            "cannot be searched by name" in (await find(session, "Ann", RequestBudget())).notices[0]
        )


async def test_a_publisher_in_the_config_is_the_users_own(site):
    site.pages["/sparql"] = Endpoint('<a> <http://schema.org/name> "Ann Auk" .')
    Path("c.toml").write_text(f'[publishers.mine]\niris = "{BASE}"\nendpoint = "{site.url}sparql"')
    async with opened(config=Path("c.toml")) as session:
        assert [place.name for place in places(session)] == ["mine"]
        assert (await find(session, "Ann Auk", RequestBudget())).matches[0].source == "mine"


async def test_the_demo_web_needs_no_request():
    async with opened() as session:
        found = await find(session, (await example(session)).name, RequestBudget(), remote=False)
        assert found == ([], [], [])
    async with opened(offline=True, no_cache=False) as session:
        suggested = await example(session)
        found = await find(session, suggested.name, RequestBudget(), remote=False)
    assert suggested.query.startswith(tuple(match.term for match in found.matches))


@pytest.mark.parametrize("way", ["data", "endpoint"])
async def test_the_welcome_works_on_the_sources_in_use(way, site):
    async with opened(**flags_for(way, site)) as session:
        suggested = await example(session, RequestBudget())
        assert (await find(session, suggested.name, RequestBudget())).matches
        assert (await explained(session, suggested.query))[0].answers


@pytest.mark.parametrize("words", ["", " ?! ", "a" * 251])
async def test_what_is_no_name_is_refused(words):
    async with opened() as session:
        with pytest.raises(LdtuiError, match="a name"):
            await find(session, words, RequestBudget())


def test_words_are_told_from_queries():
    names = ["Kevin Bacon", "Alien: Covenant", "AC/DC", "Who? Me?", "Ask the Dust", "東京"]
    queries = [
        "",
        "dbr:Kevin",
        "dbr:",
        "<a",
        "http://a.example/",
        "SELECT ",
        "select ?x",
        '"a" ^:p',
    ]
    assert [text for text in names + queries if is_words(text)] == names


def test_the_command(site):
    Path("d.ttl").write_text('<a> <http://schema.org/name> "Ann \\u001B[2J Auk"; <knows> <Bo> .')
    given = ("find", "ann", "auk", "--data", "d.ttl", "--base", BASE)
    [line] = jsonl(ldtui(*given).stdout)
    assert line == {
        "term": f"<{BASE}a>",
        "label": "Ann \x1b[2J Auk",
        "description": "knows Bo",
        "source": Path("d.ttl").absolute().as_uri(),
    }
    assert re.fullmatch(
        r"Ann .\[2J Auk  <a>  knows Bo\n", ldtui(*given, "--format", "table").stdout
    )
    failed = ldtui("find", "ann", "--endpoint", f"{BASE}={site.url}sparql")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert f"failed: {site.url}sparql: HTTP 404" in failed.stderr
