"""A `user:password@` in a query's IRIs is a credential. In a literal it is only text."""

from ldtui.query.tokens import Kind, tokenize
from ldtui.support.text import without_userinfo


def split_userinfo(text: str) -> tuple[str, list[str]]:
    """The query without them, and the addresses that had one, as they were typed."""
    if without_userinfo(text) == text:
        return text, []
    pieces, typed, done = [], [], 0
    for token in tokenize(text):
        if token.kind in (Kind.IRI, Kind.URL, Kind.COMMENT):
            address = token.text.strip("<>")
            # Another URL may stand inside an IRI, as in a web archive's, and is then a part of it.
            plain = without_userinfo(token.text, at_start=token.kind != Kind.COMMENT)
            if plain != token.text:
                pieces += [text[done : token.start], plain]
                typed += [address] * (token.kind != Kind.COMMENT)
                done = token.end
    return "".join([*pieces, text[done:]]), typed
