"""Which of the nodes in view have a document that failed, for the run or for a label."""

from collections.abc import Callable

from ldtui.guide.labels import recall_labels
from ldtui.rdf.terms import Term, is_iri
from ldtui.schedule.dead_links import DeadLink, DeadLinks, own_failure
from ldtui.search.results import arrival_in
from ldtui.sources.local.data import LocalData
from ldtui.support.request_log import Failure
from ldtui.tui.model.naming import Naming
from ldtui.tui.model.pages import Proof
from ldtui.tui.model.watch import Watch

MARK = "✗ "


def failure_of(
    watch: Watch, naming: Naming, term: Term, proof: Callable[[], Proof] = tuple
) -> Failure | None:
    """A run does not read its last nodes. If a label's lookup did, `proof` gives the link to it."""
    source = watch.source
    if isinstance(source, LocalData) or not is_iri(term):
        return None
    if link := watch.run.dead_links.by_node.get(term):
        return Failure(link.url, link.reason)
    if naming.label(term) or not (description := recall_labels(source, term)).failures:
        return None
    server = source.server_of(term)
    failure = own_failure(term, description, at_a_service=bool(server and server.knows_inverse))
    is_new = failure and term not in watch.dead_links_aside.by_node
    if failure and is_new and (arrival := arrival_in(proof(), term)):
        watch.dead_links_aside.add(DeadLink(*failure, term, *arrival))
    return failure


def link_to(watch: Watch | None, url: str) -> DeadLink | None:
    known: tuple[DeadLinks, ...] = (watch.run.dead_links, watch.dead_links_aside) if watch else ()
    return next(filter(None, (each.by_url.get(url) for each in known)), None)
