"""python -m benchmarks [--data FOLDER] [NAME...]"""

import argparse
import compileall
import os
import platform
import tempfile
from pathlib import Path

import ldtui
from benchmarks import (
    conformance,
    corners,
    endpoints,
    expressions,
    file_joins,
    guide,
    join_order,
    joins,
    local_data,
    paper,
    pods,
    resuming,
    routes,
    screen,
    selectors,
    sources,
    speed,
    stopping,
    thrift,
)
from benchmarks.data import Data

BENCHMARKS = {
    "workloads": thrift.workloads,
    "ties": thrift.ties,
    "greedy": thrift.greedy,
    "waste": thrift.waste,
    "window": speed.window,
    "throughput": speed.throughput,
    "growth": speed.growth,
    "corners": corners.corners,
    "resume": resuming.resume,
    "joins": joins.requests,
    "join-order": join_order.hand_plans,
    "join-time": joins.join_time,
    "join-growth": joins.join_growth,
    "expressions": expressions.per_row,
    "standard": conformance.standard,
    "stopping": stopping.stopping,
    "launch": speed.launch,
    "cost": endpoints.cost,
    "trips": endpoints.trips,
    "pods": pods.discover,
    "reach": pods.across_pods,
    "connect": guide.connect,
    "target": routes.target,
    "selectors": selectors.several,
    "local": sources.local,
    "whole": local_data.whole,
    "index": local_data.index,
    "file-joins": file_joins.small,
    "large-joins": file_joins.large,
    "keys": screen.keys,
    "terminal": screen.terminal,
    "drawing": screen.drawing,
    "paper": paper.experiment,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "--data", type=Path, help="a folder with dblp.ttl.gz, films.ttl.gz, yago.ttl.gz"
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - BENCHMARKS.keys():
        parser.error(f"no benchmark is called {unknown.pop()}")
    # Installing a wheel compiles it too, and a start from source text would be slower.
    compileall.compile_dir(Path(ldtui.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        for kind in ("CONFIG", "CACHE", "DATA"):
            os.environ[f"XDG_{kind}_HOME"] = f"{scratch}/{kind.lower()}"
        os.environ["no_proxy"] = "127.0.0.1"
        try:
            data = Data(arguments.data, Path(scratch))
        except FileNotFoundError as error:
            parser.error(str(error))
        print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
        print(f"Data: {'real' if data.real else 'made up'}")
        for name in arguments.names or BENCHMARKS:
            print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
            for figure, met in BENCHMARKS[name](data):
                print(f"  {({True: 'met', False: 'MISSED', None: ''})[met]:<7}{figure}", flush=True)


main()
