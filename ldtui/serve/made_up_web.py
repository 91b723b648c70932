"""Generates the demo's web. All of it is made up, and a seed gives the same web every time."""

from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate, chain, islice
from random import Random

from ldtui.query.prefixes import built_in
from ldtui.rdf.terms import XSD, Term, Triple, literal
from ldtui.serve import made_up_names as names
from ldtui.serve.demo_hosts import ATLAS, CINEMA, FILMS, PAPERS

_LABEL, _SAME_AS = built_in("rdfs:label"), built_in("owl:sameAs")


def _named(folder: str, name: str) -> Term:
    return f"<{folder}{name.replace(' ', '_')}>"


def _labels(folder: str, labels: list[str]) -> Iterator[Triple]:
    return ((_named(folder, label), _LABEL, literal(label)) for label in labels)


def _teams(random: Random, people: list[str], count: int, largest: int) -> Iterator[list[str]]:
    """People work mostly with those near them in the list, and a few do much of the work."""
    effort = list(accumulate(min(random.paretovariate(1.3), 30) for _ in people))

    def near(place: float) -> str:
        spot = random.gauss(place, 40) if random.random() < 0.93 else random.uniform(0, effort[-1])
        return people[bisect(effort, spot % effort[-1]) % len(people)]

    for number in range(count):
        place = random.uniform(0, effort[-1])
        team = [near(place) for _ in range(random.randint(2, largest))]
        if number % max(1, count // 20) == 0:
            team[0] = people[0]
        yield list(dict.fromkeys(team))


def _cast(random: Random, first: str, count: int) -> list[str]:
    return [first, *islice((name for name in names.people(random) if name != first), count - 1)]


def papers(random: Random, size: int, host: str = PAPERS) -> Iterator[Triple]:
    """`size` papers, by about two thirds as many authors."""
    teams = list(_teams(random, _cast(random, "Amber Axolotl", size * 2 // 3), size, 5))
    for number, (team, title) in enumerate(zip(teams, names.paper_titles(random), strict=False)):
        paper = _named(f"{host}paper/", title)
        year = literal(str(1995 + 31 * number // size), datatype=f"{XSD}integer")
        yield paper, _LABEL, literal(title)
        yield paper, built_in("dcterms:issued"), year
        yield from (
            (paper, built_in("dc:creator"), _named(f"{host}author/", name)) for name in team
        )
    for name in dict.fromkeys(chain.from_iterable(teams)):
        yield _named(f"{host}author/", name), built_in("foaf:name"), literal(name)


def films(
    random: Random, size: int, host: str = FILMS, other_host: str = CINEMA
) -> Iterator[Triple]:
    """Two catalogues with their own vocabularies. Actors who are in both have an owl:sameAs."""
    actors = _cast(random, "Crimson Capybara", size)
    teams = list(_teams(random, actors, size, 7))
    seen: dict[str, dict[str, None]] = {host: {}, other_host: {}}
    for number, (team, title) in enumerate(zip(teams, names.film_titles(random), strict=False)):
        home = other_host if number % 3 == 2 else host
        stars, directs = (
            ("dbo:starring", "dbo:director")
            if home == host
            else ("schema:actor", "schema:director")
        )
        film, director = _named(f"{home}film/", title), random.choice(actors[: size // 10])
        yield film, _LABEL, literal(title)
        yield film, built_in(directs), _named(f"{home}person/", director)
        yield from ((film, built_in(stars), _named(f"{home}person/", name)) for name in team)
        seen[home] |= dict.fromkeys([*team, director])
    for home, people in seen.items():
        yield from _labels(f"{home}person/", list(people))
    for name in (name for name in seen[host] if name in seen[other_host]):
        yield _named(f"{host}person/", name), _SAME_AS, _named(f"{other_host}person/", name)


def places(random: Random, size: int, host: str = ATLAS) -> Iterator[Triple]:
    """`size` towns, in regions, in countries that trade with each other."""
    others = (name for name in names.countries(random) if name != "Fizzland")
    layers = {
        "country/": ["Fizzland", *islice(others, size // 16)],
        "region/": list(islice(names.regions(random), size // 5)),
        "town/": list(islice(names.towns(random), size)),
    }
    countries, regions, towns = (
        [_named(host + f, n) for n in layer] for f, layer in layers.items()
    )
    for folder, layer in layers.items():
        yield from _labels(host + folder, layer)
    for parts, wholes in ((regions, countries), (towns, regions)):
        for part in parts:
            whole = wholes[int(len(wholes) * random.random() ** 2)]
            yield part, built_in("yago:isLocatedIn"), whole
    for number, country in enumerate(countries):
        partners = (countries[int(len(countries) * random.random() ** 3)] for _ in range(4))
        yield from ((country, built_in("yago:dealsWith"), to) for to in partners if to != country)
        yield country, built_in("yago:hasNeighbor"), countries[number - 1]
