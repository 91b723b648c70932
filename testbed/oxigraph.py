"""Oxigraph's own SPARQL server, on loopback."""

import socket
import subprocess
import sysconfig
import time
import urllib.request
from pathlib import Path

import pyoxigraph as ox

from ldtui.rdf.terms import is_blank, is_iri, literal_parts


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(port, process, seconds=60):
    deadline = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    raise RuntimeError(f"{process.args[0]} did not start")


def installed(command):
    return str(Path(sysconfig.get_path("scripts")) / command)


class Oxigraph:
    def __enter__(self):
        port = free_port()
        self._root = f"http://127.0.0.1:{port}"
        self.url = f"{self._root}/query"
        command = [installed("oxigraph"), "serve", "--bind", f"127.0.0.1:{port}"]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        self.pid = self._process.pid
        wait_for_port(port, self._process)
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def load(self, turtle):
        request = urllib.request.Request(
            f"{self._root}/store?default",
            turtle.encode(),
            {"Content-Type": "text/turtle"},
            method="PUT",
        )
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()


def to_oxigraph(term):
    if is_iri(term):
        return ox.NamedNode(term[1:-1])
    if is_blank(term):
        return ox.BlankNode(term[2:])
    text, language, datatype = literal_parts(term)
    if language:
        return ox.Literal(text, language=language)
    return ox.Literal(text, datatype=ox.NamedNode(datatype) if datatype else None)
