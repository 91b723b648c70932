"""Debian's Apache Jena as a SPARQL endpoint on loopback, over the given files."""

import shutil
import subprocess
import tempfile
import urllib.request
import zipfile
from pathlib import Path

import pyoxigraph as ox

from testbed.oxigraph import free_port, wait_for_port

_FOLDER = Path("/usr/share/java")
_JARS = (
    "jena-arq jena-base jena-core jena-iri commons-codec commons-compress commons-csv commons-io "
    "commons-lang3 dexx.collection gson guava httpclient httpclient-cache httpcore jackson-core "
    "jackson-databind jakarta.json-api jsonld-java protobuf slf4j-api slf4j-nop thrift "
    "titanium-json-ld"
)


def is_installed():
    return (_FOLDER / "jena-arq.jar").exists() and shutil.which("javac") is not None


def _unpack_messages(folder):
    """Debian's build keeps Xerces' messages where its classes do not look, and so cannot start."""
    with zipfile.ZipFile(_FOLDER / "jena-core.jar") as jar:
        jar.extractall(folder, [name for name in jar.namelist() if name.endswith(".properties")])
    return f"{folder}/org/apache/jena/ext"


class Jena:
    def __init__(self, *files):
        self._files = files

    def __enter__(self):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}/sparql"
        self._scratch = tempfile.TemporaryDirectory()
        jars = ":".join(f"{_FOLDER}/{name}.jar" for name in _JARS.split())
        jars += f":{_unpack_messages(self._scratch.name)}"
        source = Path(__file__).with_name("JenaServer.java")
        command = ["java", "-Xmx1g", "-Duser.timezone=UTC", "-cp", jars, source, str(port)]
        self._process = subprocess.Popen([*command, *self._files])
        self.pid = self._process.pid
        try:
            wait_for_port(port, self._process)
        except RuntimeError:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        self._scratch.cleanup()

    def query(self, text):
        """The answer to a SELECT or an ASK, as pyoxigraph reads it."""
        headers = {"Content-Type": "application/sparql-query"}
        request = urllib.request.Request(self.url, text.encode(), headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return ox.parse_query_results(reply.read(), ox.QueryResultsFormat.JSON)
