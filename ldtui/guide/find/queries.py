"""Writes the queries that look for words. The words are only ever the text of a literal."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from unicodedata import normalize

from ldtui.guide.asking import spelt
from ldtui.guide.find.descriptions import DESCRIBING
from ldtui.guide.find.matches import words_in
from ldtui.guide.labels import LABEL_PREDICATES, NAME_PREDICATES
from ldtui.rdf.terms import XSD, Term, literal
from ldtui.sources.local.words import folded

MOST_ROWS = 200
_LINKS_READ = 1_000
_NAMES_READ = 8
_QL = "PREFIX ql: <http://qlever.cs.uni-freiburg.de/builtin-functions/>\n"
_SHORTEST_FIRST = f"ORDER BY STRLEN(STR(?l)) LIMIT {MOST_ROWS}"
_LIGATURES = {"ss": "ß", "ae": "æ", "oe": "œ"}
_SMALL_WORDS = {"a", "an", "and", "de", "for", "in", "of", "on", "the", "to", "van", "von"}


def likely_labels(words: str, languages: Sequence[str]) -> list[Term]:
    """The literals that the words could be as a whole, the likeliest first."""
    tags = [tag for tag in languages if re.fullmatch("[a-z]{2,3}(-[a-z0-9]{2,8})?", tag)]
    tags.sort(key=lambda tag: "-" in tag or tag == "mul")
    texts = list(_casings(words))
    return [
        literal(text, tag) for some in (["", *tags[:1]], tags[1:]) for text in texts for tag in some
    ]


def exact(words: str, languages: Sequence[str]) -> str:
    """Looks the likely spellings up in the index. ?used tells which predicates give names there."""
    labels = [spelt(label) for label in likely_labels(words, languages)]
    # To Virtuoso, a string that says it is one is another term.
    labels += [f"{label}^^<{XSD}string>" for label in labels if label.endswith('"')]
    samples = (
        f"{{ SELECT ({each} AS ?used) WHERE {{ ?a {each} ?b }} LIMIT 1 }}"
        for each in NAME_PREDICATES
    )
    named = f"VALUES ?l {{ {' '.join(labels)} }} ?s ?p ?l {_naming(NAME_PREDICATES)}"
    parts = [f"{{ SELECT ?s ?l WHERE {{ {named} }} LIMIT {MOST_ROWS} }}", *samples]
    return _union("?s ?l ?used", parts)


def indexed(words: str, kind: str, predicates: Sequence[Term]) -> str:
    """Asks a text index of this kind. Another server finds no such triples, which costs nothing."""
    *first, last = re.findall(r"[^\W_]+", words.lower())
    # Virtuoso refuses a wildcard on fewer than four letters.
    tokens = [*first, f"{last}*" if len(last) >= 4 else last]
    if kind == "virtuoso":
        wanted = literal(" AND ".join(f"'{token}'" for token in tokens))
        pattern = f"?s ?p ?l . ?l <bif:contains> {wanted} . {_naming(predicates)}"
        return f"SELECT DISTINCT ?s ?l WHERE {{ {pattern} }} {_SHORTEST_FIRST}"
    text = f"?t ql:contains-entity ?l . ?t ql:contains-word {literal(' '.join(tokens))} ."
    labelled = " UNION ".join(f"{{ ?s {each} ?l }}" for each in predicates)
    labelled = labelled if len(predicates) > 1 else labelled.strip("{}")
    return f"{_QL}SELECT DISTINCT ?s ?l WHERE {{ {text} {labelled} }} {_SHORTEST_FIRST}"


def scan(words: str, predicates: Sequence[Term]) -> str:
    """Reads every label; or with no predicates, every IRI."""
    if not predicates:
        pattern = "{ ?s ?p ?o } UNION { ?o ?p ?s } FILTER(isIRI(?s))"
        found = f"SELECT DISTINCT ?s WHERE {{ {{ SELECT DISTINCT ?s WHERE {{ {pattern} }} }}"
        return f"{found} {_holding('?s', words)} }} ORDER BY STRLEN(STR(?s)) LIMIT {MOST_ROWS}"
    labelled = " UNION ".join(f"{{ ?s {each} ?l }}" for each in predicates)
    return f"SELECT ?s ?l WHERE {{ {labelled} {_holding('?l', words)} }} {_SHORTEST_FIRST}"


def facts(terms: Sequence[Term], naming: Sequence[Term], languages: Sequence[str]) -> str:
    """Rows of three kinds for each term: ?n counts a predicate's links, ?name is a neighbour's,
    and the rest are the data's own descriptions. ?i is twice its place, plus 1 for incoming links.
    """
    tags = ", ".join(map(literal, languages))
    sides = [side for term in terms for side in (f"{term} ?p ?x", f"?x ?p {term}")]
    links = "\n  UNION ".join(
        f"{{ SELECT ({number} AS ?i) ?p ?x WHERE {{ {side} }} LIMIT {_LINKS_READ} }}"
        for number, side in enumerate(sides)
    )
    counts = f"SELECT ?i ?p (COUNT(*) AS ?n) (SAMPLE(?x) AS ?o) WHERE {{ {links} }} GROUP BY ?i ?p"
    # With an OPTIONAL on the counts instead, Oxigraph reads every label that it has.
    labels = ", ".join(each for each in naming if each in LABEL_PREDICATES)
    named = f"?x ?q ?name FILTER(?q IN ({labels}) && LANG(?name) IN ({tags}))"
    names = (
        f"{{ SELECT ({number} AS ?i) ?p ?name WHERE {{ {side} . {named} }} LIMIT {_NAMES_READ} }}"
        for number, side in enumerate(sides if labels else ())
    )
    values = " ".join(f"({2 * number} {term})" for number, term in enumerate(terms))
    stated = (
        f"VALUES (?i ?s) {{ {values} }} ?s ?p ?o "
        f"FILTER(?p IN ({', '.join(DESCRIBING)}) && LANG(?o) IN ({tags}))"
    )
    return _union("?i ?p ?n ?o ?name", [f"{{ {counts} }}", *names, f"{{ {stated} }}"])


def _union(columns: str, parts: Iterable[str]) -> str:
    return f"SELECT {columns} WHERE {{\n  " + "\n  UNION ".join(parts) + "\n}"


def _naming(predicates: Iterable[Term]) -> str:
    return f"FILTER(?p IN ({', '.join(predicates)}))"


def _casings(words: str) -> Iterable[str]:
    lower = words.lower()
    titled = re.sub(r"(?<![^\s-])\w", lambda first: first[0].upper(), lower)
    first, *rest = titled.split()
    headline = [first, *(word.lower() if word.lower() in _SMALL_WORDS else word for word in rest)]
    return dict.fromkeys(
        [words, titled, " ".join(headline), lower.capitalize(), lower, words.upper()]
    )


def _holding(variable: str, words: str) -> str:
    """The longest word goes first, since it rules out the most."""
    ordered = sorted(words_in(words), key=len, reverse=True)
    patterns = (re.sub("ss|ae|oe|.", _any_form, normalize("NFC", word)) for word in ordered)
    # With the flag "i" instead of LCASE, Virtuoso matches no accented letter.
    tests = (f"REGEX(LCASE(STR({variable})), {literal(pattern)})" for pattern in patterns)
    return f"FILTER({' && '.join(tests)})"


def _any_form(letters: re.Match[str]) -> str:
    plain = letters[0]
    if len(plain) > 1:
        return f"({_LIGATURES[plain]}|{re.sub('.', _any_form, plain)})"
    return f"[{plain}{forms}]" if (forms := _accented().get(plain)) else plain


@cache
def _accented() -> dict[str, str]:
    """For each plain letter, the Latin, Greek and Cyrillic ones that fold to it."""
    forms: dict[str, str] = {}
    for code in (*range(0xC0, 0x250), *range(0x386, 0x460), *range(0x1EA0, 0x1EFA)):
        letter = chr(code)
        if letter.islower() and len(plain := folded(letter)) == 1 and plain != letter:
            forms[plain] = forms.get(plain, "") + letter
    return forms
