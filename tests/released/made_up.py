"""The made-up web that the saved runs were made on.

A saved reply is found by the URL that it came from, so a mirror on a random port would not do.
The mirror has a fixed name, and the test's server stands in for it as a proxy.
"""

from zlib import crc32

from testbed.endpoint import Endpoint
from testbed.publisher import reply, turtle

ROOT, MIRROR = "http://stored.example/", "http://mirror.example/"
NODES = range(13)


def description(number):
    children = [f"<{ROOT}n{child}>" for child in NODES if child and (child - 1) // 3 == number]
    links = f"; :p {', '.join(children)}" if children else ""
    return f"<{ROOT}n{number}> :size {number}; :note [ :text 'é{number}' ] {links} ."


def publish(site):
    site.pages = {f"{MIRROR}n{number}": turtle(description(number)) for number in NODES}
    site.pages[f"{MIRROR}sparql"] = Endpoint(" ".join(map(description, NODES)))
    site.pages[f"{MIRROR}robots.txt"] = reply(status=404)


def requests_to(site):
    """The documents' URLs, and a digest of each query."""
    queries = site.pages[f"{MIRROR}sparql"].queries
    documents = [hit.path for hit in site.log if hit.path.startswith(f"{MIRROR}n")]
    return documents + [f"query {crc32(query.encode()):08x}" for query in queries]


def large_file(turtle_text):
    """Large enough to be indexed, and with a term whose links are too long for one row."""
    return f"{turtle_text}<x:hub> :p 1, '{'x' * 1500}' .\n" + f"{'#' * 1023}\n" * 2048
