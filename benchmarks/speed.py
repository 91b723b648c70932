"""Time and memory, over real HTTP on loopback."""

import asyncio
import subprocess
import sys
import time
from random import Random
from statistics import mean, median

from benchmarks.data import LONG_TAIL, ROOT, serving
from benchmarks.harness import NO_LIMITS, WholeBatches, command, run, simulate
from ldtui.net.urls import wire_url
from ldtui.serve import made_up_web
from ldtui.serve.latency import Latency
from testbed.publisher import Publisher

PAPERS_FOR_A_MILLION_TRIPLES = 110_000


def window(data):
    """time to 1,000 answers, 20 in parallel, long-tailed latency; means over seeds"""
    for name in ("coauthors", "names", "bacon"):
        trials = []
        # A short run hangs on a few slow responses, so it takes more seeds to say the same.
        while len(trials) < 3 or sum(trial[0] for trial in trials) < 15:
            trials.append(_window_trial(data, name, seed=len(trials)))
        ours, batches, limit, answered_limit = map(mean, zip(*trials, strict=True))
        lead = f"{name}, {len(trials)} seeds: {ours:.2f} s"
        yield (
            f"{lead}, {batches / ours:.2f} times faster than batches (target: 3)",
            batches >= 3 * ours,
        )
        others = f"{ours / answered_limit:.2f} without the requests cut off at the end"
        yield (
            f"{lead}, {ours / limit:.2f} times the limit (target: 1.15); {others}",
            ours <= 1.15 * limit,
        )


def _window_trial(data, name, seed):
    with serving(data.file(name), *LONG_TAIL, "--seed", str(seed)) as url:
        query = data.query(name, url)
        summary, _, requests = asyncio.run(run(query, parallel=20))
        batches = asyncio.run(run(query, WholeBatches, parallel=20)).summary
    latency = Latency(0.1, long_tail=True, seed=seed)
    waits = {each: latency.of(wire_url(each.url)[len(url) - 1 :]) for each in requests if each.sent}
    first, answered = waits[requests[0]], (wait for each, wait in waits.items() if each.hops)
    limits = sum(waits.values()) / 20 + first, sum(answered) / 20 + first
    return summary.seconds, batches.seconds, *limits


def throughput(data):
    """`coauthors` unlimited at no latency, 8 in parallel, against a bare fetch-and-parse loop"""
    simulated = simulate(data.site("coauthors"), data.query("coauthors"), parallel=1, max_answers=0)
    with serving(data.file("coauthors")) as url:
        urls = [url + request.hops[0].url.removeprefix(ROOT) for request in simulated.requests]
        del simulated
        bare = len(urls) / min(_bare_loop(urls) for _ in range(2))
        for label, flags in (("--no-cache", ["--no-cache"]), ("writing the cache", [])):
            stats = command(data, data.query("coauthors", url), *NO_LIMITS, *flags).stats
            rate = stats["requests"] / stats["seconds"]
            figure = f"{label}: {rate:,.0f} requests/s, {rate / bare:.0%} of the loop's {bare:,.0f}"
            yield f"{figure}; {stats['answers']:,} answers", None


def _bare_loop(urls):
    loop = [sys.executable, "-m", "benchmarks.bare_loop"]
    return float(subprocess.check_output(loop, input="\n".join(urls), text=True))


def growth(data):
    """co-author reach to the end, on made-up graphs of two sizes"""

    def reach(papers):
        with serving(data.write("growth", made_up_web.papers(Random(4), papers, ""))) as url:
            query = data.query("coauthors", start=f"<{url}author/Amber_Axolotl>")
            return command(data, query, *NO_LIMITS, "--no-cache")

    # The small runs stand on both sides of the large one, since a machine's speed drifts.
    most = PAPERS_FOR_A_MILLION_TRIPLES
    idle, *runs = map(reach, (3, most // 10, most // 10, most, most // 10, most // 10))
    large, small = runs.pop(2), runs[0]
    scale = 10 * small.stats["requests"] / large.stats["requests"]
    seconds = scale * large.stats["seconds"] / mean(each.stats["seconds"] for each in runs)
    memory = scale * (large.megabytes - idle.megabytes) / (small.megabytes - idle.megabytes)
    documents = f"{small.stats['requests']:,} and {large.stats['requests']:,} documents"
    yield (
        f"ten times the documents: {seconds:.1f} times the time; {documents} (target: 12)",
        seconds <= 12,
    )
    yield (
        f"ten times the documents: {memory:.1f} times the memory above start-up (target: 11)",
        memory <= 11,
    )
    figure = f"{large.stats['triples']:,} triples fetched: {large.megabytes:.0f} MB at the peak"
    yield f"{figure} (target: 400)", large.stats["triples"] >= 10**6 and large.megabytes < 400


def launch(data):
    """`ldtui run`, from launch to its first request; the median of nine"""
    waits = []
    with Publisher() as site:
        for _ in range(9):
            site.log.clear()
            began = time.monotonic()
            command(data, site.query("<a> :p"))
            waits.append(site.log[0].time - began)
    yield f"{median(waits):.2f} s (target: 0.5)", median(waits) < 0.5
