"""JSON-LD-star: a node whose `@id` is a triple, and a value with an `@annotation`.

The parser knows neither, so each triple is written as a stand-in node with that one property, and
the stand-ins are turned into reifiers afterwards.
"""

from itertools import count
from typing import Any

from ldtui.formats.parsed import Problem, Statements, quads_of
from ldtui.rdf.terms import RDF, Term, triple_term

_STAND_IN = "urn:ldtui:star:triple:"
_SUBJECT, _SUBJECT_OF, _STANDS_FOR = (f"urn:ldtui:star:{n}" for n in ("subject", "of", "for"))
_OPAQUE = ("@context", "@value")
_numbers = count()


def without_star(value: Any) -> Any:
    if isinstance(value, list):
        return [without_star(item) for item in value]
    if not isinstance(value, dict):
        return value
    node, stand_ins = {}, []
    for key, item in value.items():
        if key == "@id" and isinstance(item, dict):
            subject = without_star({"@id": item["@id"]}) if "@id" in item else {}
            rest = without_star({name: each for name, each in item.items() if name != "@id"})
            node[_STANDS_FOR] = {**rest, "@id": _new_stand_in(), _SUBJECT: subject}
        elif key != "@annotation":
            node[key] = item if key in _OPAQUE else without_star(item)
            pairs = zip(_listed(item), _listed(node[key]), strict=True)
            for old, new in () if key in _OPAQUE else pairs:
                if isinstance(old, dict) and "@annotation" in old:
                    stand_ins.append(_annotated(key, new, without_star(old["@annotation"])))
    return node | {_SUBJECT_OF: stand_ins} if stand_ins else node


def _annotated(key: str, value: dict[str, Any], reifiers: Any) -> dict[str, Any]:
    if "@value" not in value:
        value = {"@id": value.setdefault("@id", f"_:star{next(_numbers)}")}
    return {"@id": _new_stand_in(), key: value, "@reverse": {_STANDS_FOR: reifiers}}


def _new_stand_in() -> str:
    return f"{_STAND_IN}{next(_numbers)}"


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def with_reifiers(statements: Statements) -> Statements:
    subjects: dict[Term, Term] = {}
    links: dict[Term, list[tuple[Term, Term]]] = {}
    reifiers, lines, problems = [], [], statements.problems
    for line, quad in zip(statements.lines, quads_of(statements.lines), strict=True):
        subject, predicate, value, graph = quad
        if predicate == f"<{_SUBJECT}>":
            subjects[subject] = value
        elif predicate == f"<{_SUBJECT_OF}>":
            subjects[value] = subject
        elif predicate == f"<{_STANDS_FOR}>":
            reifiers.append((subject, value, graph))
        elif subject.startswith(f"<{_STAND_IN}"):
            links.setdefault(subject, []).append((predicate, value))
        else:
            lines.append(line)
    for reifier, stand_in, graph in reifiers:
        if stand_in in subjects and len(links.get(stand_in, ())) == 1:
            term = triple_term(subjects[stand_in], *links[stand_in][0])
            lines.append(f"{reifier} <{RDF}reifies> {term} {graph}".rstrip(" "))
        else:
            problems.append(Problem(None, "an embedded or annotated node must state one triple"))
    return Statements(lines, problems)
