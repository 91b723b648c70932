"""How far a query's next line, or a closing brace, is indented."""

from ldtui.query.tokens import Kind, tokenize

_STEP = "  "


def next_indent(before_cursor: str) -> str:
    """That of the line so far, and a step more after an opening bracket."""
    if _is_in_long_string(before_cursor):
        return ""
    line = before_cursor.rpartition("\n")[2]
    last = [token.text for token in tokenize(line) if token.kind != Kind.COMMENT][-1:]
    return _indent_of(line) + _STEP * (last in (["{"], ["("], ["["]))


def closing_indent(before_cursor: str) -> str | None:
    """That of the line with the brace that is still open, if there is one."""
    opened: list[int] = []
    for token in () if _is_in_long_string(before_cursor) else tokenize(before_cursor):
        if token.text == "{":
            opened.append(token.start)
        elif token.text == "}" and opened:
            opened.pop()
    return _indent_of(before_cursor[: opened[-1]].rpartition("\n")[2]) if opened else None


def _indent_of(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]


def _is_in_long_string(text: str) -> bool:
    """White space there would become part of the string."""
    return bool(text.count('"""') % 2 or text.count("'''") % 2)
