import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldtui import QueryError
from ldtui.plan.single_path import read_query
from ldtui.query import algebra
from ldtui.query.algebra import Filter, Join, Labels, LeftJoin
from ldtui.query.expression import Variable, call
from ldtui.query.parser import parse as parse_sparql
from ldtui.query.scope import everything_in

V = "http://v.example/"
LABELS = (
    'SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE],mul, EN". %s }'
)


def parse(text, **options):
    return parse_sparql(text, {"": V}, **options)


def group(text):
    return parse(f"ASK {{ {text} }}").pattern


def found(kind, text, **options):
    return [p for p in everything_in(parse(text, **options).pattern) if isinstance(p, kind)]


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("?a :p ?b, ?c; :q 1;; .", "?a :p ?b . ?a :p ?c . ?a :q 1"),
        ("?a :p [ :q ?b ]", "?a :p _:x . _:x :q ?b"),
        ("[ :q ?b ] :p ?a. [] a :C", "_:x :q ?b . _:x :p ?a . _:y rdf:type :C"),
        ("?a :p (1 ?b)", "?a :p _:x. _:x rdf:first 1; rdf:rest _:y. _:y rdf:first ?b; rdf:rest ()"),
        ("{ ?a :p ?b } { { ?b :q ?c } } {}", "?a :p ?b . ?b :q ?c"),
        ("FILTER(?b) ?a :p ?b", "?a :p ?b FILTER(?b)"),
        ("?a :p :b,:c;a :C;FILTER(?a)", "?a :p :b , :c ; a :C FILTER(?a)"),
        ("?a :p :b,true,'x',_:c,1", "?a :p :b , true , 'x' , _:c , 1"),
        ("?a :p dbr:Paris,_Texas, dbr:AC/DC", "?a :p dbr:Paris\\,_Texas, dbr:AC\\/DC"),
        ("FILTER(?a IN(:b,STR(?c),:d)&&:e!=?a)", "FILTER(?a IN (:b , STR(?c) , :d) && :e != ?a)"),
        ("FILTER(:f(1,'x')=:g('y'))", "FILTER(:f (1 , 'x') = :g ('y'))"),
        ("?a :p (:b('x') :c'y' :d(1))", "?a :p (:b ('x') :c 'y' :d (1))"),
        (":a(a)*1.5;MINUS{} :b!a's'", ":a a* 1.5 MINUS {} :b !a 's'"),
        ("FILTER(:f_('s')&&:g(:h,!1e3)=:i)", "FILTER(:f_ ('s') && :g (:h , !1e3) = :i)"),
        ("FILTER(?a<3&&?b>2||?a-1=+2)", "FILTER(?a < 3 && ?b > 2 || ?a - 1 = +2)"),
        ("?a :p ?b . hint:Prior hint:runFirst true . ?b :q ?c", "?a :p ?b . ?b :q ?c"),
    ],
)
def test_spellings_of_one_group(short, long):
    assert group(short) == group(long)


def test_only_an_optionals_own_filter_is_its_condition():
    own, nested = (
        group(f"?a :p ?b OPTIONAL {{ {t % '?a :q ?c FILTER(?b)'} }}") for t in ("%s", "{%s}")
    )
    assert [each.label for each in own.conditions] == ["(?b)"]
    assert (type(nested), nested.conditions, type(nested.right)) == (LeftJoin, (), Filter)


def test_the_modifiers_nest_in_the_standards_order():
    query = parse(
        "SELECT DISTINCT ?a (COUNT(*) + 1 AS ?n) { ?a :p ?b } GROUP BY ?a STR(?b) "
        "HAVING(MAX(?b) > 1) ORDER BY DESC(?n) ?a OFFSET 1 LIMIT 2"
    )
    kinds = " ".join(type(part).__name__ for part in everything_in(query.pattern))
    assert kinds == "Slice Distinct Project OrderBy Extend Filter Group Extend PathPattern"
    assert (query.variables, query.limit) == (("a", "n"), 2)


def test_having_may_read_a_column():
    [having] = found(Filter, "SELECT (COUNT(*) AS ?n) { ?a :p ?b } HAVING(?n > 1)")
    assert having.pattern.variable == "n"


def test_a_star_selects_what_is_in_scope():
    text = "SELECT * { ?a :p [ ?q ?b ] MINUS { ?a :r ?c } { SELECT ?d { ?d :p ?e } } FILTER(?f) }"
    assert parse(text).variables == ("a", "q", "b", "d")


def test_exists_and_aggregates_are_lifted_out():
    [extend] = found(algebra.Extend, "SELECT (SUM(?b) > 1 && NOT EXISTS { :a :p 1 } AS ?n) {}")
    [total], [(name, pattern)] = extend.pattern.aggregates, extend.expression.exists
    more = call(">", Variable(total.variable), parse_one("1"))
    assert extend.expression.tree == call("&&", more, call("!", Variable(name)))
    assert (total.function, total.argument.variable, pattern.text) == ("SUM", "b", ":a :p 1")


def parse_one(literal):
    return group(f"?a :p {literal}").object


def test_the_short_form_takes_several_patterns():
    short = read_query(":a :p* ?x . ?x :q ?n ORDER BY ?n LIMIT 5", {"": V})
    long = parse("SELECT * { :a :p* ?x . ?x :q ?n } ORDER BY ?n LIMIT 5")
    assert short.question == long.question


@pytest.mark.parametrize(
    ("text", "is_one_path"),
    [
        ("SELECT DISTINCT ?x { :a :p+ ?x FILTER(?x > 1) } LIMIT 3", True),
        ("ASK { :a :p :b }", True),
        (":a :p[ASK { ?node :q ?y }]", True),
        ("SELECT ?x { :a :p+ ?x } ORDER BY ?x", False),
        ("SELECT * { VALUES ?s { :a } ?s :p ?s }", False),
        ("?s ?p ?o", False),
    ],
)
def test_one_path_stays_one_path(text, is_one_path):
    assert bool(read_query(text, {"": V}).path) is is_one_path


def test_labels_are_named_by_their_variables():
    text = "SELECT ?aLabel ?aAltLabel ?cLabel { %s ?a :p ?b FILTER(?b) } ORDER BY ?bDescription"
    [labels] = found(Labels, text % (LABELS % ""), languages=["de"])
    assert labels.languages == ("de", "mul", "en")
    assert [(each.of.name, each.predicate[-6:], each.variable) for each in labels.labels] == [
        ("a", "label>", "aLabel"),
        ("a", "Label>", "aAltLabel"),
        ("b", "ption>", "bDescription"),
    ]
    assert isinstance(labels.pattern, Filter)


@pytest.mark.parametrize("use", ["FILTER(?name)", "BIND(STR(?name) AS ?s) ?a :q ?c"])
@pytest.mark.parametrize("place", ["%s", "OPTIONAL { %s }"])
def test_a_label_is_found_before_it_is_read(use, place):
    pattern = group(f"?a :p ?b {place % (LABELS % '?a rdfs:label ?name')} {use}")
    labels = (pattern.parts[0] if isinstance(pattern, Join) else pattern).pattern
    assert [(label.of, label.variable) for label in labels.labels] == [(Variable("a"), "name")]


def test_named_subqueries():
    query = parse(
        "SELECT * WITH { SELECT ?a { :s :p ?a } LIMIT 2 } AS %i "
        "WHERE { hint:Query hint:optimizer 'None' . INCLUDE %i . ?a :q ?b }"
    )
    plain = parse("SELECT * WHERE { { SELECT ?a { :s :p ?a } LIMIT 2 } . ?a :q ?b }")
    assert (query.pattern, query.standard_text) == (plain.pattern, plain.standard_text)
    assert "INCLUDE %i" in query.dialect_text


DATA = """@prefix : <http://v.example/> . @prefix dbr: <http://dbpedia.org/resource/> .
:a :p :b, dbr:AC\\/DC; :n 1, -2.5, "x\\"y"@en, "1"^^:t . :b :p :c; :n 3 ."""


@pytest.mark.parametrize(
    ("text", "standard"),
    [
        (
            "SELECT ?s, ?o { ?s :n ?o FILTER(?o>=-2.5&&TRUE) } # end",
            "SELECT ?s ?o { ?s :n ?o FILTER(?o >= -2.5) }",
        ),
        ("SELECT * { ?s :p dbr:AC/DC; :n 'x\\u0022y'@en, '1'^^:t }", "SELECT ?s { ?s :n 1 }"),
        ("BASE <http://v.example/> SELECT (IRI('a') AS ?s) {}", "SELECT ?s { ?s :n 1 }"),
        (":a :p+ ORDER BY ?x", "SELECT * { :a :p+ ?x }"),
        (":a :p+/^:p? ?x . ?x :n ?n", "SELECT * { :a :p+/^:p? ?x . ?x :n ?n }"),
    ],
)
def test_the_standard_text_needs_no_prefixes(text, standard):
    store = ox.Store()
    store.load(DATA, ox.RdfFormat.TURTLE)
    ours = sorted(map(str, store.query(parse(text).standard_text)))
    assert ours == sorted(map(str, store.query(standard, prefixes={"": V}))) != []


@pytest.mark.parametrize("path", [":p{2}", ":p[ASK { FILTER(true) }]", "!()"])
def test_our_extensions_have_no_standard_text(path):
    query = parse(f"SELECT * {{ SERVICE <http://s.example/> {{ ?a {path} ?b }} }}")
    assert (query.standard_text, query.pattern.pattern.text) == (None, None)


@pytest.mark.parametrize("form", ["SELECT ?a ?nmae", "CONSTRUCT { ?a :q ?nmae }"])
def test_a_variable_that_nothing_binds_is_named(form):
    [notice] = parse(f"{form} {{ ?a :p ?name }}").notices
    assert notice.endswith("gives a value to ?nmae")


def test_documents():
    pattern = group("?a :p ?b DOCUMENTS (?b :q*) { GRAPH ?d { ?s :r ?o } } DOCUMENTS (:a) {}")
    _, first, second = pattern.parts
    assert (first.start, first.text, first.pattern.name) == (
        Variable("b"),
        "DOCUMENTS (?b :q*)",
        Variable("d"),
    )
    assert (second.start, second.path.parts) == (f"<{V}a>", ())


def test_a_template_makes_new_blank_nodes():
    [(subject, _, blank), (same, _, value)] = parse("CONSTRUCT { ?a :p [ :q ?b ] } {}").template
    assert (subject, value, same, blank[:2]) == (Variable("a"), Variable("b"), blank, "_:")


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("INSERT DATA { :a :p :b }", 1, "ldtui only reads"),
        ("ASK {} ; DROP ALL", 10, "ldtui only reads"),
        ("SELECT * { :a :p ?x ?x :q ?y }", 21, "expected '.'"),
        ("SELECT * { :a :p ?x . ?x :q ?y", 31, "the end of the query"),
        (":a :p ?x . ?x :q", 17, "as the object"),
        ("SELECT COUNT(?x) { :a :p ?x }", 8, "AS ?name"),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :p ?y }", 8, "add it to GROUP BY"),
        ("SELECT * { ?x :p ?y } GROUP BY ?x", 8, "cannot be grouped"),
        ("ASK { DOCUMENTS :a :p { } }", 17, "DOCUMENTS (START PATH)"),
        ("ASK { ?x :p ?y BIND(1 AS ?y) }", 26, "?y is in use"),
        ("ASK { FILTER(COUNT(?x) > 1) }", 14, "only in SELECT"),
        ("ASK { FILTER(CONTAIN(?x, 'a')) }", 14, "did you mean CONTAINS"),
        ("ASK { FILTER(STRLEN(?x, 1)) }", 14, "takes 1 argument, not 2"),
        ("ASK { FILTER(?x == 1) }", 17, "compares with ="),
        ("ASK { VALUES (?a ?b) { (1) } }", 24, "1 of 2 values"),
        ("ASK { INCLUDE %i }", 15, "AS %i"),
        ("ASK { ?a ?p* ?b }", 12, "cannot be part of a path"),
        ("ASK { SELECT * {} LIMIT 1 ORDER BY ?x }", 27, "the order is"),
        ("CONSTRUCT { ?a :p+ ?b } {}", 13, ":p+ is a path"),
        ("ASK " + "{" * 5000, 54, "nested more than"),
        ("ASK { FILTER" + "(" * 5000, 61, "nested more than"),
        ("ASK { " + "OPTIONAL {} " * 300, 3007, "at most 250"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_say_where_and_what(text, column, message):
    with pytest.raises(QueryError) as caught:
        read_query(text, {"": V})
    assert message in caught.value.message
    assert caught.value.column == column


def test_a_thousand_patterns():
    assert len(group(" . ".join(f"?v{n} :p ?v{n + 1}" for n in range(1000))).parts) == 1000


PIECES = (
    ":a :p ?x ?y ( ) [ ] { } SELECT * + / | ^ ! , . ; 1 -1 'x' @en < = FILTER VALUES LIMIT "
    "OPTIONAL UNION MINUS BIND AS COUNT STR EXISTS NOT IN GROUP BY ORDER HAVING SERVICE "
    "wikibase:label WITH %i INCLUDE GRAPH UNDEF _:b a ?x~:p~?y {?x~:p~?y} #"
)


@given(
    st.sampled_from(["SELECT * {", "SELECT ", "CONSTRUCT ", "DESCRIBE ", "ASK { FILTER(", ""]),
    st.lists(st.sampled_from(PIECES.split(" ")), max_size=10),
    st.sampled_from(["", "}", ") }"]),
)
def test_any_text_parses_or_raises_a_query_error(opening, pieces, ending):
    try:
        assert read_query(opening + " ".join(pieces).replace("~", " ") + ending, {"": V}).question
    except QueryError as error:
        assert error.column > 0


def test_a_subquery_may_include_one_that_is_named_after_it():
    first = "WITH { SELECT * { INCLUDE %b FILTER(?o -1 > 0) } } AS %a"
    second = "WITH { SELECT * { ?s foaf:age ?o } } AS %b"
    early, late = (
        parse_sparql(f"SELECT * {one} {other} {{ INCLUDE %a }}")
        for one, other in ((first, second), (second, first))
    )
    assert (early.pattern, early.standard_text) == (late.pattern, late.standard_text)
    for named in (first, first + second.replace("?s foaf:age ?o", "INCLUDE %a")):
        with pytest.raises(QueryError, match="%b"):
            parse_sparql(f"SELECT * {named} {{ INCLUDE %a }}")
