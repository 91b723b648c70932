"""Virtuoso and ldf-server, each on loopback with the same made-up graph."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from random import Random

import pytest

from ldtui.serve import made_up_web
from testbed.oxigraph import free_port, wait_for_port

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
def virtuoso(data):
    folder, sql_port, http_port = data.parent, free_port(), free_port()
    (folder / "virtuoso.ini").write_text(
        "[Database]\nDatabaseFile = v.db\nErrorLogFile = v.log\nTransactionFile = v.trx\n"
        f"[Parameters]\nServerPort = 127.0.0.1:{sql_port}\nDisableUnixSocket = 1\n"
        f"DirsAllowed = {folder}\n"
        f"[HTTPServer]\nServerPort = 127.0.0.1:{http_port}\nServerThreads = 10\n"
        f"[SPARQL]\nResultSetMaxRows = {ROW_CAP}\n"
    )
    with running(["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"], http_port, folder):
        load = f"exec=DB.DBA.TTLP(file_to_string_output('{data}'), '', '{BASE}');"
        isql = shutil.which("isql-vt") or "isql"
        subprocess.run([isql, f"127.0.0.1:{sql_port}", "dba", "dba", load], check=True)
        yield {"endpoints": {BASE: f"http://127.0.0.1:{http_port}/sparql"}}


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
