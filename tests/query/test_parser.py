from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldtui import QueryError
from ldtui.plan.single_path import read_query
from ldtui.user.named_queries import bundled_folder, query_files


def parse(text):
    return read_query(text, {"": "http://v.example/"})


@pytest.mark.parametrize(
    "spelling",
    [
        ":a :p/:q ?x",
        "# a comment\n:a :p / :q # another",
        "\ufeff:a (:p)/(:q) .",
        "PREFIX v: <http://v.example/> v:a v:p/v:q",
        "@prefix v: <http://v.example/> .\r\nv:a v:p/v:q",
        "base <http://v.example/x> <a> <p>/<q>",
        "http://v.example/a :p/:q",
        "SELECT ?x WHERE { :a :p/:q ?x }",
        "select distinct * { :a :p/:q $y . }",
        "SELECT ?x { ?x ^:q/^:p :a }",
        "SELECT ?x { VALUES ?s { :a } ?s :p/:q ?x }",
        "SELECT ?x { ?s :p/:q ?x } VALUES (?s) { (:a) (:a) }",
        ":a ^(^:q/^:p)",
    ],
)
def test_spellings_of_one_query(spelling):
    assert parse(spelling).question == parse(":a :p/:q").question


def test_precedence():
    assert parse(":a :p|^:q*/:r").path.path == parse(":a :p|(((^:q)*)/:r)").path.path


def test_ask_is_a_target():
    assert parse("ASK { :a :p+ :b }").question == parse(":a :p+ :b").question


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        ("", 1, 1, "expected a start"),
        (":a", 1, 3, "expected a predicate"),
        (":a (:p/:q", 1, 10, "expected ')'"),
        (":a\n  :p//:q", 2, 6, "expected a predicate"),
        (":a fof:knows", 1, 4, "did you mean 'foaf:'"),
        ("<a> :p", 1, 1, "add a BASE line"),
        ("<http://x y> :p", 1, 1, "not closed by '>'"),
        (":a :p{3,2}", 1, 6, "lower bound above"),
        (":a :p{99999}", 1, 4, "too large"),
        (":a " + "(" * 5000 + ":p", 1, 69, "nested more than"),
        (":a :p[ASK { service <http://x.example/> { ?s ?p ?o } }]", 1, 13, "SERVICE is refused"),
        (":a :p[ASK { ?node :q }]", 1, 22, "as the object"),
    ],
)
def test_errors_say_where_and_what(text, line, column, message):
    with pytest.raises(QueryError) as caught:
        parse(text)
    assert message in caught.value.message
    assert (caught.value.line, caught.value.column) == (line, column)


@pytest.mark.parametrize("keyword", ["SERVICESILENT", "\\u0053ERVICE", "?node :q 1SERVICE"])
def test_service_cannot_be_disguised(keyword):
    with pytest.raises(QueryError):
        parse(f":a :p[ASK {{ {keyword} <http://x.example/> {{ ?s ?p ?o }} }}]")


PIECES = (
    ":a :p ?x ( ) [ ] { } ASK SELECT * + ? / | ^ ! , . 1 'x' @en ^^ < > FILTER VALUES LIMIT PREFIX "
    'BASE <x> <http://x/> a _:b " \\ \x1b \ud800 [ASK{ }] #'
)


@given(st.lists(st.sampled_from(PIECES.split(" ")), max_size=14), st.sampled_from([" ", ""]))
def test_any_text_parses_or_raises_a_query_error(pieces, joint):
    try:
        assert parse(":a " + joint.join(pieces)).text
    except QueryError as error:
        assert error.excerpt().replace("\n", "").isprintable()


def test_the_heuristics():
    start, middle, end = parse(":a :p/:q").path.automaton.states
    assert [state.distance for state in (start, middle, end)] == [2, 1, 0]
    assert [state.pathmax for state in (start, middle, end)] == [2, 1, inf]
    loop = parse(":a (^:p/:p)*").path.automaton.states[0]
    assert (loop.final, loop.distance, loop.pathmax) == (True, 0, 2)


def test_every_bundled_query_parses():
    files = query_files(bundled_folder())
    assert sum(name.startswith("live/") for name in files) == 14
    del files["local/changes"]  # It names files, and so has no start.
    assert all(read_query(path.read_text()).starts for path in files.values())


def test_a_filter_that_looks_beyond_the_answer_is_kept_apart():
    own = parse(":a :p FILTER NOT EXISTS { ?x a :C }")
    beyond = parse(":a :p FILTER NOT EXISTS { ?x a/rdfs:subClassOf* :C }")
    assert (len(own.path.conditions), len(beyond.path.conditions)) == (0, 1)
    assert beyond.path.path == parse(":a :p").path.path != own.path.path
    # In SPARQL's form a target has no variable, so this ?x is the EXISTS's own.
    assert parse("ASK { :a :p :b FILTER EXISTS { ?x :q 1 } }").path.variable != "x"
