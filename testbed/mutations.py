"""Valid queries of every kind, on a made-up graph, and seeded damage to them.

None has a SERVICE, and no mutation can spell one, so that nothing leaves the local data.
"""

import re
from random import Random

TURTLE = """
<a> :p <b>, <c> ; :n 1 ; :name "Al"@en-GB ; a :Thing .
<b> :p <c> ; :q <a> ; :n 01, 2.50 ; :name "Bo" ; :born "2003-01-14T09:00:00Z"^^xsd:dateTime .
<c> :q [ :n 3e0 ] ; :list (1 2) ; :born "1999-12-31"^^xsd:date ; :at "Point(2 48)"^^geo:wktLiteral .
"""
QUERIES = [
    "<a> :p*",
    "<a> (:p|^:q){1,3}/!(:n|^:p) ?x FILTER(isIRI(?x)) LIMIT 5",
    "<a> :p+ <c>",
    "<a> (:p[ASK { ?node :n ?n FILTER(?n >= 1 && ?n < 3) }])*/:name",
    "<a> :p[ACT { SELECT ?n (STR(?n) AS ?s) { ?node :n ?n } ORDER BY ?n LIMIT 2 }]/~:q",
    "<a> :p ?x . ?x :n ?n ORDER BY DESC(?n) LIMIT 2",
    "@prefix e: <http://v.example/> . BASE <http://t.example/> <a> e:p? ?x",
    "ASK { <a> :p/:p <c> }",
    "ASK WHERE { ?s :n ?n FILTER(?n / 0 > 1 || ?n IN (1, 2)) }",
    "SELECT DISTINCT ?x { VALUES ?s { <a> <b> } ?s :p+ ?x FILTER NOT EXISTS { ?x :n 1 } }",
    "SELECT * { ?s :p ?o OPTIONAL { ?o :n ?n FILTER(?n > 1) } MINUS { ?o a :Thing } }",
    "SELECT REDUCED ?s { { ?s :p [] } UNION { ?s :q [ :n ?n ] } UNION { ?s :list (1 ?two) } }",
    "SELECT ?s (SUM(?n) * 1.19 AS ?t) (COUNT(DISTINCT *) AS ?c) { ?s :n ?n } GROUP BY ?s "
    "HAVING (AVG(?n) > 0) ORDER BY DESC(MAX(?n)) ?s OFFSET 1",
    'SELECT (GROUP_CONCAT(DISTINCT ?l; SEPARATOR = ", ") AS ?all) (SAMPLE(?k) AS ?one) '
    "{ ?s :name ?l } GROUP BY (LANG(?l) AS ?k)",
    "SELECT ?s ?m { ?s :p ?o { SELECT ?o (MIN(?n) AS ?m) { ?o :n ?n } GROUP BY ?o LIMIT 9 } }",
    "SELECT * { ?s ?p ?o } VALUES (?s ?o) { (<a> UNDEF) (UNDEF 1) }",
    'SELECT * { ?s :name ?l BIND(REPLACE(UCASE(?l), "^(.)[a-z-[e]]*", "$1\\\\$", "i") AS ?r) '
    'FILTER(REGEX(?l, "^\\\\p{Lu}.{1,2}$") && LANGMATCHES(LANG(?l), "*")) }',
    'SELECT (SUBSTR(CONCAT(?l, "é"), 2, 1) AS ?c) (STRLANG(MD5(STR(?l)), "en") AS ?h) '
    "(IRI(ENCODE_FOR_URI(?l)) AS ?i) (STRDT('1', xsd:int) AS ?d) { ?s :name ?l }",
    "SELECT (IF(?n > 1, -?n, COALESCE(?u, ROUND(?n / 3))) AS ?v) (xsd:integer(?n) AS ?i) "
    "(BNODE(STR(?n)) AS ?b) { ?s :n ?n FILTER(BOUND(?n) && ABS(?n) != 1e308 * 10) }",
    'SELECT (YEAR(?d) AS ?y) (TZ(?d) AS ?z) (NOW() - ?d AS ?age) (?d + "P1M"^^xsd:duration AS ?e) '
    '{ ?s :born ?d FILTER(?d < "2020-01-01"^^xsd:date) } ORDER BY ?d',
    "SELECT (geof:latitude(?at) AS ?l) (geof:distance(?at, ?at) AS ?d) { ?s :at ?at }",
    "SELECT * WITH { SELECT ?s { ?s :p <c> } } AS %near WHERE { INCLUDE %near ?s :n ?n . "
    'hint:Query hint:optimizer "None" }',
    "SELECT * { DOCUMENTS (<a> :p*) { ?s :n ?n } }",
    "SELECT * FROM <g> { GRAPH ?g { ?s :p ?o } }",
    "CONSTRUCT { ?o :back ?s ; :via [ :n 1 ] } WHERE { ?s :p ?o } LIMIT 3",
    "CONSTRUCT WHERE { ?s :q ?o }",
    "DESCRIBE <c> ?x { <a> :p ?x }",
]
_TOKEN = re.compile(r"""<[^<>\s]*>|"[^"]*"|[?%@]?[\w:]+(?:\.\d+)?|\^\^|&&|\|\||[!<>]=|\S""")
_TOKENS = [
    *sorted({token for query in QUERIES for token in _TOKEN.findall(query)}),
    *("0", "-1", "99999999999999999999", "1e999", "0.0", "true", '""', '"("', '"\\u0000"', "_:b"),
    *("<>", "<x y>", "<http://[>", "$x", "INSERT", '"""', "\\u0041", "\\U00110000", "\\uD800"),
]
_CHARACTERS = "{}()[]<>\"'\\#?$@^|/*+-!.,;:_%&= \n\t\x00\x1b0e９é\u202e😀"


def mutations(seed, count):
    for number in range(count):
        random = Random(f"{seed}{number}")
        query = QUERIES[number % len(QUERIES)]
        for _ in range(random.choice([1, 1, 1, 2, 3])):
            if random.random() < 0.25:
                query = "".join(_damaged(random, list(query), _CHARACTERS))
            else:
                query = " ".join(_damaged(random, _TOKEN.findall(query), _TOKENS))
        yield query


def _damaged(random, parts, others):
    if not parts:
        return parts
    here, there = random.randrange(len(parts)), random.randrange(len(parts))
    match random.choice(["delete", "swap", "repeat", "replace", "insert", *["alike"] * 4]):
        case "delete":
            del parts[here]
        case "swap":
            parts[here], parts[there] = parts[there], parts[here]
        case "repeat":
            parts[here:here] = parts[here : here + random.randint(1, 4)]
        case "replace":
            parts[here] = random.choice(others)
        case "insert":
            parts.insert(here, random.choice(others))
        case "alike":
            # This one mostly still parses, and so reaches the planner and the evaluator.
            here = random.choice([n for n, part in enumerate(parts) if _kind(part)] or [here])
            kind = _kind(parts[here])
            parts[here] = random.choice([each for each in others if _kind(each) == kind] or others)
    return parts


def _kind(token):
    if token.isupper():
        return "keyword"
    return "term" if (len(token) > 1 and token[0] in '?<":') or token[0].isdigit() else None
