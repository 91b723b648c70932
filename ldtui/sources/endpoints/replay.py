"""An index from terms to the cached replies that describe them.

The cache knows a reply only by its query, and no two runs need make the same batches.
"""

import time
from collections.abc import Iterable, Iterator
from hashlib import blake2b

from ldtui.net.client import Client
from ldtui.net.freshness import fresh_until, may_store
from ldtui.net.messages import Response
from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.sources.endpoints.question import Question, question_from
from ldtui.sources.service import Presence

_VERSION = 1
_MOST_FOR_A_TERM = 12


class Replays:
    def __init__(self, url: str, client: Client) -> None:
        self._url = url
        self._client = client
        self._prefix = f"replies {_VERSION} {url}"
        self._entries: dict[Term, list[str]] = {}
        """Newest first. An entry is a question's key, and the time until which it is fresh."""
        self._questions: dict[str, Question | None] = {}
        """None for one that is lost, or has been used."""

    def record(self, question: Question, terms: Iterable[Term], response: Response) -> None:
        if not may_store(response):
            return
        text = question.to_json()
        key = blake2b(text.encode(), digest_size=8).hexdigest()
        entry = f"{key}:{fresh_until(response, time.time()):.0f}"
        self._questions[key] = None
        self._keep(key, text)
        for term in terms:
            others = [each for each in self._entries_for(term) if not each.startswith(key)]
            entries = self._entries[term] = [entry, *others][:_MOST_FOR_A_TERM]
            self._keep(term, " ".join(entries))

    def questions(self, term: Term, needs: Needs) -> Iterator[Question]:
        """Those whose replies may give what is needed. Each comes only once."""
        for entry in self._entries_for(term):
            key, _, until = entry.partition(":")
            if not self._client.offline and not (until.isdigit() and int(until) > time.time()):
                continue
            if key not in self._questions:
                self._questions[key] = question_from(self._kept(key))
            question = self._questions[key]
            if question and (question.steps or question.wants.get(term, needs).covers(needs)):
                self._questions[key] = None
                yield question

    def record_presence(self, presences: dict[Term, Presence], response: Response) -> None:
        for term, presence in presences.items() if may_store(response) else ():
            self._keep(f"has {term}", presence.name)

    def presence(self, term: Term) -> Presence:
        """A term that no run has asked about is taken to be there, as that run took it."""
        name = self._kept(f"has {term}")
        return Presence.__members__.get(name, Presence.SUBJECT)

    def _keep(self, name: str, text: str) -> None:
        self._client.keep_note(f"{self._prefix} {name}", text, self._url)

    def _kept(self, name: str) -> str:
        return self._client.note(f"{self._prefix} {name}", self._url)

    def _entries_for(self, term: Term) -> list[str]:
        if term not in self._entries:
            self._entries[term] = self._kept(term).split()
        return self._entries[term]
