"""What could be typed next in a query: a variable, a keyword, a prefix or a predicate."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ldtui.guide.find import Match, written
from ldtui.guide.look import Survey
from ldtui.query.parsed import Query
from ldtui.query.parser import open_reader
from ldtui.query.prefixes import Abbreviator
from ldtui.query.tokens import Kind, Token, tokenize
from ldtui.rdf.terms import Term
from ldtui.session import Session
from ldtui.support.errors import QueryError
from ldtui.support.text import counted
from ldtui.tui.model.keywords import keywords_after
from ldtui.tui.model.naming import says_more

_WORD = re.compile(r"\^?(?:[^\W\d][\w.:-]{0,80}|:[\w.-]{0,80})?\Z")
# A question mark straight after a name or a bracket is a path's, until a letter follows it.
_VARIABLE = re.compile(r"(?:[?$]\w{1,80}|(?<![\w>)\]:])[?$])\Z")


class Suggestion(NamedTuple):
    text: str
    """What goes into the editor."""
    title: str
    detail: str


class Spot(NamedTuple):
    """The place in a query where the cursor is."""

    word: str
    prefixes: dict[str, str]
    base: str | None
    path_so_far: str | None
    """The text before the word. It is set only where a predicate is due."""
    words: tuple[str, ...] = ()
    """The variables or keywords that the word could become."""


class Ahead(NamedTuple):
    """What was seen where a path so far ends."""

    survey: Survey
    labels: Mapping[Term, str]
    """Of its predicates, and of their examples."""

    def state(self) -> str:
        survey = self.survey
        if survey.failures and not survey.uses:
            return f"{survey.failures[0].reason}: {survey.failures[0].url}"
        if not survey.reached:
            return "The path so far led nowhere from the nodes that were tried."
        if survey.at_start:
            return "at the start" if survey.uses else "Nothing is known about the start."
        return f"at {len(survey.nodes):,} of {counted(survey.reached, 'node')} reached"


def spot_at(before_cursor: str, after_cursor: str, session: Session) -> Spot | None:
    near = max(0, len(before_cursor) - 170)
    variable = _VARIABLE.search(before_cursor, near)
    found = variable or _WORD.search(before_cursor, near)
    assert found is not None
    word, before = found[0], before_cursor[: found.start()]
    tokens = list(tokenize(before))
    last = tokens[-1:]
    touching = last[0] if last and last[0].end == len(before) else None
    in_comment = last and last[0].kind == Kind.COMMENT and "\n" not in before[last[0].end :]
    line_start = before.rfind("\n") + 1
    in_string = any(each.text in "'\"" and each.start >= line_start for each in tokens)
    if in_comment or in_string or (touching and touching.kind != Kind.SYMBOL):
        return None
    if re.match(r"\w", after_cursor):
        words: tuple[str, ...] = ()
    elif variable:
        words = _variables_like(word, [*tokens, *tokenize(after_cursor)])
    else:
        words = tuple(keywords_after(before, word, session))
    only_words = Spot(word, {}, None, None, words) if words else None
    if variable:
        return only_words
    reader = open_reader(before, session.setup.prefixes, session.base)
    try:
        reader.declarations()
        session.parse(before)
        return only_words
    except QueryError as error:
        if not error.at_end or "'<'" in error.message or "a prefix" in error.message:
            return only_words
        wants_predicate = error.message.startswith("expected a predicate")
    return Spot(word, reader.prefixes, reader.base, before if wants_predicate else None, words)


def _variables_like(word: str, tokens: list[Token]) -> tuple[str, ...]:
    names = dict.fromkeys(token.text[1:] for token in tokens if token.kind == Kind.VARIABLE)
    return tuple(
        word[0] + name for name in names if name.casefold().startswith(word[1:].casefold())
    )


def words_at(spot: Spot) -> list[Suggestion]:
    """Prefixes, variables and keywords. Capitals are more likely a keyword's than a prefix's."""
    words = [Suggestion(word, word, "") for word in spot.words]
    prefixes = _prefixes_at(spot)
    return [*words, *prefixes] if spot.word.isupper() else [*prefixes, *words]


def predicates_at(spot: Spot, ahead: Ahead) -> list[Suggestion]:
    """Those that begin as the word does come first."""
    names, typed = Abbreviator(spot.prefixes, spot.base), spot.word.casefold().removeprefix("^")
    ranked = []
    for use in ahead.survey.uses:
        text, label = names.step(use.predicate, use.inverse), ahead.labels.get(use.predicate, "")
        spellings = [text.lstrip("^"), text.partition(":")[2], label.replace(" ", "")]
        places = [at for each in spellings if (at := each.casefold().find(typed)) >= 0]
        if places and (use.inverse or spot.word[:1] != "^"):
            title = f"{text}  {label}" if label and says_more(label, use.predicate) else text
            example = ahead.labels.get(use.example) or names.name(use.example)
            such_as = " such as" if use.count > 1 else ":"
            detail = f"{'←' if use.inverse else '→'} {use.count:,}{such_as} {example}"
            ranked.append((min(places) > 0, Suggestion(text, title, detail)))
    return [suggestion for _, suggestion in sorted(ranked, key=lambda each: each[0])]


def _prefixes_at(spot: Spot) -> list[Suggestion]:
    typed, caret = spot.word.casefold().removeprefix("^"), "^" * spot.word.startswith("^")
    return [
        Suggestion(f"{caret}{prefix}:", f"{caret}{prefix}:", namespace)
        for prefix, namespace in sorted(spot.prefixes.items())
        if typed and prefix.casefold().startswith(typed)
    ]


def offered(match: Match, session: Session) -> Suggestion:
    text = written(match.term, session)
    return Suggestion(text, match.label or text, "  ".join(filter(None, (match.description, text))))


def restarted(query: Query, start: Term, session: Session) -> tuple[str, str]:
    """A query from a new start, in two parts: what comes before its path, and the old path."""
    reader = open_reader(query.text, session.setup.prefixes, session.base)
    reader.declarations()
    lines = [f"BASE <{reader.base}>"] if reader.base != session.base else []
    lines += [f"PREFIX {prefix}: <{namespace}>" for prefix, namespace in reader.declared.items()]
    lines.append(f"{Abbreviator(reader.prefixes, reader.base).name(start)} ")
    return "\n".join(lines), query.path.text if query.path else ""
