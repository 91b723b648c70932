"""Finds things at a SPARQL endpoint, with the queries that cost it least first."""

from collections.abc import Sequence
from contextlib import suppress

from ldtui.formats.sparql_results import Row
from ldtui.guide.asking import UNFIT, rows_from
from ldtui.guide.budget import RequestBudget
from ldtui.guide.find import queries
from ldtui.guide.find.descriptions import Fact, description_from
from ldtui.guide.find.matches import NAMESAKE, OTHER, Match, closeness, name_in, words_in
from ldtui.guide.labels import NAME_PREDICATES
from ldtui.net.messages import FetchError
from ldtui.rdf.terms import Term, is_iri, plain_value
from ldtui.sources.endpoints.lane import EndpointLane
from ldtui.support.request_log import Failure

_INDEXES = ("virtuoso", "qlever")
_DESCRIBED = 15
_LONG_WAIT = 2


class EndpointSearch:
    def __init__(
        self, lane: EndpointLane, words: str, languages: list[str], budget: RequestBudget
    ) -> None:
        self.failures: list[Failure] = []
        self.whole_labels_only = False
        self._lane, self._words, self._languages, self._budget = lane, words, languages, budget
        self._found: dict[Term, tuple[int, str]] = {}
        self._naming: Sequence[Term] = NAME_PREDICATES[:1]

    async def run(self, index: str, *, own: bool, limit: int, source: str) -> list[Match]:
        """Only the user's `own` server is probed for a text index, or made to read every label."""
        try:
            await (self._search_own(index) if own else self._search_public(index))
        except FetchError as error:
            self.failures.append(Failure(self._lane.name, str(error)))
        found = self._found
        terms = sorted(found, key=lambda term: (found[term][0], len(found[term][1]), term))
        # Fame decides among equals, so more are described than will be shown.
        terms = terms[: max(limit, _DESCRIBED if own else 0)]
        facts = await self._facts(terms[:_DESCRIBED])
        terms.sort(key=lambda t: (found[t][0], -sum(fact.links for fact in facts.get(t, ()))))
        return [
            Match(t, found[t][1], description_from(facts.get(t, ()), self._languages), source)
            for t in terms[:limit]
        ]

    async def _search_public(self, index: str) -> None:
        if index:
            await self._ask(queries.indexed(self._words, index, self._naming))
        if not self._found and not self._is_slow:
            await self._ask(queries.exact(self._words, self._languages))

    async def _search_own(self, index: str) -> None:
        rows = await self._ask(queries.exact(self._words, self._languages))
        used = {row.get("used") for row in rows}
        self._naming = [predicate for predicate in NAME_PREDICATES if predicate in used]
        # One word is as likely to be a part of a name as a whole one.
        if self._found and len(words_in(self._words)) > 1 and not index:
            self.whole_labels_only = True
            return
        for kind in ([index] if index else _INDEXES) if self._naming else ():
            # A server may refuse another's dialect, and the scan will tell if it is really down.
            with suppress(FetchError):
                if await self._ask(queries.indexed(self._words, kind, self._naming)):
                    return
        await self._ask(queries.scan(self._words, self._naming))

    @property
    def _is_slow(self) -> bool:
        return self._lane.delay() > _LONG_WAIT

    async def _ask(self, query: str) -> list[Row]:
        rows = await rows_from(self._lane, query, self._budget)
        for row in rows:
            if is_iri(term := row.get("s", "_")):
                name = plain_value(row["l"]) if "l" in row else name_in(term)
                rank = closeness(self._words, name)
                if rank < self._found.get(term, (OTHER,))[0]:
                    self._found[term] = rank, name
        return rows

    async def _facts(self, terms: list[Term]) -> dict[Term, list[Fact]]:
        alike = sum(self._found[term][0] <= NAMESAKE for term in terms)
        if not terms or (self._is_slow and alike < 2):
            return {}
        query = queries.facts(terms, self._naming, self._languages)
        try:
            return _facts_in(await rows_from(self._lane, query, self._budget), terms)
        except FetchError as error:
            self.failures.append(Failure(self._lane.name, f"no descriptions: {error}"))
            return {}


def _facts_in(rows: list[Row], terms: list[Term]) -> dict[Term, list[Fact]]:
    """Raises FetchError."""
    names: dict[tuple[Term, Term], list[Term]] = {}
    facts: dict[Term, list[Fact]] = {}
    try:
        for row in (row for row in rows if "name" in row):
            names.setdefault((row["i"], row["p"]), []).append(row["name"])
        for row in (row for row in rows if "o" in row):
            number, inverse = divmod(int(plain_value(row["i"])), 2)
            links = int(plain_value(row["n"])) if "n" in row else 0
            examples = names.get((row["i"], row["p"]), [row["o"]])[: links or 1]
            fact = Fact(row["p"], bool(inverse), links, examples)
            facts.setdefault(terms[number], []).append(fact)
    except (KeyError, IndexError, ValueError):
        raise FetchError(UNFIT) from None
    return facts
