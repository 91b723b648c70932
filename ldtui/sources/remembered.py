"""The Web with a saved run's descriptions in front of it, however old they are."""

from collections.abc import Callable
from functools import cache

from ldtui.query.needs import Needs
from ldtui.rdf.document import Document
from ldtui.rdf.terms import Term, is_blank
from ldtui.schedule.source import Description, Lane
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from ldtui.support.request_log import Failure


@cache
def needs_key(needs: Needs) -> str:
    """Saved runs store this key, so its form must not change."""
    sides = (needs.forward, needs.inverse)
    spelt = ["*" if side is None else " ".join(sorted(side)) for side in sides]
    return f"{spelt[0]} ^ {spelt[1]} ^ {needs.onward:d}{needs.at and ' at '}{needs.at}"


def _was_sought(description: Description, term: Term, needs: Needs) -> bool:
    """The key does not tell a step back from a look at the links that happen to be listed."""
    from_service = is_blank(term) or all(each.pooled for each in description.documents)
    return bool(description.listing or from_service or not needs.takes_step_back)


def _holds_for_its_neighbours(description: Description) -> bool:
    """In a pod, each node of a document has its own places to search."""
    return bool(description.listing and description.listing.sought == "host")


class Memory:
    """Whole descriptions, by term and by what was needed of the term."""

    def __init__(self) -> None:
        self.size = 0
        self._by_term: dict[Term, dict[str, Description]] = {}
        self._by_address: dict[str, dict[str, Description]] = {}
        self._homes: dict[Term, Document] = {}
        self.undescribed: dict[Term, Failure] = {}
        """Blank nodes whose links are not in their documents. No retry can ask for those."""

    def add(self, term: Term, needs: str, description: Description) -> None:
        known = self._by_term.setdefault(term, {})
        self.size += needs not in known
        known[needs] = description
        plain = not description.failures and description.spelling is None
        if plain and "#" in term and not any(each.pooled for each in description.documents):
            self._by_address.setdefault(term.partition("#")[0], {})[needs] = description

    def add_home(self, document: Document) -> None:
        self._homes.update((node, document) for node in document.nodes() if is_blank(node))

    def recall(self, term: Term, needs: Needs) -> Description | None:
        own = self._by_term.get(term)
        if own and (description := own.get(needs_key(needs))):
            return description if _was_sought(description, term, needs) else None
        if term in self._homes:
            failure = self.undescribed.get(term)
            return Description((self._homes[term],), failures=(failure,) if failure else ())
        if needs.at:
            return None
        # A document holds all its terms' outgoing links, whatever it was fetched for.
        near = self._by_address.get(term.partition("#")[0], {}) | (own or {})
        for key, description in near.items():
            documents = description.documents
            if (
                (key == needs_key(needs) or not needs.looks(inverse=True))
                and (not needs.takes_step_back or _holds_for_its_neighbours(description))
                and not any(each.pooled for each in documents)
                and any(each.mentions(term) for each in documents)
            ):
                return description
        return None

    def known_about(self, term: Term) -> list[Document]:
        own = self._by_term.get(term, {}).values()
        documents = {each: None for description in own for each in description.documents}
        return [self._homes[term]] if term in self._homes else list(documents)

    def forget_failures(self) -> None:
        for term, known in self._by_term.items():
            for needs in [needs for needs, each in known.items() if each.failures]:
                if not is_blank(term):
                    del known[needs]


class RememberingWeb(Web):
    def __init__(
        self, memory: Memory, options: WebOptions, on_notice: Callable[[str], None]
    ) -> None:
        super().__init__(options, on_notice)
        self._memory = memory

    def _recall(self, term: Term, needs: Needs) -> Description:
        return self._remembered(term, needs) or super()._recall(term, needs)

    def lane(self, term: Term, needs: Needs) -> Lane | None:
        return None if self._remembered(term, needs) else super().lane(term, needs)

    def known_about(self, term: Term) -> list[Document]:
        return self._memory.known_about(term) + super().known_about(term)

    def forget_failures(self, *, lasting_too: bool = True) -> None:
        if lasting_too:
            self._memory.forget_failures()
        super().forget_failures(lasting_too=lasting_too)

    def forget_everything(self) -> None:
        self._memory = Memory()
        super().forget_everything()

    def _remembered(self, term: Term, needs: Needs) -> Description | None:
        """What an inverse step found holds only for the reach that it had."""
        known = self._memory.recall(term, needs)
        listing = known.listing if known and needs.takes_step_back else None
        if listing and listing.sought not in ("service", "nowhere"):
            return known if listing.linked == (self.reach == "linked") else None
        return known
