import json

import pyoxigraph as ox
import pytest

from ldtui.formats.jsonld import read_jsonld
from ldtui.formats.parsed import UnreadableError

BASE, V, W = "http://d.example/doc", "http://v.example/", "http://w.example/"
NESTED = {"@id": "a", "@type": "T", "p": {"@id": "b", "p": {"@id": "c", "q": 1}, "q": 2}, "q": 3}


def read(tree, **remote):
    contexts = {
        f"http://d.example/{name}": (f"http://d.example/{name}", json.dumps({"@context": context}))
        for name, context in remote.items()
    }
    lines, problems = read_jsonld(json.dumps(tree), BASE, contexts)
    assert problems == []
    return sorted(lines)


def by_oxigraph(tree):
    quads = ox.parse(json.dumps(tree), ox.RdfFormat.JSON_LD, base_iri=BASE)
    lines = sorted(str(quad.triple) for quad in quads)
    assert lines
    return lines


@pytest.mark.parametrize("propagate", [True, False])
@pytest.mark.parametrize("term", ["T", "p"])
@pytest.mark.parametrize("given", ["in place", "remote", "imported", "in a remote one"])
def test_a_scoped_context_keeps_its_reach(term, propagate, given):
    def outer(scoped):
        return {"@vocab": V, term: {"@context": scoped}}

    inner = {"@propagate": propagate, "q": f"{W}q"}
    context = {
        "in place": outer(inner),
        "remote": outer("inner"),
        "imported": outer({"@import": "terms", "@propagate": propagate}),
        "in a remote one": "outer",
    }[given]
    remote = {"inner": inner, "terms": {"q": f"{W}q"}, "outer": outer("inner")}
    expected = by_oxigraph({"@context": outer(inner), **NESTED})
    assert read({"@context": context, **NESTED}, **remote) == expected


@pytest.mark.parametrize("propagate", [True, False])
def test_a_context_that_top_nodes_repeat(propagate):
    context = {"@propagate": propagate, "@vocab": V}
    nodes = [NESTED, {"@id": "z", "q": 4}]
    expected = by_oxigraph([{"@context": context, **node} for node in nodes])
    assert read([{"@context": "c", **node} for node in nodes], c=context) == expected


def test_lists_of_contexts_keep_their_order_and_imports_give_way():
    remote = {"one": [None, "two"], "two": {"@vocab": V, "q": f"{V}r"}}
    context = [{"p": f"{W}p"}, "one", {"@import": "two", "q": f"{W}q"}]
    expected = by_oxigraph({"@context": {"@vocab": V, "q": f"{W}q"}, **NESTED})
    assert read({"@context": context, **NESTED}, **remote) == expected


def test_a_remote_context_cannot_set_the_base():
    expected = by_oxigraph({"@context": {"@vocab": V}, **NESTED})
    assert read({"@context": "c", **NESTED}, c={"@base": W, "@vocab": V}) == expected


def test_keys_that_no_context_defines_state_nothing():
    tree = {"@context": {"q": f"{V}q"}, **NESTED}
    assert read(tree) == by_oxigraph(tree)


def test_a_context_in_a_json_literal_is_data():
    data = {"@context": "never-fetched"}
    tree = {
        "@context": {"@vocab": V, "j": {"@type": "@json"}, "is": "@value"},
        "@id": "a",
        "j": data,
        "p": {"@value": data, "@type": "@json"},
        "q": {"is": data, "@type": "@json"},
    }
    assert read(tree) == by_oxigraph(tree)


def test_terms_may_be_scoped_to_their_own_context():
    def own(scoped):
        return {"q": f"{W}q", **{term: {"@context": scoped} for term in ("p", "T", "unused")}}

    deep = {**NESTED, "p": {"@context": {"q": f"{V}r"}, **NESTED["p"]}}
    expected = by_oxigraph({"@context": [{"@vocab": V}, own(own(own(own({}))))], **deep})
    assert read({"@context": [{"@vocab": V}, "c"], **deep}, c=own("c")) == expected


@pytest.mark.parametrize(
    ("context", "reason"),
    [("loop", "include each other"), ({"@import": "several"}, "not a context to @import")],
)
def test_contexts_that_cannot_be_used(context, reason):
    with pytest.raises(UnreadableError, match=reason):
        read({"@context": context, **NESTED}, loop=["loop"], several=[{}, {}])
