"""A pasted Wikipedia URL means what the article is about.

DBpedia names a thing after its English article, so that takes no request. Wikidata's endpoint has
to be asked which item an article is about.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from urllib.parse import quote, unquote

from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.source import Description, Lane, Source
from ldtui.sources.publishers import Publisher
from ldtui.sources.routing import Router, WebLane
from ldtui.support.request_log import Failure, Permit

_ARTICLE = re.compile(r"<https?://([a-z-]+)\.(?:m\.)?wikipedia\.org/wiki/([^?#>]+)")
_ABOUT = "<http://schema.org/about>"
_WHICH_ITEM = Needs(frozenset({_ABOUT}))
_WIKIDATA, _DBPEDIA = "http://www.wikidata.org/", "http://dbpedia.org/"
# A query with one of these means the article itself.
_OF_ARTICLES = {
    *(f"<http://schema.org/{name}>" for name in ("about", "isPartOf", "inLanguage")),
    *(f"<http://xmlns.com/foaf/0.1/{name}>" for name in ("primaryTopic", "isPrimaryTopicOf")),
}


class Articles:
    def __init__(
        self,
        source: Source,
        router: Router,
        publishers: Iterable[Publisher],
        open_: dict[Term, Term],
    ) -> None:
        self.open = open_
        """The articles that stand for Wikidata's items, each as Wikidata spells it."""
        self._source = source
        self._router = router
        self._dbpedia = next((p for p in publishers if p.iris.startswith(_DBPEDIA)), None)
        self._lanes: dict[Lane, _ArticleLane] = {}

    def meant(self, term: Term, predicates: Collection[Term]) -> Term:
        """Takes a typed term, and the predicates of its query."""
        self.open.pop(term, None)
        found = _ARTICLE.match(term)
        if not found or _OF_ARTICLES.intersection(predicates) or self._router.is_users_own(term):
            return term
        language, title = found[1], unquote(found[2]).replace(" ", "_")
        is_wikidatas = any(each.startswith(f"<{_WIKIDATA}") for each in predicates)
        if language == "en" and self._dbpedia and not is_wikidatas:
            return f"<{self._dbpedia.thing_named(quote(title))}>"
        title = quote(title, safe=";@$!*(),/~:")
        self.open[term] = f"<https://{language}.wikipedia.org/wiki/{title}>"
        return term

    def recall(self, term: Term, needs: Needs) -> Description:
        item = self._item(term)
        if isinstance(item, Description):
            return item
        description = self._source.recall(item, needs)
        notices = (*description.notices, f"{term} was taken for what it is about, {item}.")
        return description._replace(spelling=description.spelling or item, notices=notices)

    def lane(self, term: Term, needs: Needs) -> Lane | None:
        item = self._item(term)
        lane = self._endpoint() if isinstance(item, Description) else self._source.lane(item, needs)
        return lane and self._lanes.setdefault(lane, _ArticleLane(lane, self._really_wanted))

    def _endpoint(self) -> WebLane | None:
        lanes = self._router.lanes(f"<{_WIKIDATA}entity/Q1>")
        return next((lane for lane in lanes if lane.knows_inverse), None)

    def _item(self, term: Term) -> Term | Description:
        """The item, or else the state of the search for it."""
        article = self.open[term]
        endpoint = self._endpoint()
        if endpoint is None:
            reason = "only Wikidata's endpoint knows an article's item; write the item's wd: name"
            return Description(failures=(Failure(term[1:-1], reason),))
        known = endpoint.recall(article, _WHICH_ITEM)
        for document in known.documents:
            for predicate, item in document.links(known.spelling or article, False):
                if predicate == _ABOUT and is_iri(item) and item not in self.open:
                    return item
        if not known.whole or known.failures:
            return Description(whole=known.whole, failures=known.failures)
        return Description(failures=(Failure(term[1:-1], "Wikidata has no item for this article"),))

    def _really_wanted(self, term: Term, needs: Needs) -> tuple[Term, Needs]:
        item = self._item(term)
        return (self.open[term], _WHICH_ITEM) if isinstance(item, Description) else (item, needs)


class _ArticleLane:
    """Wraps a lane: asked for an article, it fetches the article's Wikidata item."""

    def __init__(self, lane: Lane, swap: Callable[[Term, Needs], tuple[Term, Needs]]) -> None:
        self.name = lane.name
        self.knows_inverse = lane.knows_inverse
        self.pays_by_predicate = lane.pays_by_predicate
        self._lane = lane
        self._swap = swap

    def capacity(self) -> float:
        return 1

    def delay(self) -> float:
        return self._lane.delay()

    def batch_size(self, turn: int) -> int:
        return 1

    def address(self, term: Term) -> str:
        return term

    async def fetch(self, wants: Mapping[Term, Needs], permit: Permit) -> None:
        await self._lane.fetch(dict(self._swap(*want) for want in wants.items()), permit)
