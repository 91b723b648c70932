"""Writes an index in bounded memory: sorted runs of the file's links, and then their merge."""

import marshal
import os
import sqlite3
import tempfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from heapq import merge
from itertools import chain, groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import IO, TypeAlias, TypeVar

from ldtui.rdf.terms import Term, Triple
from ldtui.sources.local.index_format import BLANK_SCOPE, SCHEMA, SIDES

T = TypeVar("T")

RUN_CHARACTERS = 48_000_000
"""How much of the triples' text is grouped in memory at once."""
MOST_IN_MEMORY = 1_000_000
"""Of blank nodes' labels, or of one term's links. Any more are remembered on disk."""
LONGEST_ROW = 1500
LINKS_IN_A_PART = 2000
_BLOCK_CHARACTERS = 100_000
_PAIR_CHARACTERS = 2_000_000

_Row: TypeAlias = tuple[Term, int, str]
"""A term, a serial number that keeps the file's order, and lines of `predicate<tab>neighbour`."""


class IndexWriter:
    """Takes the triples with `read`, afresh each time, and then writes them with `write`."""

    def __init__(self, folder: Path | None) -> None:
        # It has no name, so not even a kill leaves it behind.
        self._spill = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._runs: tuple[list[_Run], list[_Run]] = [], []
        self._numbers: dict[Term, str] = {}
        self._rows = 0

    def close(self) -> None:
        # Closing would flush, and on a full disk fail once more.
        self._spill.raw.close()

    def read(self, triples: Iterable[Triple]) -> None:
        self._spill.seek(0)
        self._spill.truncate()
        self._runs, self._numbers, self._rows = ([], []), {}, 0
        numbers, room = self._numbers, RUN_CHARACTERS
        forward: dict[Term, list[str]] = defaultdict(list)
        backward: dict[Term, list[str]] = defaultdict(list)
        with closing(_Serials()) as blanks:
            for subject, predicate, value in triples:
                if subject[0] == "_":
                    subject = f"_:{BLANK_SCOPE}b{blanks.of(subject)}"
                if value[0] == "_":
                    value = f"_:{BLANK_SCOPE}b{blanks.of(value)}"
                number = numbers.get(predicate) or numbers.setdefault(predicate, str(len(numbers)))
                forward[subject].append(f"{number}\t{value}")
                backward[value].append(f"{number}\t{subject}")
                # Even the shortest terms cost their lists and their places in the tables.
                room -= len(subject) + len(value) + 60
                if room < 0:
                    self._add_runs(forward, backward)
                    room = RUN_CHARACTERS
        self._add_runs(forward, backward)
        self._spill.flush()

    def write(self, database: sqlite3.Connection, report: Callable[[float], None]) -> int:
        """Gives the number of distinct triples. The caller commits."""
        database.executescript(SCHEMA)
        pairs, done = _Pairs(database), 0

        def count(rows: int) -> None:
            nonlocal done
            done += rows
            report(done / self._rows)

        for side, runs in zip(SIDES, self._runs, strict=True):
            rows = merge(*(run.rows(count) for run in runs))
            packed = _packed(rows, database, pairs.add if side == SIDES[0] else None)
            database.executemany(f"INSERT INTO {side} VALUES (?, ?)", packed)
        pairs.flush()
        predicates = ((n, term, pairs.uses[n]) for term, n in self._numbers.items())
        database.executemany("INSERT INTO predicates VALUES (?, ?, ?)", predicates)
        return pairs.uses.total()

    def _add_runs(self, *sides: dict[Term, list[str]]) -> None:
        for runs, links in zip(self._runs, sides, strict=True):
            run = _Run(self._spill)
            self._rows += run.write(links, self._rows)
            runs.append(run)
            links.clear()


class _Run:
    """Rows in order, in blocks of a file that all runs share."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._blocks: list[tuple[int, int]] = []

    def write(self, links: dict[Term, list[str]], first_serial: int) -> int:
        block: list[_Row] = []
        serial, room = first_serial, _BLOCK_CHARACTERS
        for term in sorted(links):
            own = links[term]
            for part in (own,) if len(own) <= LINKS_IN_A_PART else _batches(own, LINKS_IN_A_PART):
                text = "\n".join(part)
                block.append((term, serial, text))
                serial += 1
                room -= len(term) + len(text)
                if room < 0:
                    self._write_block(block)
                    room = _BLOCK_CHARACTERS
        self._write_block(block)
        return serial - first_serial

    def rows(self, count: Callable[[int], None]) -> Iterator[_Row]:
        for offset, size in self._blocks:
            block = marshal.loads(os.pread(self._file.fileno(), size, offset))
            count(len(block))
            yield from block

    def _write_block(self, block: list[_Row]) -> None:
        if block:
            self._blocks.append((self._file.tell(), self._file.write(marshal.dumps(block, 2))))
            block.clear()


def _packed(
    rows: Iterable[_Row],
    database: sqlite3.Connection,
    on_links: Callable[[Term, list[str]], None] | None,
) -> Iterator[tuple[Term, str | int]]:
    """Each term with its distinct links. Those of a hub go into parts on the way."""
    for term, group in groupby(rows, itemgetter(0)):
        text, rest = "", map(itemgetter(2), group)
        for more in rest:
            text = f"{text}\n{more}" if text else more
            if len(text) > LONGEST_ROW:
                yield term, _write_hub(term, chain([text], rest), database, on_links)
                break
        else:
            links = text.split("\n")
            if len(links) > 1 and len(set(links)) < len(links):
                links = list(dict.fromkeys(links))
                text = "\n".join(links)
            if on_links:
                on_links(term, links)
            yield term, text.replace("\t", "\n")


def _write_hub(
    term: Term,
    texts: Iterable[str],
    database: sqlite3.Connection,
    on_links: Callable[[Term, list[str]], None] | None,
) -> int:
    size, parts = 0, []
    with closing(_Serials()) as seen:
        links = chain.from_iterable(seen.new_among(text.split("\n")) for text in texts)
        for part in _batches(links, LINKS_IN_A_PART):
            if on_links:
                on_links(term, part)
            text = "\n".join(part).replace("\t", "\n")
            numbers = " ".join(sorted({link.partition("\t")[0] for link in part}))
            row = f" {numbers} ", zlib.compress(text.encode(), 1)
            parts.append(database.execute("INSERT INTO parts VALUES (NULL, ?, ?)", row).lastrowid)
            size += len(part)
    database.execute("INSERT INTO hubs VALUES (?, ?, ?)", (parts[0], parts[-1], size))
    return parts[0] or 0


class _Pairs:
    """Files the triples under their predicates."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.uses: Counter[str] = Counter()
        self._database = database
        self._lines: dict[str, list[str]] = defaultdict(list)
        self._room = _PAIR_CHARACTERS

    def add(self, subject: Term, links: list[str]) -> None:
        lines = self._lines
        for link in links:
            number, _, value = link.partition("\t")
            lines[number] += subject, value
        self._room -= len(subject) * len(links) + sum(map(len, links))
        if self._room < 0:
            self.flush()

    def flush(self) -> None:
        for number, lines in self._lines.items():
            self.uses[number] += len(lines) // 2
            packed = zlib.compress("\n".join(lines).encode(), 1)
            self._database.execute("INSERT INTO pairs VALUES (?, ?)", (number, packed))
        self._lines.clear()
        self._room = _PAIR_CHARACTERS


class _Serials:
    """Numbers texts as they first come. The latest are in memory, and the others on disk."""

    def __init__(self) -> None:
        self._count = 0
        self._latest: dict[str, int] = {}
        self._others: sqlite3.Connection | None = None

    def of(self, text: str) -> int:
        serial = self._latest.get(text)
        if serial is not None:
            return serial
        if self._others is not None:
            query = "SELECT serial FROM serials WHERE text = ?"
            if row := self._others.execute(query, (text,)).fetchone():
                return int(row[0])
        if len(self._latest) >= MOST_IN_MEMORY:
            self._put_away()
        self._latest[text] = self._count
        self._count += 1
        return self._count - 1

    def new_among(self, texts: list[str]) -> list[str]:
        return [text for text in texts if self._count == self.of(text)]

    def close(self) -> None:
        if self._others is not None:
            self._others.close()

    def _put_away(self) -> None:
        if self._others is None:
            self._others = sqlite3.connect("")
            self._others.execute("PRAGMA cache_size = -64000")
            self._others.execute("CREATE TABLE serials (text PRIMARY KEY, serial) WITHOUT ROWID")
        self._others.executemany("INSERT INTO serials VALUES (?, ?)", sorted(self._latest.items()))
        self._others.commit()
        self._latest.clear()


def _batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
