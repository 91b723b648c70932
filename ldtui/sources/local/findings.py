"""What reading files found besides their triples. It is kept with their index."""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field

from ldtui.formats.notes import MOST_NOTED, SKIP_ADVICE, Notes
from ldtui.formats.parsed import Problem
from ldtui.rdf.terms import iri
from ldtui.support.errors import LdtuiError
from ldtui.support.request_log import Failure
from ldtui.support.text import counted

_PREFIX = re.compile(r"([^\W\d_]([\w.-]*[\w-])?)?")
_NAMES_SHOWN = 3


def digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()


@dataclass
class Findings:
    """Every field can be written as JSON."""

    prefixes: dict[str, str] = field(default_factory=dict)
    contexts: dict[str, str] = field(default_factory=dict)
    """The digest of each JSON-LD context that was used, by its URL."""
    invalid: dict[str, str] = field(default_factory=dict)
    """The first file of each IRI or tag that was kept though it is invalid."""
    skipped: list[tuple[str, str, int | None, str]] = field(default_factory=list)
    """A file's name and URI, a line, and the fault."""
    skipped_count: int = 0
    passed_over: list[str] = field(default_factory=list)
    passed_over_count: int = 0

    @classmethod
    def of(cls, name: str, uri: str, notes: Notes) -> "Findings":
        return cls(
            {p: namespace for p, namespace in notes.prefixes.items() if _is_usable(p, namespace)},
            {url: digest(text) for url, (_, text) in notes.contexts.items()},
            dict.fromkeys(notes.invalid, name),
            [(name, uri, each.line, each.message) for each in notes.skipped],
            notes.skipped_count,
        )

    def add(self, later: "Findings") -> None:
        for prefix, namespace in later.prefixes.items():
            self.prefixes.setdefault(prefix, namespace)
        self.contexts |= later.contexts
        for term, name in later.invalid.items():
            if len(self.invalid) < MOST_NOTED:
                self.invalid.setdefault(term, name)
        self.skipped += later.skipped[: MOST_NOTED - len(self.skipped)]
        self.skipped_count += later.skipped_count
        self.passed_over += later.passed_over[: _NAMES_SHOWN - len(self.passed_over)]
        self.passed_over_count += later.passed_over_count

    def pass_over(self, name: str) -> None:
        self.add(Findings(passed_over=[name], passed_over_count=1))

    def refuse_if_skipped(self) -> None:
        for name, _, line, message in self.skipped[:1]:
            problem = Problem(line, f"{message.rstrip('.')}; {SKIP_ADVICE}")
            raise LdtuiError(f"{name}{',' if line else ':'} {problem}")

    def failures(self) -> list[Failure]:
        failures: dict[Failure, None] = {}
        for _, uri, line, message in self.skipped:
            failure = Failure(uri, f"skipped: {Problem(line, message)}")
            if failure in failures:
                failure = Failure(uri, f"{failure.reason} (fault {len(failures) + 1:,})")
            failures[failure] = None
        if more := self.skipped_count - len(self.skipped):
            reason = f"{counted(more, 'more statement')} skipped, here or in later files"
            failures[Failure(self.skipped[-1][1], reason)] = None
        return [*failures]

    def notices(self) -> list[str]:
        notices = []
        if count := self.passed_over_count:
            names = ", ".join(self.passed_over) + ", …" * (count > len(self.passed_over))
            notices.append(f"Passed over {counted(count, 'file')} with no RDF to read: {names}")
        for term, name in [*self.invalid.items()][:1]:
            count = len(self.invalid)
            many = f"{count:,}{' or more' * (count >= MOST_NOTED)} invalid IRIs or language tags"
            what = f"{many}, such as" if count > 1 else "an invalid IRI or language tag,"
            spaces = " (a space as %20)" * any("%20" in each for each in self.invalid)
            notices.append(f"Kept as written{spaces}: {what} {term[:120]} in {name}.")
        return notices


def _is_usable(prefix: str, namespace: str) -> bool:
    with suppress(ValueError):
        return bool(_PREFIX.fullmatch(prefix) and iri(namespace))
    return False
