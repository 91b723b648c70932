"""Drives the real app on the demo web, and saves its screen as docs/screenshot.svg."""

import asyncio
import os
import re
import tempfile
from pathlib import Path

from ldtui.serve.demo_web import DemoWeb
from ldtui.session import Session
from ldtui.tui.app import LdtuiApp
from ldtui.user.config import make_setup

QUERY = """PREFIX author: <http://papers.ldtui.example/author/>
SELECT ?name ?title ?year WHERE {
  author:Amber_Axolotl (^dc:creator/dc:creator)+ ?person .
  ?person foaf:name ?name .
  ?paper dc:creator ?person ; rdfs:label ?title ; dcterms:issued ?year FILTER(?year >= 2024)
}"""


async def screen():
    app = LdtuiApp(Session(make_setup({"parallel": 20}, {}), own_web=DemoWeb(only=True)), QUERY)
    async with app.run_test(size=(132, 44)) as pilot, asyncio.timeout(60):
        while not app.workspace.watch or len(app.workspace.watch.answers) < 90:
            await asyncio.sleep(0.05)
        await pilot.press("G", "k", "k", "k")
        await asyncio.sleep(0.8)
        return app.export_screenshot(title="ldtui demo")


with tempfile.TemporaryDirectory() as scratch:
    os.environ["XDG_DATA_HOME"] = scratch
    svg = asyncio.run(screen())
# With the font rules, each reader's browser would fetch fonts from a third party.
svg = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", svg, flags=re.S)
# Some viewers would drop the spaces at the start of a run of text.
svg = svg.replace("<svg ", '<svg xml:space="preserve" ', 1)
Path(__file__).with_suffix(".svg").write_text(re.sub(r"\n\s*\n", "\n", svg))
