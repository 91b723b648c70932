"""The query editor, with highlighting, errors as you type, and completion."""

from collections.abc import Iterator
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import BindingType
from textual.content import Content
from textual.strip import Strip
from textual.widgets import TextArea
from textual.widgets.text_area import Selection

from ldtui.guide.find import is_words
from ldtui.query.tokens import Kind, tokenize
from ldtui.support.background import is_long
from ldtui.support.errors import QueryError
from ldtui.support.text import UNPRINTABLE, printable
from ldtui.tui.bindings import bindings
from ldtui.tui.cells import fit
from ldtui.tui.keys import EVERYWHERE, KEYS, key_for
from ldtui.tui.messages import Resume, RunQuery, Say, ShowPane
from ldtui.tui.model.completion import Spot, spot_at
from ldtui.tui.model.gist import gist
from ldtui.tui.model.indenting import closing_indent, next_indent
from ldtui.tui.model.workspace import Workspace
from ldtui.tui.panes.suggestions import Suggestions

_FEW_KEYS = 12
_MOST_COLOURED = 5_000
_ROOM_FOR_SUGGESTIONS = 6
_SELECTING = {"select_word": "f5", "select_line": "f6", "select_all": "f7"}
_SYNTAX = {
    Kind.COMMENT: "comment",
    Kind.IRI: "iri",
    Kind.URL: "iri",
    Kind.NAME: "name",
    Kind.STRING: "literal",
    Kind.NUMBER: "literal",
    Kind.VARIABLE: "variable",
    Kind.WORD: "keyword",
    Kind.AT_WORD: "keyword",
    Kind.SYMBOL: "operator",
}


class QueryEditor(TextArea):
    BINDINGS: ClassVar[list[BindingType]] = bindings(KEYS["query"], priority=True)
    COMPONENT_CLASSES: ClassVar[set[str]] = {
        f"syntax--{name}" for name in (*_SYNTAX.values(), "error")
    }

    def __init__(self, workspace: Workspace, suggestions: Suggestions, text: str) -> None:
        self._workspace = workspace
        self._suggestions = suggestions
        self._error: QueryError | None = None
        self._is_name = False
        self._typed = False
        super().__init__(
            text,
            id="query",
            classes="pane",
            highlight_cursor_line=False,
            placeholder="A name, or START PATH, or any SPARQL query",
        )
        # A blinking cursor would keep writing to an idle terminal.
        self.cursor_blink = False

    @property
    def has_several_lines(self) -> bool:
        return self.document.line_count > 1

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Textual's function keys give way to what the config puts on them."""
        key = _SELECTING.get(action)
        return key is None or not any(key in each.keys for each in KEYS[EVERYWHERE])

    def on_mount(self) -> None:
        self.move_cursor(self.document.end)
        self._check()

    def put(self, text: str, selected: str = "") -> None:
        """Replaces the query in a way that Ctrl+Z undoes. `selected` follows `text`."""
        if text == self.text and not selected:
            return
        self.history.checkpoint()
        middle = self.replace(text, (0, 0), self.document.end).end_location
        self.selection = Selection(middle, self.insert(selected, middle).end_location)

    def insert_term(self, text: str) -> None:
        """Puts it at the cursor, or in place of the name that it was found by."""
        if is_words(self.text):
            self.select_all()
        before = self.get_text_range((0, 0), min(self.selection))
        gap = " " if before and not before[-1].isspace() else ""
        self.replace(f"{gap}{text} ", *self.selection, maintain_selection_offset=False)
        self._suggest()
        # The list of predicates follows on from the list of names, so Enter takes from it too.
        self._suggestions.chosen_by_hand = True

    def find_by_name(self) -> None:
        self._suggest()
        self._suggestions.finder.ask()
        self._suggestions.update()

    def goes_on_with(self, text: str) -> bool:
        """Whether `text`, put at the cursor, makes a query or the beginning of one."""
        whole = self.get_text_range((0, 0), self.cursor_location) + text
        if is_long(whole):
            return len(text) > _FEW_KEYS
        error = self._error_in(whole)
        return error is None or (error.at_end and len(text) > _FEW_KEYS)

    def render_line(self, y: int) -> Strip:
        if not self.screen.has_class("folded"):
            return super().render_line(y)
        line = Text("1 ", self.rich_style, end="")
        line.append(self._coloured(fit(gist(self.text), self.size.width - 2, keep_end=False), -1))
        return Strip(line.render(self.app.console)).apply_style(self.rich_style)

    def get_line(self, line_index: int) -> Text:
        return self._coloured(self.document.get_line(line_index), line_index)

    def _coloured(self, plain: str, line_index: int) -> Text:
        line = Text(
            UNPRINTABLE.sub(lambda m: m[0] if m[0] == "\t" else "\ufffd", plain),
            end="",
            no_wrap=True,
        )
        for role, start, end in self._spans(plain, line_index):
            line.stylize(self.get_component_rich_style(f"syntax--{role}", partial=True), start, end)
        return line

    def on_key(self, event: events.Key) -> None:
        if self._suggestions.options and self._suggestions.display and event.key in ("up", "down"):
            event.prevent_default().stop()
            self._suggestions.choose(1 if event.key == "down" else -1)
        elif event.is_printable or event.key == "backspace":
            self._typed = True
            if event.character == "}":
                self._line_up_brace()
        else:
            self._suggestions.close()

    def on_text_area_changed(self) -> None:
        self._check()
        if self.has_several_lines:
            # Textual follows the cursor before a new line has its room.
            self.call_after_refresh(self.scroll_cursor_visible)
        if self._typed and self.has_focus:
            self._suggest()
        self._typed = False

    def on_paste(self) -> None:
        self._typed = True

    def on_blur(self) -> None:
        self._suggestions.close()

    def action_submit(self) -> None:
        offer = self._suggestions
        if not self.text.strip() and self._workspace.last_saved and not self._workspace.watch:
            self.post_message(Resume(self._workspace.last_saved))
        elif offer.display and offer.chosen and (offer.chosen_by_hand or self._awaits_a_choice()):
            self.action_complete()
        elif is_words(self.text):
            if offer.finder.has_more_to_ask or not offer.finder.looking:
                self.find_by_name()
        elif self._wants_new_line():
            self.action_new_line()
        else:
            offer.close()
            self.post_message(RunQuery())

    def action_complete(self) -> None:
        offer = self._suggestions
        chosen, spot, is_thing = offer.chosen, offer.spot, offer.cursor < len(offer.finder.matches)
        if not offer.display:
            self.screen.focus_next()
        elif chosen and is_thing:
            self.insert_term(chosen.text)
        elif chosen and spot:
            offer.close()
            row, column = self.cursor_location
            self._typed = True
            start = row, column - len(spot.word)
            self.replace(chosen.text, start, (row, column), maintain_selection_offset=False)

    def action_new_line(self) -> None:
        """It keeps what is selected, such as the path that is offered for a new start."""
        if self.text.strip():
            self._typed = True
            self._suggestions.close()
            end = max(self.selection)
            self.move_cursor(end)
            indent = next_indent(self.get_text_range((0, 0), end))
            self.insert(f"\n{indent}", end, maintain_selection_offset=False)

    def action_go_to_error(self) -> None:
        if self._error is None:
            self.post_message(Say("The query has no error."))
        else:
            self.move_cursor((self._error.line - 1, self._error.column - 1))

    def action_leave(self) -> None:
        if self._suggestions.display:
            self._suggestions.close()
        else:
            self.post_message(ShowPane("answers"))

    def _error_in(self, text: str) -> QueryError | None:
        try:
            self._workspace.session.parse(text)
        except QueryError as error:
            return error
        return None

    def _awaits_a_choice(self) -> bool:
        """Whether taking the first suggestion is all that Enter could usefully do."""
        finder, spot = self._suggestions.finder, self._suggestions.spot
        if finder.words:
            return bool(finder.matches) and not finder.has_more_to_ask
        path = spot.path_so_far if spot else None
        in_mid_step = bool(spot and path and (spot.word or path.endswith("/")))
        return in_mid_step and self._error is not None and not self.has_several_lines

    def _wants_new_line(self) -> bool:
        is_unfinished = self._error is not None and self._error.at_end
        if not self.has_several_lines:
            return is_unfinished
        lines, row = self.document.lines, self.cursor_location[0]
        if row < len(lines) - 1 or lines[row].strip():
            return True
        # What cannot run yet may have an empty line in it, as after its prefixes.
        return is_unfinished and bool(lines[row - 1].strip())

    def _line_up_brace(self) -> None:
        row, column = cursor = self.cursor_location
        if self.selection.is_empty and self.document.get_line(row)[:column].isspace():
            indent = closing_indent(self.get_text_range((0, 0), cursor))
            if indent is not None:
                self.replace(indent, (row, 0), cursor, maintain_selection_offset=False)

    def _spans(self, line: str, line_index: int) -> Iterator[tuple[str, int, int]]:
        error = self._error
        for token in () if self._is_name else tokenize(line[:_MOST_COLOURED]):
            if error and (error.line - 1, error.column - 1) == (line_index, token.start):
                yield "error", token.start, token.end
            elif token.kind in _SYNTAX:
                yield _SYNTAX[token.kind], token.start, token.end

    def _check(self) -> None:
        text = self.text
        self._is_name = is_words(text)
        self.show_line_numbers = self.has_several_lines
        self._show_verdict(None)
        self._workspace.lookups.analyse("check", text, self._error_in, self._show_verdict)

    def _show_verdict(self, error: QueryError | None) -> None:
        self._error = error = error if self.text.strip() and not self._is_name else None
        verdict = f"a name: ↑↓ choose, {key_for('complete')} takes it" if self._is_name else ""
        if error:
            verdict = f"{'…' if error.at_end else '✗'} {error.line}:{error.column} {error.message}"
        self.border_subtitle = Content(printable(verdict))
        self.set_class(bool(error and not error.at_end), "faulty")
        self.notify_style_update()
        self.refresh()

    def _suggest(self) -> None:
        def offer(spot: Spot | None) -> None:
            if self.cursor_location == cursor and (self.has_focus or not is_long(before)):
                x, line = self.cursor_screen_offset
                has_room = self.region.bottom + _ROOM_FOR_SUGGESTIONS < self.screen.size.height
                y = self.region.bottom if has_room else line + 1
                self._suggestions.offer(self.text, spot, x, y)

        before = self.get_text_range((0, 0), cursor := self.cursor_location)
        if is_long(before):
            self._suggestions.close()
        after = self.get_text_range(cursor, self.document.end)[:_MOST_COLOURED]
        work = partial(spot_at, after_cursor=after, session=self._workspace.session)
        self._workspace.lookups.analyse("suggest", before, work, offer)
