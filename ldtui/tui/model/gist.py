"""A query on one line."""

from functools import lru_cache

from ldtui.query.tokens import Kind, tokenize

_TOKENS_IN_A_DECLARATION = {"PREFIX": 3, "BASE": 2, "@PREFIX": 4, "@BASE": 3}
_MOST_CHARACTERS = 20_000


@lru_cache(256)
def gist(text: str) -> str:
    """Without its comments and declarations."""
    pieces: list[str] = []
    end = skipping = 0
    for token in tokenize(text[:_MOST_CHARACTERS]):
        if token.kind == Kind.COMMENT:
            continue
        if not pieces and not skipping:
            skipping = _TOKENS_IN_A_DECLARATION.get(token.text.upper(), 0)
        if skipping:
            skipping -= 1
        else:
            pieces.append(" " * (token.start > end) + token.text)
        end = token.end
    return "".join(pieces).strip()
