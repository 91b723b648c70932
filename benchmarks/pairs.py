"""Random pairs of nodes that a path joins, for the searches that have a target."""

from collections import defaultdict
from random import Random

from benchmarks.data import WORKLOADS
from ldtui.plan.single_path import read_query
from ldtui.rdf.terms import RDF_TYPE, is_iri

PAIRS = 100
PATHS = {
    "films": WORKLOADS["bacon"].path,
    "dblp": WORKLOADS["coauthors"].path,
    "yago": "(!(a|^a)[ASK { FILTER(!isLiteral(?node)) }])*",
}
_WORKLOAD_ON = {"films": "bacon", "dblp": "coauthors", "yago": "trade"}


def data_site(data, graph):
    return data.site(_WORKLOAD_ON[graph])


def random_pairs(data, graph, count=PAIRS, least_links=1, seed="pairs"):
    """Ends in the graph's largest component: people, or on yago anything. Tune with a new seed."""
    wanted = read_query(f"<urn:start> {PATHS[graph]}").path.automaton.states[0].needs.inverse
    neighbours, ends = defaultdict(set), set()
    for subject, predicate, value in data_site(data, graph).graph:
        if is_iri(value) and (predicate != RDF_TYPE if graph == "yago" else predicate in wanted):
            neighbours[subject].add(value)
            neighbours[value].add(subject)
            ends.update((subject, value) if graph == "yago" else (value,))
    component = _component(neighbours, max(neighbours, key=lambda node: len(neighbours[node])))
    choice = sorted(node for node in ends & component if len(neighbours[node]) >= least_links)
    random = Random(f"{seed} on {graph}")
    return [tuple(random.sample(choice, 2)) for _ in range(count)]


def _component(neighbours, start):
    seen, queue = {start}, [start]
    for node in queue:
        fresh = neighbours[node] - seen
        seen |= fresh
        queue += fresh
    return seen
