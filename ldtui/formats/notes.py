"""What reading a user's file gives besides its triples, and what it may do about a fault."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias, TypeVar

from ldtui.formats.jsonld_contexts import Contexts
from ldtui.formats.parsed import ContextNeededError, FaultError, Problem
from ldtui.rdf.terms import Term

T = TypeVar("T")

FindContext: TypeAlias = Callable[[str], tuple[str, bytes]]
"""From a JSON-LD context's URL to where it was found and its text. Raises NoContextError."""

MOST_NOTED = 10_000
SKIP_ADVICE = "--skip-bad leaves out what cannot be read, and reads the rest"


class NoContextError(Exception):
    """The message says why, and what to do."""


def no_context(url: str) -> tuple[str, bytes]:
    raise NoContextError(
        f"it needs the JSON-LD context {url}; fetch it with --fetch-contexts, "
        f"or name a copy of it with --context {url}=FILE"
    )


class Notes:
    def __init__(self, skip_bad: bool = False, find_context: FindContext = no_context) -> None:
        self.skip_bad = skip_bad
        self.contexts: dict[str, tuple[str, bytes]] = {}
        self._find_context = find_context
        self.start_afresh()

    def start_afresh(self) -> None:
        self.prefixes: dict[str, str] = {}
        self.invalid: dict[Term, None] = {}
        """The IRIs and tags that were kept though they are invalid."""
        self.skipped: list[Problem] = []
        self.skipped_count = 0

    def declare(self, prefixes: Mapping[str, str]) -> None:
        self.prefixes = {**prefixes, **self.prefixes}

    def keep(self, invalid: Iterable[Term]) -> None:
        if len(self.invalid) < MOST_NOTED:
            self.invalid.update(dict.fromkeys(invalid))

    def skip(self, problem: Problem) -> None:
        """For a statement that cannot be read. Raises FaultError unless those are skipped."""
        if not self.skip_bad:
            message = f"{problem.message.rstrip('.')}; {SKIP_ADVICE}"
            raise FaultError(problem._replace(message=message))
        self.skipped_count += 1
        if len(self.skipped) < MOST_NOTED:
            self.skipped.append(problem)

    def with_contexts(self, read: Callable[[Contexts], T]) -> T:
        while True:
            try:
                return read(self.contexts)
            except ContextNeededError as needed:
                self.contexts[needed.url] = self._find_context(needed.url)
