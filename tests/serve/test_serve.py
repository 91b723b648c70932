import gzip
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from statistics import quantiles

import pytest

from ldtui.serve import demo
from ldtui.serve.latency import Latency
from ldtui.user.named_queries import bundled_folder, query_files
from testbed.oxigraph import installed
from testbed.publisher import PREFIX
from testbed.running import ldtui, search


@contextmanager
def serving(*arguments):
    data = f"{PREFIX}<a> :p <Åland/x#it> . <Åland/x#it> :p [ :p <https://far.example/c> ] ."
    Path("d.ttl.gz").write_bytes(gzip.compress(data.encode()))
    Path("e.nt").write_text("<https://far.example/c> <http://v.example/p> <x:end> .")
    command = [installed("ldtui"), "serve", "d.ttl.gz", "e.nt", "--port", "0", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.stderr.read()


async def test_serve_publishes_both_directions_and_other_hosts_iris():
    with serving("--latency", "0.05") as url:
        options = {"base": url, "mirrors": {"https://far.example/": url}}
        outcome = await search(f"{PREFIX}<a> :p{{4}}", **options)
        assert (outcome.names, outcome.summary.requests) == (["x:end"], 3)
        assert outcome.summary.seconds >= 0.15
        assert (await search(f"{PREFIX}<Åland/x#it> ^:p", **options)).names == ["a"]


async def test_serve_can_leave_out_inverse_links():
    with serving("--no-inverse") as url:
        assert (await search(f"{PREFIX}<Åland/x#it> ^:p", base=url)).names == []


def test_a_port_that_is_taken(site):
    done = ldtui("serve", "d.ttl", "--port", site.url.split(":")[2].strip("/"))
    assert (done.returncode, "already in use" in done.stderr) == (2, True)


def test_the_long_tail_has_the_shape_of_the_logged_requests():
    latency = Latency(1.4, long_tail=True)
    cuts = quantiles([latency.of(f"/{n}") for n in range(20_000)], n=100)
    assert [cuts[49], cuts[89], cuts[98]] == pytest.approx([1.4, 4.2, 10], rel=0.08)


@pytest.mark.parametrize("name", query_files(bundled_folder() / "demo"))
async def test_each_demo_query_has_answers(name, monkeypatch):
    monkeypatch.setattr(demo, "LATENCY", Latency())
    outcome = await search((bundled_folder() / "demo" / f"{name}.rq").read_text(), max_answers=150)
    fewer = {"connection": 1, "joint-papers": 45, "named-reach": 50, "two-publishers": 40}
    assert len(outcome.answers) == fewer.get(name, 150)
    assert set(outcome.reasons) <= {"HTTP 404 Not Found"}
