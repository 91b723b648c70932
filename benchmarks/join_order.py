"""Requests by documents against plans made by hand, in every order of a query's patterns."""

import asyncio
from collections import Counter
from itertools import permutations
from random import Random
from statistics import mean

import pyoxigraph as ox

from benchmarks.data import ROOT
from benchmarks.harness import SiteTransport
from ldtui.compare.fast_forward import FastForwardLoop
from ldtui.net.options import NetOptions
from ldtui.plan.single_path import read_query
from ldtui.query.prefixes import BUILT_IN_PREFIXES, built_in
from ldtui.rdf.document import Document
from ldtui.serve.latency import Latency
from ldtui.serve.site import Site
from ldtui.sources.options import WebOptions
from ldtui.sources.web import Web
from testbed.walks import Walked

_PREFIXES = "".join(
    f"PREFIX {name}: <{BUILT_IN_PREFIXES[name]}>\n"
    for name in ("dc", "dcterms", "foaf", "dbo", "yago")
)
_CREATOR, _ISSUED, _STARRING, _TYPE = map(
    built_in, ("dc:creator", "dcterms:issued", "dbo:starring", "rdf:type")
)
_UNDER = f"<{ROOT}under>"
_MOST_ORDERS = 3
_RANDOM_CASES = 6


def _to(graph, terms, predicate):
    return {s for term in terms for p, s in graph.links(term, True) if p == predicate}


def _from(graph, terms, predicate):
    return {o for term in terms for p, o in graph.links(term, False) if p == predicate}


def _both_authors(graph, one, other):
    return [f"?p dc:creator {one}", f"?p dc:creator {other}"], "", "", 2


def _in_common(graph, one, other, predicate=_CREATOR, filtered=False):
    """By hand: the smaller end's works, and then their people or the other end's works."""
    works = sorted((_to(graph, [end], predicate) for end in (one, other)), key=len)
    people = _from(graph, works[0], predicate) - {one, other}
    by_hand = 2 + min(len(works[0] | works[1]), len(works[0]) + len(people))
    far, test = ("?b", f"FILTER(?b = {other})") if filtered else (other, "")
    ends = ("?p", one), ("?p", "?c"), ("?q", "?c"), ("?q", far)
    return [f"{s} {predicate} {o}" for s, o in ends], test, "", by_hand


def _co_stars(graph, one, other):
    step = "^dbo:starring/dbo:starring"
    by_hand = _in_common(graph, one, other, _STARRING)[3]
    return [f"{one} {step} ?c", f"?c {step} ?b"], f"FILTER(?b = {other})", "", by_hand


def _with_names(author):
    return [
        f"?paper dc:creator {author}",
        "?paper dcterms:issued ?year",
        "?paper dc:creator ?author",
        "?author foaf:name ?name",
    ]


def _of_one_year(graph, author, year=None):
    years = {paper: min(_from(graph, [paper], _ISSUED)) for paper in _to(graph, [author], _CREATOR)}
    year = year or Counter(sorted(years.values())).most_common(1)[0][0].split('"')[1]
    kept = [paper for paper, issued in years.items() if issued.startswith(f'"{year}"')]
    by_hand = len(years) + len(_from(graph, kept, _CREATOR) | {author})
    return _with_names(author), f"FILTER(?year = {year})", "", by_hand


def _latest(graph, author):
    order = "ORDER BY DESC(?year) ?paper ?author LIMIT 5"
    return _with_names(author), "", order, 6 + len(_to(graph, [author], _CREATOR))


def _tree(children, seed):
    """A made-up tree of 3,000 nodes, four of which are rare."""
    nodes = [f"<{ROOT}node/{n}>" for n in range(3_000)]
    rare = Random(seed).sample(range(3_000), 4)
    triples = [(node, _UNDER, nodes[n // children]) for n, node in enumerate(nodes[1:])]
    triples += [(nodes[n], _TYPE, f"<{ROOT}Rare>") for n in rare]
    above = set(rare)
    for _ in range(12):
        above |= {(n - 1) // children for n in above if n}
    case = [f"?x {_UNDER}+ {nodes[0]}", f"?x a <{ROOT}Rare>"], "", "", len(above) + 1
    return Site(Document(ROOT, triples), ROOT), case


def _named_cases(data):
    dblp, films, yago = map(data.site, ("names", "bacon", "trade"))
    one, other = f"<{ROOT}pid/s/MichaelStonebraker>", f"<{ROOT}pid/04/5241>"
    bacon, hanks = f"<{ROOT}actor/Kevin_Bacon>", f"<{ROOT}actor/Tom_Hanks>"
    born = [f"?p yago:hasGender <{ROOT}resource/male>", f"?p yago:wasBornIn <{ROOT}resource/Anzio>"]
    yield "men born in Anzio", yago, (born, "", "", 2)
    yield "papers by both", dblp, _both_authors(dblp.graph, one, other)
    yield "co-authors in common", dblp, _in_common(dblp.graph, one, other)
    yield "co-stars, by a FILTER", films, _co_stars(films.graph, bacon, hanks)
    yield "the same as triples", films, _in_common(films.graph, bacon, hanks, _STARRING, True)
    yield "four rare nodes", *_tree(5, 0)
    yield "one year's names", dblp, _of_one_year(dblp.graph, one, 2005)
    yield "the five latest", dblp, _latest(dblp.graph, one)


def _random_cases(data):
    """Each kind, from a busy person and one who is up to two works away."""
    random = Random("join order")
    dblp, films = data.site("names"), data.site("bacon")

    def pairs(graph, predicate):
        works = Counter(value for _, p, value in graph if p == predicate)
        for busy in random.sample([each for each, _ in works.most_common(300)], _RANDOM_CASES):
            near = busy
            for _ in range(2):
                people = _from(graph, _to(graph, [near], predicate), predicate) - {busy}
                near = random.choice(sorted(people) or [near])
            yield busy, near

    authors, actors = list(pairs(dblp.graph, _CREATOR)), list(pairs(films.graph, _STARRING))
    yield "papers by both", [(dblp, _both_authors(dblp.graph, *pair)) for pair in authors]
    yield "co-authors in common", [(dblp, _in_common(dblp.graph, *pair)) for pair in authors]
    yield "co-stars, by a FILTER", [(films, _co_stars(films.graph, *pair)) for pair in actors]
    yield "rare nodes", [_tree(children, children) for children in (2, 3, 10, 60)]
    yield "one year's names", [(dblp, _of_one_year(dblp.graph, one)) for one, _ in authors]
    yield "the five latest", [(dblp, _latest(dblp.graph, one)) for one, _ in authors]


def hand_plans(data):
    """requests in the worst order of the patterns (target: twice the hand plan's, plus five)"""
    for name, site, case in _named_cases(data) if data.real else ():
        worst, is_right = _worst(site, case)
        rows = "" if is_right else "; NOT Oxigraph's rows"
        yield f"{name}: {worst}; by hand {case[3]}{rows}", is_right and worst <= 2 * case[3] + 5
    for name, cases in _random_cases(data):
        results = [(*_worst(site, case), case[3]) for site, case in cases]
        met = sum(is_right and worst <= 2 * by_hand + 5 for worst, is_right, by_hand in results)
        ours, theirs = (mean(each[column] for each in results) for column in (0, 2))
        text = f"{name}, at random: a mean of {ours:.0f}; by hand {theirs:.0f}"
        yield f"{text}; {met} of {len(results)} meet the target", met == len(results)


_STORES = {}


def _worst(site, case):
    """The most requests at 1 and at 8 in parallel, and whether every run gave the right rows."""
    patterns, test, modifiers, _ = case
    orders = list(permutations(patterns))
    texts = [
        f"{_PREFIXES}SELECT * {{ {' . '.join(order)} {test} }} {modifiers}"
        for order in Random(0).sample(orders, min(len(orders), _MOST_ORDERS))
    ]
    with asyncio.Runner(loop_factory=FastForwardLoop) as runner:
        runs = [runner.run(_walk(site, text, parallel)) for text in texts for parallel in (1, 8)]
    right = _oxigraphs_rows(site, texts[0])
    is_right = all(run.bag == right and not run.summary.failures for run in runs)
    return max(run.summary.requests for run in runs), is_right


def _oxigraphs_rows(site, text):
    if site not in _STORES:
        _STORES[site] = ox.Store()
        _STORES[site].load(
            "".join(f"{s} {p} {o} .\n" for s, p, o in site.graph), ox.RdfFormat.TURTLE
        )
    solutions = _STORES[site].query(text)
    names = [variable.value for variable in solutions.variables]
    return Counter(frozenset((name, str(row[name])) for name in names) for row in solutions)


async def _walk(site, text, parallel):
    transport = SiteTransport(site, Latency(0.1, long_tail=True))
    web = Web(WebOptions({}, net=NetOptions(use_proxies=False)), print, transport)
    walked = Walked(read_query(text), web, max_time=0, parallel=parallel)
    await walked.run.halted()
    await walked.run.close()
    await web.close()
    return walked
