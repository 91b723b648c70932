"""Puts the made-up web on loopback, with slow responses and a few dead links."""

from random import Random

from ldtui.rdf.terms import Triple
from ldtui.serve import made_up_web
from ldtui.serve.demo_hosts import DEMO_HOSTS
from ldtui.serve.latency import Latency
from ldtui.serve.server import BackgroundServer, site_handler
from ldtui.serve.site import Site

SEED = 2017
LATENCY = Latency(median=0.15, long_tail=True, seed=SEED)
_DEAD_SHARE = 0.012


def demo_triples(random: Random | None = None) -> list[Triple]:
    random = random or Random(SEED)
    return [
        *made_up_web.papers(random, 2_400),
        *made_up_web.films(random, 1_200),
        *made_up_web.places(random, 700),
    ]


def start_demo() -> BackgroundServer:
    random = Random(SEED)
    triples = demo_triples(random)
    server = BackgroundServer()
    site = Site(triples, server.url)
    for term in site.graph.nodes():
        may_be_dead = any(kind in term for kind in ("/paper/", "/film/", "/region/"))
        if may_be_dead and random.random() < _DEAD_SHARE:
            site.remove(term)
    server.start(site_handler(site, LATENCY))
    return server


def demo_mirrors(server_url: str) -> dict[str, str]:
    return {host: server_url + host for host in DEMO_HOSTS}
