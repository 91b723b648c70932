"""The keywords and functions that could go on from what has been typed."""

from ldtui.expressions.functions import FUNCTIONS
from ldtui.query.grammar.selectors import KEYWORDS as PATH_KEYWORDS
from ldtui.session import Session
from ldtui.support.errors import QueryError

_CLAUSES = (
    *("SELECT", "WHERE", "FILTER", "OPTIONAL", "GROUP BY", "ORDER BY", "LIMIT", "DISTINCT"),
    *("PREFIX", "BASE", "ASK", "CONSTRUCT", "DESCRIBE", "REDUCED", "FROM", "NAMED", "UNION"),
    *("MINUS", "BIND", "VALUES", "UNDEF", "GRAPH", "SERVICE", "SILENT", "HAVING", "OFFSET"),
    *("AS", "BY", "IN", "NOT", "EXISTS", "SEPARATOR", *PATH_KEYWORDS),
)
_CALLS = (
    *("COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT", "ASC", "DESC", "BOUND"),
    *("IF", "COALESCE", "REGEX", "REPLACE", *(name for name in FUNCTIONS if name.isidentifier())),
)
_KEYWORDS = tuple(dict.fromkeys((*_CLAUSES, *(f"{name}(" for name in _CALLS))))
_FEWEST_LETTERS = 2
_MOST_CHARACTERS_PARSED = 3_000
"""For one key. Beyond that, keywords are offered whether or not they fit."""


def keywords_after(before: str, word: str, session: Session) -> list[str]:
    """Those that begin as `word` does, in its case, and that the grammar allows there."""
    # In an empty editor, anything but capitals is the beginning of a name.
    if len(word) < _FEWEST_LETTERS or not (before.strip() or word.isupper()):
        return []
    found = [each for each in _KEYWORDS if each.startswith(word.upper())]
    # The grammar allows every function wherever it allows one.
    tried = {each: "STR(" if each[:-1] in FUNCTIONS else each for each in found}
    if len(kinds := set(tried.values())) * len(before) <= _MOST_CHARACTERS_PARSED:
        fitting = {each for each in kinds if _fits(before, each, session)}
        found = [each for each in found if tried[each] in fitting]
    return [each.lower() if word.islower() else each for each in found]


def _fits(before: str, keyword: str, session: Session) -> bool:
    try:
        session.parse(before + keyword)
    except QueryError as error:
        start = before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1
        # An error further up says nothing about the keyword.
        return error.at_end or (error.line, error.column) < start
    return True
