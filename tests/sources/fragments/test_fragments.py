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
        PREFIX + query, base=BASE, tpfs={BASE: f"{site.url}start"}, via="endpoint"
    )


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("<a> :p+", ["m0", "m1", "m2", "m3"]),
        ("<a> !:other", ["m0", "m1", "m2", "m3"]),
        ("<m3> :name/^:name", ["m3", "twin"]),
        ("<m3> :size/^:size", ["m3", "same"]),
    ],
)
async def test_paging_and_literals_through_the_controls(site, ask, query, expected):
    outcome = await ask(query)
    assert (outcome.names, outcome.summary.complete) == (expected, True)
    assert len(site.hits) == len(set(site.hits))


async def test_a_server_with_no_form(site, ask):
    site.pages["/start"] = reply("<a> <b> <c> .")
    assert "not a fragments server" in (await ask("<a> :p")).reasons[0]
