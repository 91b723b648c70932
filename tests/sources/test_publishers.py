"""The built-in publishers. Every host is mirrored to loopback, and the data is made up."""

import pytest

from ldtui import LdtuiError
from ldtui.user.config import make_setup, read_config
from testbed.endpoint import Endpoint
from testbed.publisher import PREFIX, reply
from testbed.running import search

WD, WDT = "http://www.wikidata.org/entity/", "http://www.wikidata.org/prop/direct/"
SUBCLASS = f"<{WD}Q1> <{WDT}P279> <{WD}Q2> ."


@pytest.mark.parametrize(
    "start", ["wd:Q1", "https://www.wikidata.org/wiki/Q1", "<https://www.wikidata.org/entity/Q1>"]
)
async def test_wikidata_documents_are_asked_for_directly(site, start):
    site.pages["/wiki/Special:EntityData/Q1.ttl"] = reply(SUBCLASS)
    outcome = await search(f"{start} wdt:P279", mirrors={"https://www.wikidata.org/": site.url})
    assert [str(answer.term) for answer in outcome.answers] == [f"{WD}Q2"]
    assert site.hits == ["/wiki/Special:EntityData/Q1.ttl"]


async def test_wikidata_goes_to_its_endpoint_first(site):
    site.pages["/sparql"] = Endpoint(SUBCLASS)
    mirrors = {"https://query.wikidata.org/": site.url, "https://www.wikidata.org/": site.url}
    assert (await search("wd:Q2 ^wdt:P279", mirrors=mirrors)).names == ["Q1"]


@pytest.mark.parametrize("part", ["", "Q"])
async def test_a_mirror_of_the_iris_keeps_the_search_off_the_publisher(site, part):
    site.pages["/Q1"] = reply(SUBCLASS)
    assert (await search("wd:Q1 wdt:P279", mirrors={WD + part: site.url + part})).summary.complete


async def test_a_pasted_dbpedia_page_means_the_resource(site):
    resource = "http://dbpedia.org/resource/"
    site.pages["/data/Caf%C3%A9_(A&B).ttl"] = reply(
        f"<{resource}Café_(A&B)> <x:p> <{resource}Tea> ."
    )
    query = "<https://dbpedia.org/page/Caf%C3%A9_(A&B)> <x:p>"
    outcome = await search(query, via="documents", mirrors={"https://dbpedia.org/": site.url})
    assert outcome.names == ["Tea"]


@pytest.mark.parametrize("scheme", ["http", "https"])
async def test_geonames_has_one_identity_over_http_and_https(site, scheme):
    site.pages["/1/about.rdf"] = reply(
        "<https://sws.geonames.org/1/> <x:in> <http://sws.geonames.org/2/> ."
    )
    mirrors = {f"{scheme}://sws.geonames.org/": site.url}
    [answer] = (await search("<http://sws.geonames.org/1/> <x:in>", mirrors=mirrors)).answers
    assert str(answer.term) == "https://sws.geonames.org/2/"


@pytest.mark.parametrize("prefix", ["http://", "http://sws.geonames.org/"])
async def test_the_users_endpoint_is_asked_in_its_own_spelling(site, prefix):
    site.pages["/sparql"] = Endpoint(
        "<a> :in <http://sws.geonames.org/1/> . <b> :in <http://sws.geonames.org/1/> ."
    )
    endpoints = dict.fromkeys((prefix, "http://d.example/"), f"{site.url}sparql")
    outcome = await search(
        f"{PREFIX}<http://d.example/a> :in/^:in", endpoints=endpoints, via="endpoint"
    )
    assert (sorted(outcome.names), outcome.summary.complete) == (["a", "b"], True)


@pytest.mark.parametrize(
    ("pasted", "thing"),
    [
        ("https://dblp.org/pid/s/A.html", "https://dblp.org/pid/s/A"),
        ("http://dblp.org/rec/conf/x/Y20.html?view=bibtex", "https://dblp.org/rec/conf/x/Y20"),
        ("https://dblp.uni-trier.de/pid/12/34.html#y2020", "https://dblp.org/pid/12/34"),
        ("https://dblp.org/db/conf/x/x2016.html", "https://dblp.org/db/conf/x/x2016.html"),
        ("https://sws.geonames.org/1", "https://sws.geonames.org/1/"),
        ("http://sws.geonames.org/1", "https://sws.geonames.org/1/"),
        ("https://www.geonames.org/1/a-town.html", "https://sws.geonames.org/1/"),
        ("https://sws.geonames.org/1/about.rdf", "https://sws.geonames.org/1/about.rdf"),
        ("https://en.wikipedia.org/wiki/Caf%C3%A9#Origin", "http://dbpedia.org/resource/Café"),
        ("https://en.m.wikipedia.org/wiki/AC/DC?x=1", "http://dbpedia.org/resource/AC/DC"),
        ("https://en.wikipedia.org/wiki/%22A%22%3F", "http://dbpedia.org/resource/%22A%22%3F"),
    ],
)
async def test_a_pasted_page_means_the_thing(pasted, thing):
    [answer] = (await search(f"<{pasted}> <x:p>?", offline=True)).answers
    assert str(answer.term) == thing


@pytest.mark.parametrize("language", ["en", "de"])
async def test_an_article_means_its_item_in_a_query_of_wikidata(site, language):
    article = f"https://{language}.wikipedia.org/wiki/"
    about = f"<{article}O%27Caf%C3%A9> <http://schema.org/about> <{WD}Q1> ."
    site.pages["/sparql"] = Endpoint(SUBCLASS + about)
    mirrors = {"https://query.wikidata.org/": site.url, "https://www.wikidata.org/": site.url}
    outcome = await search(f"<{article}O'Café> wdt:P279", mirrors=mirrors)
    assert (outcome.names, outcome.summary.complete) == (["Q2"], True)
    assert f"{WD}Q1" in outcome.notices[0]
    outcome = await search(f"<{article}Nothing> wdt:P279", mirrors=mirrors)
    assert outcome.reasons == ["Wikidata has no item for this article"]


async def test_statements_and_references_are_read_from_their_entity(site):
    prop, statement = "http://www.wikidata.org/prop/", f"<{WD}statement/q1-AB-12>"
    reference = "<http://www.wikidata.org/reference/ab12>"
    site.pages["/wiki/Special:EntityData/Q1.ttl"] = reply(
        f"<{WD}Q1> <{prop}P31> {statement} . {statement} <{prop}statement/P31> <{WD}Q5> ; "
        f"<x:from> {reference} . {reference} <x:in> <{WD}Q6> ."
    )
    options = {"via": "documents", "mirrors": {"https://www.wikidata.org/": site.url}}
    for start in ("wd:Q1 p:P31/", statement):
        outcome = await search(f"{start}(ps:P31|<x:from>/<x:in>)", **options)
        assert (outcome.names, outcome.summary.complete) == (["Q5", "Q6"], True)
    assert set(site.hits) == {"/wiki/Special:EntityData/Q1.ttl"}
    assert "no document of its own" in (await search(f"{reference} <x:in>", **options)).reasons[0]


CONFIG = """version = 1
contact = "é@d.example"
[defaults]
max-answers = 5
parallel = 3
[prefixes]
my = "http://d.example/"
[publishers.wikidata]
endpoint = "http://127.0.0.1:1/sparql"
[app]
languages = ["de"]"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_the_config_overrides_what_is_built_in_and_flags_override_it(tmp_path, encoding):
    path = tmp_path / "config.toml"
    path.write_bytes(CONFIG.replace("\n", "\r\n").encode(encoding))
    setup = make_setup({"parallel": 2}, read_config(path))
    wikidata = setup.web.publishers[0]
    assert (wikidata.endpoint, wikidata.parallel) == ("http://127.0.0.1:1/sparql", 5)
    assert (setup.settings.max_answers, setup.settings.parallel) == (5, 2)
    assert (setup.prefixes, setup.web.net.contact) == ({"my": "http://d.example/"}, "é@d.example")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ncontact = ", "line 2|end of document"),
        ("version = 2", "this ldtui reads 1"),
        ("[default]", "did you mean 'defaults'"),
        ("defaults = 3", "must be a table"),
        ("[defaults]\nparallel = 'many'", "parallel must be a whole number"),
        ("[defaults]\noffline = 'no'", "true or false"),
        ("[prefixes]\nmy = 3", "absolute IRI"),
        ("[publishers.new]\nendpoint = 'http://d.example/'", r"\[publishers.new\]: iris must be"),
        ("[publishers.dblp]\nendpont = ''", "unknown key 'endpont'"),
        ("[publishers.dblp]\npage_patterns = ['(']", "regular expressions"),
        ("[publishers.dblp]\nmerges = 1", "true or false"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_a_bad_config_names_the_file_and_the_cause(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(LdtuiError, match=f"mine.toml: .*({message})"):
        read_config(tmp_path / "mine.toml")
