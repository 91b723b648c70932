"""Virtuoso and ldf-server, each on loopback with the same made-up graph."""

import json
import subprocess
from contextlib import contextmanager
from pathlib import Path
from random import Random

import pytest

from ldtui.serve import made_up_web
from testbed.oxigraph import free_port, wait_for_port
from testbed.virtuoso import Virtuoso

BASE = "http://d.example/"
ROW_CAP = 50
LDF_SERVER = Path(__file__).parents[2] / ".interop/node_modules/.bin/ldf-server"
# ldf-server has no setting for the address that it binds.
LOOPBACK_ONLY = """
const { Server } = require("net"), listen = Server.prototype.listen;
Server.prototype.listen = function (port) { return listen.call(this, port, "127.0.0.1"); };
"""


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    triples = [
        *made_up_web.papers(Random(1), 300, BASE),
        (f"<{BASE}author/Amber_Axolotl>", "<x:address>", "_:home"),
        ("_:home", "<x:town>", f"<{BASE}town/Ünïcode_(it's)>"),
        (f"<{BASE}town/Ünïcode_(it's)>", "<x:motto>", '"say \\"} #\\\\u0022\\""@en'),
        (f"<{BASE}town/Twin>", "<x:motto>", '"say \\"} #\\\\u0022\\""@en'),
        (f"<{BASE}town/Twin>", "<x:code>", '"x"^^<http://www.w3.org/2001/XMLSchema#string>'),
        (f"<{BASE}town/Other>", "<x:code>", '"x"'),
        (f"<{BASE}town/Twin>", "<x:wards>", '("north" "south" "east" "west")'),
        *((f"<{BASE}kind/{i}>", "<x:broader>", f"<{BASE}kind/{i // 2}>") for i in range(1, 600)),
    ]
    path = tmp_path_factory.mktemp("interop") / "data.ttl"
    path.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in triples))
    return path


@contextmanager
def running(command, port, folder):
    with (
        (folder / f"{port}.log").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        try:
            wait_for_port(port, process)
            yield
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def virtuoso_server(data):
    with Virtuoso(data.parent, ROW_CAP) as server:
        server.load(data.read_text())
        yield server


@pytest.fixture(scope="session")
def virtuoso(virtuoso_server):
    return {"endpoints": {BASE: virtuoso_server.url}}


@pytest.fixture(scope="session")
def ldf_server(data):
    folder, port = data.parent, free_port()
    bundles = "https://linkedsoftwaredependencies.org/bundles/npm/@ldf"
    config = {
        "@context": f"{bundles}/server/^3.0.0/components/context.jsonld",
        "@id": "urn:ldf-server:my",
        "import": "preset-qpf:config-defaults.json",
        "datasources": [
            {
                "@id": "urn:ldf-server:data",
                "@type": "TurtleDatasource",
                "datasourcePath": "data",
                "file": str(data),
            }
        ],
    }
    (folder / "ldf.json").write_text(json.dumps(config))
    (folder / "loopback.js").write_text(LOOPBACK_ONLY)
    command = ["node", "--require", "./loopback.js", LDF_SERVER, "ldf.json", str(port), "1"]
    with running(command, port, folder):
        yield {"tpfs": {BASE: f"http://127.0.0.1:{port}/data"}}
