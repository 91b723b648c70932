"""Batch sizing: how much to ask an endpoint at once, from its replies and failures so far."""

import json
import time
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import islice
from math import inf

from ldtui.net.client import Client
from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.sources.endpoints.route import MOST_TWO_WAY_STEPS, Step, is_two_way, steps_from
from ldtui.sources.endpoints.sparql_text import Link, links_ahead, links_in

USUAL_BATCH = 200
LARGEST_BATCH = 1_000
STEPS_AHEAD = 5
_FIRST_BATCHES = (4, 8, 64)
_FIRST_AT_ONCE = 2
_REPLIES_FOR_ONE_MORE = 6
_ROWS_IN_A_LARGE_BATCH = 15_000
_NOTICEABLE_WAIT = 0.2
_TERMS_PER_SECOND_OF_WAIT = 400
_CAREFUL_GROWTH = 1.05
_SMALLEST_REMEMBERED = 16
_MOST_TERMS_TO_LOOK_FROM = 64
_MOST_LINKS_AHEAD = 4
_MOST_FAN_OUT_AHEAD = 12
_REMEMBERED_SECONDS = 24 * 3600


class BatchSizer:
    def __init__(self, url: str, client: Client) -> None:
        self.answered = False
        self.looks_ahead_in_this_run = True
        self.replies_in_this_run = 0
        self._client = client
        # Existing caches hold the note under this name.
        self._note = f"stamina 1 {url}"
        self._quickest = inf
        self._terms_by_link: Counter[Link] = Counter()
        self._rows_by_link: Counter[Link] = Counter()
        self._looks_ahead = True
        self._cautious_above = LARGEST_BATCH
        self._row_cap = _ROWS_IN_A_LARGE_BATCH
        self._limit = 0.0
        self._suspects: set[Term] = set()

    def batch_size(self, turn: int, gap: float) -> int:
        """Small batches give the first answers sooner, unless the wait is what takes the time."""
        if self._client.offline:
            # The first release's sizes, by which its replies are found in the cache.
            return min(USUAL_BATCH if gap >= 1 else 4 << min(turn, 8), USUAL_BATCH, self.ceiling)
        size = _FIRST_BATCHES[turn] if turn < len(_FIRST_BATCHES) else USUAL_BATCH
        if _NOTICEABLE_WAIT <= self._quickest < inf:
            size = max(size, int(self._quickest * _TERMS_PER_SECOND_OF_WAIT))
        return min(LARGEST_BATCH if gap else min(size, USUAL_BATCH), self.ceiling)

    def begin_run(self) -> None:
        self.looks_ahead_in_this_run, self.replies_in_this_run = True, 0

    @property
    def at_once(self) -> float:
        """A few full batches hold all that a short run needs, so more would be read in vain."""
        return _FIRST_AT_ONCE + self.replies_in_this_run // _REPLIES_FOR_ONE_MORE

    @property
    def ceiling(self) -> int:
        if not self._limit:
            self._load()
            self._limit = USUAL_BATCH if self._client.offline else self._cautious_above
        return int(self._limit)

    def trimmed(self, wants: Mapping[Term, Needs]) -> dict[Term, Needs]:
        """A batch goes beyond the usual size only as far as its rows are known to be few."""
        rows_each = {needs: self._rows_expected(needs) for needs in set(wants.values())}
        kept: dict[Term, Needs] = {}
        rows = 0.0
        for term, needs in islice(wants.items(), self.ceiling):
            rows += rows_each[needs]
            if len(kept) >= USUAL_BATCH and rows > self._row_cap:
                break
            kept[term] = needs
        return kept

    def steps_ahead(self, terms: int, needs: Needs) -> tuple[Step, ...]:
        """Looking ahead pays where the search is narrow, so that it waits once for each step."""
        wise = self.ceiling >= USUAL_BATCH and self._looks_ahead and self.looks_ahead_in_this_run
        if not wise or terms > _MOST_TERMS_TO_LOOK_FROM or not self._is_narrow(needs):
            return ()
        steps: list[Step] = []
        for step in islice(steps_from(needs.states), STEPS_AHEAD):
            links = links_ahead(needs, [*steps, step])
            # Up a link and back down reaches every sibling, and soon the whole graph.
            if any((predicate, not inverse) in links for predicate, inverse in links):
                return ()
            two_way = sum(is_two_way(each.via) for each in (*steps, step))
            too_much = len(links) > _MOST_LINKS_AHEAD or two_way >= MOST_TWO_WAY_STEPS
            if too_much or not self._is_narrow(step.then):
                break
            steps.append(step)
        return tuple(steps)

    def replied(self, seconds: float) -> None:
        self.replies_in_this_run += 1
        self._quickest = min(self._quickest, seconds)

    def counted(self, asked: Iterable[Needs], rows_by_link: Mapping[Link, int]) -> None:
        self.answered = True
        for needs, terms in Counter(asked).items():
            for link in links_in(needs):
                self._terms_by_link[link] += terms
        self._rows_by_link.update({k: n for k, n in rows_by_link.items() if self._terms_by_link[k]})

    def succeeded(self, terms: int) -> None:
        """Grows fast up to half of what last failed, and slowly from there."""
        ceiling = self.ceiling
        bold = min(min(terms, ceiling) * 3 // 2 + 1, self._cautious_above)
        careful = self._limit * _CAREFUL_GROWTH if terms >= ceiling else self._limit
        self._limit = min(LARGEST_BATCH, max(bold, careful))

    def failed(self, terms: Collection[Term], *, timed_out: bool) -> None:
        self.looks_ahead_in_this_run = False
        if len(terms) > 1:
            self._limit = min(self.ceiling, max(1, len(terms) // 4))
        # One term with millions of links fails each batch that it is in, whatever the size.
        self._suspects.intersection_update(terms)
        if not self._suspects and len(terms) > 1:
            self._suspects, self._cautious_above = set(terms), len(terms) // 2
            if timed_out:
                self._save()

    def was_cut(self, terms: int, rows: int, total: int) -> None:
        self._limit = max(1, terms * rows * 3 // (total * 4))
        self._row_cap = min(_ROWS_IN_A_LARGE_BATCH, rows * 3 // 4)
        self._save()

    def cannot_look_ahead(self) -> None:
        self._looks_ahead = False
        self._save()

    def _fan_out(self, link: Link) -> float | None:
        terms = self._terms_by_link[link]
        return self._rows_by_link[link] / terms if terms else None

    def _rows_expected(self, needs: Needs) -> float:
        fan_outs = [self._fan_out(link) for link in links_in(needs)]
        if None in (needs.forward, needs.inverse, *fan_outs):
            return inf
        return sum(each or 0 for each in fan_outs)

    def _is_narrow(self, needs: Needs) -> bool:
        """Millions may link to one node, so an inverse link is taken for wide until measured."""
        return None not in (needs.forward, needs.inverse) and all(
            not link[1] if (each := self._fan_out(link)) is None else each <= _MOST_FAN_OUT_AHEAD
            for link in links_in(needs)
        )

    def _save(self) -> None:
        learnt = [time.time(), self._looks_ahead, self._cautious_above, self._row_cap]
        self._client.keep_note(self._note, json.dumps(learnt))

    def _load(self) -> None:
        with suppress(ValueError, TypeError):
            when, looks_ahead, cautious_above, row_cap = json.loads(self._client.note(self._note))
            if 0 <= time.time() - when < _REMEMBERED_SECONDS:
                self._looks_ahead, self._row_cap = looks_ahead, row_cap
                self._cautious_above = max(cautious_above, _SMALLEST_REMEMBERED)
