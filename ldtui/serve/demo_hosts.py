"""The demo's publishers. Their domain is reserved for examples, so none can be on the Web."""

from collections.abc import Sequence

from ldtui.rdf.terms import Term

PAPERS = "http://papers.ldtui.example/"
FILMS = "http://films.ldtui.example/"
CINEMA = "http://cinema.ldtui.example/"
ATLAS = "http://atlas.ldtui.example/"
DEMO_HOSTS = (PAPERS, FILMS, CINEMA, ATLAS)


def is_demo(starts: Sequence[Term]) -> bool:
    return any(start[1:].startswith(DEMO_HOSTS) for start in starts)
