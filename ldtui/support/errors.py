"""The errors that bad input raises. Each message is fit to show to a user as it is."""

from ldtui.support.text import cell_width, printable, userinfo_masked

END_OF_QUERY = "the end of the query"


class LdtuiError(Exception):
    """A query, setting or file that cannot be used."""


class QueryError(LdtuiError):
    """A fault at one place in a query's text. `line` and `column` count from 1."""

    def __init__(self, message: str, text: str, offset: int) -> None:
        message = self.message = userinfo_masked(message)
        self.at_end = message.endswith(END_OF_QUERY)
        """Whether more text could mend it."""
        self.line = text.count("\n", 0, offset) + 1
        self.column = offset - text.rfind("\n", 0, offset)
        self._line_text = userinfo_masked(text.split("\n")[self.line - 1])
        super().__init__(f"line {self.line}, column {self.column}: {message}")

    def excerpt(self) -> str:
        """The faulty line, with a caret under the fault."""
        skipped = max(0, self.column - 60)
        shown = printable(self._line_text[skipped : skipped + 76])
        before = printable(self._line_text[skipped : self.column - 1])
        return f"  {shown}\n  {' ' * cell_width(before)}^"
