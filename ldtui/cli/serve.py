"""`ldtui serve`: publishes RDF files on loopback."""

import signal
import sys
from pathlib import Path
from typing import Any

import click

from ldtui.cli.indexing import indexing_progress
from ldtui.cli.options import file_options
from ldtui.cli.stderr import Stderr
from ldtui.rdf.terms import is_iri
from ldtui.schedule.settings import check_seconds
from ldtui.serve.latency import Latency
from ldtui.serve.server import BackgroundServer, site_handler
from ldtui.serve.site import Site
from ldtui.support.garbage import collect_less_often
from ldtui.support.text import counted, printable
from ldtui.user.config import make_setup
from ldtui.user.data_files import triples_in

_MIRRORS_SUGGESTED = 3


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE..."
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 picks a free one.",
)
@click.option(
    "--latency", type=float, default=0.0, metavar="SECONDS", help="Hold each response this long."
)
@click.option(
    "--long-tail", is_flag=True, help="Vary the latency as the Web does; --latency is the median."
)
@click.option("--seed", type=int, default=0, help="Fixes each URL's latency under --long-tail.")
@click.option("--no-inverse", is_flag=True, help="Leave incoming links out of documents.")
@file_options()
def command(
    files: tuple[Path, ...],
    port: int,
    latency: float,
    long_tail: bool,
    seed: int,
    no_inverse: bool,
    **flags: Any,
) -> None:
    """Publish RDF files as Linked Data on loopback, one document for each IRI.

    Relative IRIs resolve against the server's address, which it prints when it is ready.
    """
    check_seconds("latency", latency)
    server = BackgroundServer(port)
    try:
        collect_less_often()
        given = {name: value for name, value in flags.items() if value is not None}
        setup = make_setup(given | {"base": server.url}, {})
        with indexing_progress() as report:
            triples, remarks = triples_in(files, setup, report)
        for remark in remarks:
            Stderr().say(remark)
        site = Site(triples, server.url, inverse=not no_inverse)
        collect_less_often()
        server.start(site_handler(site, Latency(latency, long_tail, seed)))
        _announce(site, server.url)
        while True:
            signal.pause()
    finally:
        server.stop()


def _announce(site: Site, url: str) -> None:
    print(url, flush=True)
    lines = [f"serving {counted(len(site.graph), 'triple')} as {counted(site.size, 'document')}"]
    lines += [
        f"one start: {s}" for s in [next((s for s, _, _ in site.graph if is_iri(s)), "")] if s
    ]
    for host in site.foreign_hosts()[:_MIRRORS_SUGGESTED]:
        lines.append(f"to reach the IRIs of {host}, add --mirror {host}={url}{host}")
    for line in lines:
        print(f"ldtui: {printable(line)}", file=sys.stderr)
