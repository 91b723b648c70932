"""Writes an index in bounded memory: sorted runs of the files' links, and then their merge."""

import sqlite3
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from heapq import merge
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from ldtui.rdf.terms import Statement, Term, with_blanks_renamed
from ldtui.sources.local import census
from ldtui.sources.local.document import LocalDocument, Part, numbers_by_name
from ldtui.sources.local.index_format import BLANK_SCOPE, HUB, REPEATED, SCHEMA, SIDES, part_key
from ldtui.sources.local.index_reader import IndexedDocument
from ldtui.sources.local.index_sorting import Row, Run, Serials, batches
from ldtui.sources.local.index_store import ChunkWriter, write_table

RUN_CHARACTERS = 48_000_000
"""How much of the triples' text is grouped in memory at once."""
LONGEST_ROW = 1500
LINKS_IN_A_CHUNK = 2000
_PAIR_CHARACTERS = 2_000_000

PRECOMPUTED: dict[str, Callable[[LocalDocument], Any]] = {"census": census.take}
"""What takes too long to work out at each use. Each value is stored as JSON, in `kept`."""

_OnLinks: TypeAlias = Callable[[str, list[str]], None]
"""Hears a key's distinct links, a chunk at a time, without their parts."""


class IndexWriter:
    """Takes the statements with `read`, and then writes them with `write`."""

    def __init__(self, folder: Path | None) -> None:
        # It has no name, so not even a kill leaves it behind.
        self._spill = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._start_afresh()

    def close(self) -> None:
        # Closing would flush, and on a full disk fail once more.
        self._spill.raw.close()

    def read(self, statements: Iterable[Statement], file: str = "") -> None:
        """`file` is the URI of one among several. Reading a file again replaces what it gave."""
        if not file:
            self._start_afresh()
        self._dropped.update(map(str, self._parts.get(file, {}).values()))
        parts = self._parts[file] = {}
        numbers, first_blank = self._numbers, self._blanks
        forward, backward, contents = self._links
        latest, tail, key = None, "", ""

        def renamed(blank: Term) -> Term:
            return f"_:{BLANK_SCOPE}b{first_blank + blanks.of(blank)}"

        with closing(Serials()) as blanks:
            for statement in statements:
                subject, predicate, value = statement[:3]
                if subject[0] == "_":
                    subject = renamed(subject)
                if "_:" in value:
                    value = with_blanks_renamed(value, renamed)
                if (graph := statement[3] if len(statement) > 3 else "") != latest:
                    latest, graph = graph, with_blanks_renamed(graph, renamed)
                    if graph not in parts:
                        self._last_part += bool(file or graph)
                        parts[graph] = self._last_part if file or graph else 0
                    tail, key = f"\t{parts[graph]}" if parts[graph] else "", part_key(parts[graph])
                number = numbers.get(predicate) or numbers.setdefault(predicate, str(len(numbers)))
                forward[subject].append(f"{number}\t{value}{tail}")
                backward[value].append(f"{number}\t{subject}{tail}")
                # Even the shortest terms cost their lists and their places in the tables.
                cost = len(subject) + len(value) + 60
                if tail:
                    contents[key].append(f"{number}\t{subject}\t{value}")
                    cost += cost // 2
                self._room -= cost
                if self._room < 0:
                    self._add_runs()
            self._blanks += len(blanks)

    def write(
        self,
        database: sqlite3.Connection,
        report: Callable[[float], None],
        about: Mapping[str, Any],
    ) -> None:
        """`about` is stored as JSON, with the number of `triples`. The caller commits."""
        self._add_runs()
        self._spill.flush()
        database.executescript(SCHEMA)
        chunks, done = ChunkWriter(database), 0

        def count(rows: int) -> None:
            nonlocal done
            done += rows
            report(done / self._rows)

        forward, backward, contents = (
            merge(*(run.rows(count) for run in runs)) for runs in self._runs
        )
        has_parts = self._last_part > 0
        totals, packer = _Totals(chunks), _Packer(chunks, self._dropped if has_parts else None)
        write_table(database, SIDES[0], packer.rows(forward, totals.add_subject))
        write_table(database, SIDES[1], packer.rows(backward, totals.add_object))
        contents = (row for row in contents if row[0].lstrip("0") not in self._dropped)
        write_table(database, "contents", _Packer(chunks, None).rows(contents, totals.add_part))
        totals.flush()
        used = {term: number for term, number in self._numbers.items() if totals.uses[number]}
        write_table(database, "predicates", ((p, totals.row(used[p])) for p in sorted(used)))
        write_table(database, "numbers", sorted((number, p) for p, number in used.items()))
        self._write_parts(database, totals.sizes + Counter({0: packer.unnamed}))
        kept = {**about, "triples": totals.uses.total(), "has_parts": has_parts}
        chunks.describe(kept)
        finished = IndexedDocument("", database, BLANK_SCOPE, _unreadable)
        chunks.describe(kept | {name: take(finished) for name, take in PRECOMPUTED.items()})

    def _write_parts(self, database: sqlite3.Connection, sizes: Counter[int]) -> None:
        parts = sorted(
            Part(number, file, graph, sizes[number])
            for file, own in self._parts.items()
            for graph, number in own.items()
        )
        rows = ((part_key(n), f"{file}\t{graph}\t{size}") for n, file, graph, size in parts)
        write_table(database, "parts", rows)
        named = sorted(numbers_by_name(parts).items())
        write_table(database, "names", ((name, "\t".join(map(str, own))) for name, own in named))

    def _start_afresh(self) -> None:
        self._spill.seek(0)
        self._spill.truncate()
        self._links: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(3)]
        """By subject, by object and by part: those that are in no run yet."""
        self._runs: list[list[Run]] = [[] for _ in self._links]
        self._numbers: dict[Term, str] = {}
        self._parts: dict[str, dict[Term, int]] = {}
        """The number for each file and graph. That of a sole file's default graph is 0."""
        self._dropped: set[str] = set()
        self._room, self._rows, self._blanks, self._last_part = RUN_CHARACTERS, 0, 0, 0

    def _add_runs(self) -> None:
        for runs, links in zip(self._runs, self._links, strict=True):
            run = Run(self._spill)
            self._rows += run.write(links, self._rows)
            runs.append(run)
            links.clear()
        self._room = RUN_CHARACTERS


class _Packer:
    """Makes a table's rows. With `dropped`, which lists parts to omit, links name their parts."""

    def __init__(self, chunks: ChunkWriter, dropped: set[str] | None) -> None:
        self._chunks, self._dropped = chunks, dropped
        self.unnamed = 0
        """How many links of the latest table are in part 0."""

    def rows(self, rows: Iterable[Row], on_links: _OnLinks) -> Iterator[tuple[str, str]]:
        self.unnamed = 0
        for key, group in groupby(rows, itemgetter(0)):
            text, rest = "", map(itemgetter(2), group)
            for more in rest:
                text = f"{text}\n{more}" if text else more
                if len(text) > LONGEST_ROW:
                    text = self._hub(key, chain([text], rest), on_links)
                    break
            else:
                links = text.split("\n")
                if len(links) > 1 and len(set(links)) < len(links):
                    links = list(dict.fromkeys(links))
                text, links = self._packed(links, None)
                on_links(key, links)
            if text:
                yield key, text

    def _hub(self, key: str, texts: Iterable[str], on_links: _OnLinks) -> str:
        size, listed = 0, []
        with closing(Serials()) as seen, closing(Serials()) as in_any_part:
            links = chain.from_iterable(seen.new_among(text.split("\n")) for text in texts)
            for batch in batches(links, LINKS_IN_A_CHUNK):
                text, distinct = self._packed(batch, in_any_part)
                on_links(key, distinct)
                size += len(distinct)
                if text:
                    numbers = " ".join(sorted({link.partition("\t")[0] for link in batch}))
                    listed.append(f"{self._chunks.add(text)} {numbers} ")
        directory = "\n".join(listed)
        return directory and f"{HUB}\t{size}\t{self._chunks.add(directory)}"

    def _packed(self, links: list[str], seen: Serials | None) -> tuple[str, list[str]]:
        """The fields to store, and the links that no earlier part has."""
        if self._dropped is None:
            self.unnamed += len(links)
            return "\t".join(links), links
        fields: list[str] = []
        new: dict[str, None] = {}
        for placed in links:
            link, _, part = placed.rpartition("\t")
            if "\t" not in link:
                link, part = placed, "0"
                self.unnamed += 1
            if part in self._dropped:
                continue
            if link in new or (seen is not None and not seen.new_among([link])):
                part = REPEATED + part
            else:
                new[link] = None
            fields += link, part
        return "\t".join(fields), list(new)


class _Totals:
    """Counts the triples, and files them under their predicates."""

    def __init__(self, chunks: ChunkWriter) -> None:
        self.uses: Counter[str] = Counter()
        self.sizes: Counter[int] = Counter()
        self._chunks = chunks
        self._subjects: dict[str, int] = defaultdict(int)
        self._objects: dict[str, int] = defaultdict(int)
        self._counted_subject: dict[str, Term] = {}
        self._counted_object: dict[str, Term] = {}
        self._pairs: dict[str, list[str]] = defaultdict(list)
        self._written: dict[str, list[int]] = defaultdict(list)
        self._room = _PAIR_CHARACTERS

    def add_subject(self, subject: Term, links: list[str]) -> None:
        pairs, counted = self._pairs, self._counted_subject
        for link in links:
            number, _, value = link.partition("\t")
            pairs[number] += subject, value
            if counted.get(number) is not subject:
                counted[number] = subject
                self._subjects[number] += 1
        self._room -= len(subject) * len(links) + sum(map(len, links))
        if self._room < 0:
            self.flush()

    def add_object(self, value: Term, links: list[str]) -> None:
        counted = self._counted_object
        for link in links:
            if counted.get(number := link.partition("\t")[0]) is not value:
                counted[number] = value
                self._objects[number] += 1

    def add_part(self, key: str, triples: list[str]) -> None:
        self.sizes[int(key)] += len(triples)

    def flush(self) -> None:
        for number, fields in self._pairs.items():
            self.uses[number] += len(fields) // 2
            self._written[number].append(self._chunks.add("\t".join(fields)))
        self._pairs.clear()
        self._room = _PAIR_CHARACTERS

    def row(self, number: str) -> str:
        counts = self.uses[number], self._subjects[number], self._objects[number]
        return "\t".join(map(str, (number, *counts, *self._written[number])))


def _unreadable() -> NoReturn:
    raise sqlite3.OperationalError("what was written cannot be read back")
