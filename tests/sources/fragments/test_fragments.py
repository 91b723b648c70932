import pytest
from yarl import URL

from testbed.publisher import PREFIX, reply
from testbed.running import search

BASE, V = "http://d.example/", "http://v.example/"
TRIPLES = [
    *((f"{BASE}a", f"{V}p", f"{BASE}m{i}") for i in range(4)),
    (f"{BASE}m3", f"{V}name", '"Tre & co"@sv'),
    (f"{BASE}twin", f"{V}name", '"Tre & co"@sv'),
    (f"{BASE}m3", f"{V}size", '"1"^^http://v.example/unit'),
    (f"{BASE}same", f"{V}size", '"1"^^http://v.example/unit'),
    (f"{BASE}m0", f"{V}loc", "http://sws.geonames.org/1/"),
    (f"{BASE}m1", f"{V}loc", "http://sws.geonames.org/1/"),
    (f"{BASE}m2", f"{V}loc", "https://sws.geonames.org/1/"),
    (f"{BASE}m0", f"{V}code", '"x"'),
    (f"{BASE}m1", f"{V}code", '"x"^^http://www.w3.org/2001/XMLSchema#string'),
    (f"{BASE}Almería", f"{V}near", f"{BASE}m2"),
]
VARIABLES = {"subject": "who", "predicate": "how", "object": "what"}


def fragments(root, *, trig, next_name, misses):
    """Two triples to a page. A full last page is followed by an empty one."""

    def spelt(term):
        return f"<{term}>" if term[0] != '"' else term.replace("^^", "^^<") + ">" * ("^^" in term)

    def page(request):
        pattern = [request.query.get(name) for name in VARIABLES.values()]
        matches = [
            t for t in TRIPLES if all(p in (None, x) for p, x in zip(pattern, t, strict=True))
        ]
        number = int(request.query.get("page", 0))
        shown = matches[2 * number : 2 * number + 2]
        mappings = ", ".join(
            f"[ h:property rdf:{p}; h:variable '{v}' ]" for p, v in VARIABLES.items()
        )
        controls = (
            f"<#set> h:search [ h:template '{root}find{{?who,how,what}}'; h:mapping {mappings} ] ."
        )
        if len(shown) == 2:
            following = URL(f"{root}find").with_query({**request.query, "page": number + 1})
            controls += f"<> h:{next_name} <{following}> ."
        text = (
            "PREFIX h: <http://www.w3.org/ns/hydra/core#> "
            "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> "
            + "".join(" ".join(map(spelt, triple)) + " .\n" for triple in shown)
            + (f"<#controls> {{ {controls} }}" if trig else controls)
        )
        kind = "application/trig" if trig else "text/turtle"
        return reply(text, kind, 200 if matches else misses)(request)

    return page


@pytest.fixture(params=[(True, "next", 200), (False, "nextPage", 404)], ids=["modern", "old"])
def ask(request, site):
    trig, next_name, misses = request.param
    site.pages["/start"] = site.pages["/find"] = fragments(
        site.url, trig=trig, next_name=next_name, misses=misses
    )
    return lambda query: search(
        PREFIX + query, base=BASE, tpfs={"": f"{site.url}start"}, via="endpoint"
    )


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("<a> :p+", ["m0", "m1", "m2", "m3"]),
        ("<a> !:other", ["m0", "m1", "m2", "m3"]),
        ("<m3> :name/^:name", ["m3", "twin"]),
        ("<m3> :size/^:size", ["m3", "same"]),
        ("<m0> :loc/^:loc", ["m2", "m0", "m1"]),
        ("<m0> :code/^:code", ["m0", "m1"]),
        ("<Almer%C3%ADa> :near", ["m2"]),
    ],
)
async def test_paging_and_literals_through_the_controls(site, ask, query, expected):
    outcome = await ask(query)
    assert (outcome.names, outcome.summary.complete) == (expected, True)
    assert len(site.hits) == len(set(site.hits))


async def test_a_server_with_no_form(site, ask):
    site.pages["/start"] = reply("<a> <b> <c> .")
    assert "not a fragments server" in (await ask("<a> :p")).reasons[0]


async def test_only_a_start_that_the_server_does_not_know_gets_a_notice(site, ask):
    for start, unknown in (("m2", False), ("x", True)):
        notice = f"<{BASE}{start}> is not in the data at {site.url}start."
        assert (notice in (await ask(f"<{start}> :p")).notices) == unknown


async def test_a_page_that_only_lists_datasets(site, ask):
    mappings = ", ".join(f"[ h:property rdf:{p}; h:variable '{p}' ]" for p in VARIABLES)
    site.pages["/start"] = reply(
        "PREFIX h: <http://www.w3.org/ns/hydra/core#> PREFIX void: <http://rdfs.org/ns/void#> "
        "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> "
        f"</#dataset> a void:Dataset; h:search [ h:mapping {mappings}; "
        f"h:template '{site.url}{{?subject,predicate,object}}' ] ."
        "</films#dataset> a void:Dataset; rdf:value 'Films' . </books#dataset> a void:Dataset ."
    )
    assert (await ask("<a> :p")).reasons[0].endswith(f"them: {site.url}films, {site.url}books")


@pytest.mark.parametrize(
    ("second", "names", "reason"),
    [
        (reply(""), [], "the page is empty"),
        (reply(f"<{BASE}a> <{V}p> 1 . <{BASE}a> <{V}p> 23", status=206), ["1"], "partial"),
        (reply(f"<{BASE}a> <{V}p> 1 .", X_SQL_State="S1TAT"), ["1"], "partial"),
        (reply(f"<{BASE}a> <{V}p> 1 .", Link='</last>; rel="next"'), ["1", "2"], ""),
    ],
)
async def test_a_page_without_its_controls_is_not_taken_for_the_last(
    site, ask, second, names, reason
):
    usual = site.pages["/find"]
    site.pages["/find"] = lambda request: (second if "page" in request.query else usual)(request)
    site.pages["/last"] = reply(f"<{BASE}a> <{V}p> 2 .")
    outcome = await ask("<a> :p")
    assert (outcome.names, outcome.summary.complete) == (["m0", "m1", *names], not reason)
    assert reason in "".join(outcome.reasons)
