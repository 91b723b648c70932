"""Words an error, and names its operands as the query does."""

from collections.abc import Sequence

from ldtui.expressions.errors import ExpressionError, OperandError
from ldtui.expressions.numbers import LEVELS, MOST_DIGITS, TYPE_NAMES
from ldtui.expressions.times import Duration, Moment
from ldtui.expressions.values import (
    READERS,
    Blank,
    Iri,
    Opaque,
    Tagged,
    TripleTerm,
    Value,
    term_of,
    value_of,
)
from ldtui.query.expression import Arithmetic, Call, Tree, Variable
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.query.wikidata import IN_DAYS
from ldtui.rdf.terms import XSD, Term, is_iri, is_triple_term, literal_parts

LOWERED = "lowered"
"""The function that the evaluator puts round whatever is compared with a language tag."""

_LONGEST = 60
_KINDS: dict[type, str] = {
    bool: "boolean",
    str: "string",
    Tagged: "string with a language",
    Iri: "IRI",
    Blank: "blank node",
    TripleTerm: "triple term",
    **{kind: TYPE_NAMES[level] for kind, level in LEVELS.items()},
}


def explained(error: OperandError, trees: Sequence[Tree], values: Sequence[Value]) -> Exception:
    """Such as `?y is an integer, and "2010" a string`."""

    def reason() -> str:
        parts = [
            f"{shown(tree)} {'' if place else 'is '}{kind_of(value)}"
            for place, (tree, value) in enumerate(zip(trees, values, strict=True))
        ]
        if not error.args:
            return ", and ".join(parts)
        return f"{' and '.join(parts)}, and {error.args[0]}"

    return ExpressionError(reason)


def kind_of(value: Value) -> str:
    if isinstance(value, Opaque):
        text, _, datatype = literal_parts(value.term)
        name = shown(f"<{datatype}>")
        if (datatype or "").removeprefix(XSD) not in READERS:
            return f"a literal of type {name}"
        if len(text) > MOST_DIGITS:
            return f"an {name} of more than {MOST_DIGITS:,} characters"
        return f"an ill-formed {name} ({shown(term_of(text))})"
    name = value.kind if isinstance(value, Moment | Duration) else _KINDS[type(value)]
    return f"{'an' if name[0] in 'iI' else 'a'} {name}"


def shown(tree: Tree) -> str:
    text = _text(tree)
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"


def _text(tree: Tree) -> str:
    if isinstance(tree, Variable):
        return str(tree)
    if isinstance(tree, str):
        return _term_text(tree)
    arguments = tree.arguments[:_LONGEST]
    if isinstance(tree, Arithmetic):
        pairs = zip(tree.operators, arguments[1:], strict=False)
        return _operand(arguments[0]) + "".join(f" {sign} {_operand(x)}" for sign, x in pairs)
    name = tree.function
    if name in (LOWERED, IN_DAYS):
        return shown(arguments[0])
    if name in ("IN", "NOT IN"):
        return f"{_operand(arguments[0])} {name} ({', '.join(map(shown, arguments[1:]))})"
    if not _is_operator(name):
        name = name if name[0].isalpha() else _term_text(name)
        return f"{name}({', '.join(map(shown, arguments))})"
    return (name if len(arguments) == 1 else "") + f" {name} ".join(map(_operand, arguments))


def _is_operator(name: str) -> bool:
    return len(name) <= 2 and not name.isalpha()


def _operand(tree: Tree) -> str:
    is_infix = isinstance(tree, Call) and _is_operator(tree.function) and len(tree.arguments) > 1
    return f"({shown(tree)})" if is_infix or isinstance(tree, Arithmetic) else shown(tree)


def _term_text(term: Term) -> str:
    if is_iri(term):
        for prefix, namespace in BUILT_IN_PREFIXES.items():
            if term.startswith(namespace, 1) and (local := term[len(namespace) + 1 : -1]).isalnum():
                return f"{prefix}:{local}"
        return term
    if not term.endswith(">") or is_triple_term(term):
        return term
    text, _, datatype = term.rpartition("^^")
    is_bare = datatype[len(XSD) + 1 : -1] in ("integer", "decimal", "boolean")
    if is_bare and not isinstance(value_of(term), Opaque):
        return text[1:-1]
    return f"{text}^^{_term_text(datatype)}"
