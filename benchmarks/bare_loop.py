"""Fetches and parses the URLs on stdin, 8 at a time, and prints the seconds that it took.

It runs in a process of its own, so that the benchmarks' memory does not slow it.
"""

import asyncio
import sys
import time

import aiohttp
import pyoxigraph as ox


async def work(session, pending):
    for url in pending:
        async with session.get(url) as response:
            list(ox.parse(await response.read(), ox.RdfFormat.TURTLE, base_iri=url))


async def main():
    pending, began = iter(sys.stdin.read().split()), time.monotonic()
    async with aiohttp.ClientSession() as session:
        await asyncio.gather(*(work(session, pending) for _ in range(8)))
    print(time.monotonic() - began)


asyncio.run(main())
