"""Virtuoso, on loopback, with its files in a folder."""

import shutil
import subprocess

from testbed.oxigraph import free_port, wait_for_port


def is_installed():
    return shutil.which("virtuoso-t") is not None


class Virtuoso:
    def __init__(self, folder, row_cap):
        self._folder = folder
        self._row_cap = row_cap

    def __enter__(self):
        self._sql, http_port = f"127.0.0.1:{free_port()}", free_port()
        self.url = f"http://127.0.0.1:{http_port}/sparql"
        (self._folder / "virtuoso.ini").write_text(
            "[Database]\nDatabaseFile = v.db\nErrorLogFile = v.log\nTransactionFile = v.trx\n"
            f"[Parameters]\nServerPort = {self._sql}\nDisableUnixSocket = 1\n"
            f"DirsAllowed = {self._folder}\nNumberOfBuffers = 10000\n"
            f"[HTTPServer]\nServerPort = 127.0.0.1:{http_port}\nServerThreads = 10\n"
            f"[SPARQL]\nResultSetMaxRows = {self._row_cap}\n"
        )
        command = ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"]
        self._process = subprocess.Popen(
            command, cwd=self._folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        self.pid = self._process.pid
        wait_for_port(http_port, self._process)
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def load(self, turtle, base="http://graph.example/"):
        """Adds to what it holds."""
        path = self._folder / "load.ttl"
        path.write_text(turtle)
        load = f"exec=DB.DBA.TTLP(file_to_string_output('{path}'), '{base}', '{base}');"
        isql = shutil.which("isql-vt") or "isql"
        done = subprocess.run([isql, self._sql, "dba", "dba", load], capture_output=True, text=True)
        if done.returncode or "Error" in done.stderr:
            raise RuntimeError(done.stderr)
