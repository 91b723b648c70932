import pytest

from ldtui import QueryError
from ldtui.plan.single_path import read_query

DBR = "http://dbpedia.org/resource/"
TITLES = [
    *("Paris,_Texas", "Footloose_(1984_film)", "Conan_O'Brien", "AC/DC", "Yahoo!_Japan", "AT&T"),
    *("Panic!_at_the_Disco", "Guns_N'_Roses", "Rock_'n'_Roll", "10,000_Maniacs", "M*A*S*H", "C++"),
    *("(500)_Days_of_Summer", "'Allo_'Allo", ".NET", "St._John's,_Newfoundland", "Steins;Gate"),
    *(
        "Mexican\u2013American_War",
        "1,1,1-Trichloroethane",
        "Fahrenheit_9/11",
        "Goin'",
        "Us_(2019)",
    ),
    *("Airplane!_(film)", "Martin_Luther_King,_Jr._Day", "Crouching_Tiger,_Dragon:_Sword", "O'"),
]


def parse(text):
    return read_query(text, {"": "http://v.example/"})


@pytest.mark.parametrize("title", [*TITLES, "Yahoo!", "Robert_Downey_Jr.", "C#", "Monsters,_Inc."])
def test_a_start_is_read_as_meant(title):
    query = parse(f"dbr:{title} dbo:p/dbo:q")
    assert query.question == parse(f"<{DBR}{title}> dbo:p/dbo:q").question
    assert query.notices == ()


@pytest.mark.parametrize("title", [*TITLES, "Yahoo!", "Mamma_Mia!!"])
@pytest.mark.parametrize("form", [":a :p+ {}", "ASK {{ :a :p+ {} }}", "ASK {{:a :p+ {} .}}"])
def test_a_target_is_read_as_meant(title, form):
    query = parse(form.format(f"dbr:{title}"))
    assert (query.path.target, query.notices) == (f"<{DBR}{title}>", ())


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (":a :p dbr:C#", "C#"),
        ("ASK { :a :p dbr:C# }", "C#"),
        (":a :p dbr:Robert_Downey_Jr. .", "Robert_Downey_Jr."),
        ("ASK { :a :p dbr:Washington,_D.C.. }", "Washington,_D.C."),
    ],
)
def test_an_ending_that_can_be_nothing_else(text, target):
    assert parse(text).path.target == f"<{DBR}{target}>"


def test_names_in_values():
    query = parse("SELECT ?x { VALUES ?s { dbr:Conan_O'Brien dbr:Ed_O'Neill dbr:Jr. } ?s :p ?x }")
    assert query.starts == tuple(f"<{DBR}{n}>" for n in ("Conan_O'Brien", "Ed_O'Neill", "Jr."))


@pytest.mark.parametrize(
    ("text", "as_sparql", "full"),
    [
        ("SELECT * { dbr:Yahoo! dbo:p ?x }", "dbr:Yahoo !dbo:p", f"<{DBR}Yahoo!>"),
        (":a :p dbr:Robert_Downey_Jr.", ":a :p dbr:Robert_Downey_Jr", f"<{DBR}Robert_Downey_Jr.>"),
        ("ASK { :a :p :Apple_Inc. }", ":a :p :Apple_Inc", "<http://v.example/Apple_Inc.>"),
        ("ASK { :a :p dbr:Fun. }", ":a :p dbr:Fun", f"<{DBR}Fun.>"),
        ("ASK { :a :p dbr:C# .\n}", ":a :p dbr:C", f"<{DBR}C#>"),
        (":a :p :card#me", ":a :p :card", "<http://v.example/card#me>"),
        (":a :ns#p", ":a :ns", "<http://v.example/ns#p>"),
    ],
)
def test_legal_sparql_keeps_its_meaning_and_draws_a_warning(text, as_sparql, full):
    query = parse(text)
    assert query.question == parse(as_sparql).question
    assert [notice.endswith(f"write {full}") for notice in query.notices] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "SELECT * { ?x wdt:P31 wd:Q5. }",
        "SELECT * { ?x wdt:P31 wd:Q5.# people\n}",
        "SELECT * { ?x wdt:P31 wd:Q5# people\n}",
        "SELECT * { ?x a foaf:Person. }",
        "SELECT * { ?x a foaf:Person.#people\n}",
        ":a(:p/:q)*",
        ":a(a)*",
        ":a :p+/:q*",
        "dbr:Yahoo\\! :p",
    ],
)
def test_no_warning_where_no_longer_name_could_be_meant(text):
    assert parse(text).notices == ()


def test_a_slip_that_reads_as_one_name_is_said():
    assert "<http://v.example/b,c>" in parse(":a :p :b,c").notices[0]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("Q42 wdt:P31", "write wd:Q42"),
        ("wd:Q42 P31", "write wdt:P31"),
        ("wd:Q42 wdt:P31/p279*", "write wdt:P279"),
        ("wd:Q42/P31", "expected a predicate"),
        ("\u201cKevin\u201d ^:name", "curly quote"),
        (":a :p[ASK { ?node :q \u2018x\u2019 }]", "curly quote"),
        ("dbr:Conan_O\u2019Brien :p", "curly quote"),
        (":a dbo:Place/area", "write <http://dbpedia.org/ontology/Place/area>"),
        (":a dbp:mother'sName", "write <http://dbpedia.org/property/mother'sName>"),
    ],
)
def test_errors_give_the_cure(text, cure):
    with pytest.raises(QueryError) as caught:
        parse(text)
    assert cure in caught.value.message
