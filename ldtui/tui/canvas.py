"""The base of every pane: it draws only the visible lines, and sends only those that changed."""

from collections.abc import Mapping

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from ldtui.support.text import printable
from ldtui.tui.bindings import bindings
from ldtui.tui.cells import Line
from ldtui.tui.keys import MOVES

ROLES = ("dim", "strong", "good", "warn", "bad", "key", "link", "cursor", "marked", "badge")
SERIES = tuple(f"series-{number}" for number in range(6))
ROLE_CLASSES = {f"role--{role}" for role in (*ROLES, *SERIES)}
"""They are the app's. Were they each pane's, styling them would be most of a change of layout."""


class Canvas(Widget):
    ALLOW_SELECT = False

    _drawn: tuple[Line, ...] = ()
    _drawn_size: Size | None = None
    _styled_for: object = None
    _styles_by_role: dict[str, Style]

    def lines(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def redraw(self) -> None:
        width, height = self.size
        if width and height and self.is_on_screen:
            before = self._drawn
            self._draw()
            changed = [y for y in range(height) if self._drawn[y : y + 1] != before[y : y + 1]]
            if changed:
                self.refresh(*(Region(0, y, width, 1) for y in changed))
        else:
            self._drawn_size = None

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._styled_for = None

    def _draw(self) -> None:
        width, height = self._drawn_size = self.size
        self._drawn = tuple([*self.lines(width, height), *[()] * height][:height])

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._drawn_size != self.size:
            self._draw()
        if self._styled_for != (look := (self.app.theme, self.rich_style)):
            self._styled_for, self._styles_by_role = look, {"": self.rich_style}
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        spans = self._drawn[y] if y < len(self._drawn) else ()
        segments = [Segment(printable(text), self._style_of(role)) for text, role in spans]
        return Strip(segments).adjust_cell_length(self.size.width, self._style_of(""))

    def _style_of(self, role: str) -> Style:
        if role not in self._styles_by_role:
            rules = self.app.get_component_styles(f"role--{role}")
            style = self.rich_style + rules.text_style
            if rules.has_rule("color"):
                style += Style(color=(self.background_colors[1] + rules.color).rich_color)
            self._styles_by_role[role] = style
        return self._styles_by_role[role]


class Rows(Canvas, can_focus=True):
    """A list with a cursor, between fixed lines. Rows are made on demand, so any number is fine."""

    BINDINGS = bindings(MOVES)

    cursor = 0
    top = 0
    _page = 1
    _rows_by_y: Mapping[int, int] = {}

    def count(self) -> int:
        raise NotImplementedError

    def row(self, index: int, width: int) -> list[Line]:
        """One line, or more where all the rows fit."""
        raise NotImplementedError

    def head(self, width: int) -> list[Line]:
        return []

    def foot(self, width: int) -> list[Line]:
        return []

    def when_empty(self, width: int) -> list[Line]:
        return []

    def moved(self) -> None:
        """The user has moved the cursor."""
        self.redraw()

    def position(self) -> Line:
        return ((f"{self.cursor + 1:,}/{self.count():,}", "dim"),) if self.count() else ()

    def lines(self, width: int, height: int) -> list[Line]:
        count = self.count()
        self.cursor = max(0, min(self.cursor, count - 1))
        head, foot = self.head(width), self.foot(width)
        room = max(1, height - len(head) - len(foot))
        rows_by_y: dict[int, int] = {}
        self._page, self._rows_by_y = room, rows_by_y
        self.keep_cursor_in_view(room)
        body = [] if count else self.when_empty(width)
        for index in range(self.top, min(count, self.top + self._page)):
            for number, line in enumerate(self.row(index, width - 1)):
                marker = "›" if index == self.cursor and not number else " "
                rows_by_y[len(head) + len(body)] = index
                line = ((marker, ""), *line)
                body.append(self.with_cursor(line, width) if index == self.cursor else line)
        return [*head, *[*body, *[()] * room][:room], *foot]

    def keep_cursor_in_view(self, room: int) -> None:
        self.top = max(min(self.top, self.cursor), self.cursor - room + 1, 0)

    def with_cursor(self, line: Line, width: int) -> Line:
        if self.has_focus or not self.can_focus:
            return (("".join(text for text, _ in line).ljust(width), "cursor"),)
        return tuple((text, role or "marked") for text, role in line)

    def go_to(self, index: int) -> None:
        self.cursor = max(0, min(index, self.count() - 1))
        self.moved()

    def action_move(self, rows: int) -> None:
        self.go_to(self.cursor + rows)

    def action_page(self, pages: int) -> None:
        self.top = max(0, min(self.top + pages * self._page, self.count() - self._page))
        self.action_move(pages * self._page)

    def action_first(self) -> None:
        self.go_to(0)

    def action_last(self) -> None:
        self.go_to(self.count() - 1)

    def watch_has_focus(self, value: bool) -> None:
        super().watch_has_focus(value)
        self.redraw()

    def on_mouse_scroll_down(self) -> None:
        self.action_move(3)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-3)

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.y in self._rows_by_y:
            self.go_to(self._rows_by_y[offset.y])
