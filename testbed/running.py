"""Runs searches for the tests, in this process or as the installed command."""

import asyncio
import json
import subprocess
from typing import NamedTuple

from ldtui import Search, Summary
from testbed.oxigraph import installed


class Outcome(NamedTuple):
    answers: list
    summary: Summary
    notices: list

    @property
    def names(self):
        return [short(answer.term) for answer in self.answers]

    @property
    def reasons(self):
        return [failure.reason for failure in self.summary.failures]


def short(term):
    return str(term).rpartition("/")[2]


async def search(query, **options):
    async with asyncio.timeout(60), Search(query, **options) as running:
        answers = [answer async for answer in running]
        return Outcome(answers, running.summary, running.notices)


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():
            await asyncio.sleep(0.005)


def ldtui(*arguments, stdin=None):
    command = [installed("ldtui"), *map(str, arguments)]
    done = subprocess.run(command, input=stdin or b"", capture_output=True, timeout=120)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr
    return done


def jsonl(text):
    return [json.loads(line) for line in text.splitlines()]
