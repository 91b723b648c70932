"""Whole commands that join on a file, each beside pyoxigraph's load and query."""

import os
import sys
from random import Random
from statistics import median

from benchmarks.data import ROOT
from benchmarks.harness import NO_LIMITS
from benchmarks.local_data import PYOXIGRAPH, cost_of, write_papers
from ldtui.query.prefixes import BUILT_IN_PREFIXES
from testbed.oxigraph import installed

_PREFIXES = "".join(
    f"PREFIX {name}: <{BUILT_IN_PREFIXES[name]}> "
    for name in ("dc", "dcterms", "foaf", "rdfs", "yago")
)
PAPERS = {
    "count": "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    "counts by predicate": "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p",
    "top authors": "SELECT ?name (COUNT(?p) AS ?n) { ?p dc:creator ?a . ?a foaf:name ?name } "
    "GROUP BY ?a ?name ORDER BY DESC(?n) ?name LIMIT 20",
    "authors by year": "SELECT ?y (COUNT(DISTINCT ?a) AS ?n) { ?p dcterms:issued ?y ; "
    "dc:creator ?a } GROUP BY ?y ORDER BY ?y",
    "a star with filters": "SELECT ?p ?t ?a { ?p rdfs:label ?t ; dcterms:issued ?y ; dc:creator ?a "
    "FILTER(?y >= 2010 && ?y < 2015) FILTER(STRLEN(?t) < 50) }",
    "a REGEX over labels": 'SELECT * { ?p rdfs:label ?t FILTER REGEX(?t, "graph.*quer|abc", "i") }',
    "pairs of co-authors": "SELECT ?a ?b (COUNT(*) AS ?n) { ?p dc:creator ?a , ?b "
    "FILTER(STR(?a) < STR(?b)) } GROUP BY ?a ?b ORDER BY DESC(?n) ?a ?b LIMIT 20",
    "papers with the same author and year": "SELECT (COUNT(*) AS ?n) { ?p dc:creator ?a ; "
    "dcterms:issued ?y . ?q dc:creator ?a ; dcterms:issued ?y FILTER(?p != ?q) }",
}
PLACES = {
    "every isLocatedIn+": "SELECT * { ?s yago:isLocatedIn+ ?o }",
    "triangles": "SELECT (COUNT(*) AS ?n) { ?a yago:isConnectedTo ?b . ?b yago:isConnectedTo ?c . "
    "?c yago:isConnectedTo ?a }",
}
_ROUNDS = int(os.environ.get("LDTUI_ROUNDS", "3"))
_PATIENCE = 300


def small(data):
    """joins on dblp and yago against pyoxigraph (targets: a median of 1.0, none over 4)"""
    places = data.files["yago"] if data.real else _places(data, 30_000)
    ratios = []
    for path, queries in ((data.files["dblp"], PAPERS), (places, PLACES)):
        for figure, ratio, is_leaner in _compared(data, path, queries, _ROUNDS):
            ratios.append(ratio)
            yield figure, ratio <= 4 and is_leaner
    yield f"the median: {median(ratios):.2f} times", median(ratios) <= 1


def large(data):
    """the same on two million made-up triples (target: ahead on all)"""
    write_papers(papers := data.scratch / "large.nt", 2_000_000)
    for path, queries in ((papers, PAPERS), (_places(data, 2_000_000), PLACES)):
        for figure, ratio, is_leaner in _compared(data, path, queries, 1):
            yield figure, ratio < 1 and is_leaner
        path.unlink()


def _compared(data, path, queries, rounds):
    """Each figure is of processor time, with the index made, and both sides write TSV."""
    flags = "--data", path, "--base", ROOT, "--format", "tsv", *NO_LIMITS
    cost_of(data, 3600, installed("ldtui"), "run", "ASK {}", *flags)
    for name, text in queries.items():
        commands = (
            (installed("ldtui"), "run", _PREFIXES + text, *flags),
            (sys.executable, "-c", PYOXIGRAPH, path, ROOT, _PREFIXES + text),
        )
        turns = [[_answered(data, each) for each in commands] for _ in range(rounds)]
        (ours, rows), (theirs, right) = (
            sorted(side, key=lambda each: each[0].processor)[rounds // 2]
            for side in zip(*turns, strict=True)
        )
        assert ours.lines is not None and (theirs.lines is None or rows == right), name
        ratio = ours.processor / theirs.processor
        figure = (
            f"{name}: {'under ' * (theirs.lines is None)}{ratio:.2f} times; "
            f"{ours.processor:.2f} s and {ours.megabytes:,.0f} MB, "
            f"against {theirs.processor:.2f} s and {theirs.megabytes:,.0f} MB"
        )
        yield figure, ratio, ours.megabytes <= theirs.megabytes


def _answered(data, command):
    """Its cost, and a digest of its rows. pyoxigraph writes integers bare."""
    cost = cost_of(data, _PATIENCE, *command)
    with (data.scratch / "answers").open() as lines:
        cells = (line.rstrip("\n").split("\t") for line in lines)
        bare = (tuple(c.split('"')[1] if c.endswith("#integer>") else c for c in r) for r in cells)
        return cost, sum(hash(tuple(sorted(row))) for row in bare)


def _places(data, triples):
    """Made-up places: a third of the links form a tree, and the rest join near neighbours."""
    random, size = Random(3), triples // 3
    inside, joined = (f"<{BUILT_IN_PREFIXES['yago']}{p}>" for p in ("isLocatedIn", "isConnectedTo"))
    with (path := data.scratch / "places.nt").open("w") as file:
        for number in range(1, size):
            place = f"<{ROOT}place/{number}>"
            file.write(f"{place} {inside} <{ROOT}place/{number // 100}> .\n")
            for other in random.sample(range(number - 5, number + 6), 2):
                file.write(f"{place} {joined} <{ROOT}place/{other}> .\n")
    return path
