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
from ldtui.user.named_queries import bundled_folder


async def main():
    query = (bundled_folder() / "demo" / "coauthors.rq").read_text()
    setup = make_setup({"algorithm": "dfs", "parallel": 20, "max_answers": 600}, {})
    app = LdtuiApp(Session(setup, own_web=DemoWeb(only=True)), query)

    async def reaches(answers):
        while not app.workspace.watch or len(app.workspace.watch.answers) < answers:
            await asyncio.sleep(0.05)

    async with app.run_test(size=(124, 36)) as pilot:
        await reaches(600)
        await pilot.press("a", "r")
        await reaches(500)
        await pilot.press("space", *["pagedown"] * 6, "enter", "j", "space")
        await asyncio.sleep(0.6)
        svg = app.export_screenshot(title="ldtui demo")
    # Without this, each reader's browser would fetch fonts from a third party.
    Path(__file__).with_suffix(".svg").write_text(
        re.sub(r"@font-face \{.*?\}", "", svg, flags=re.S)
    )


with tempfile.TemporaryDirectory() as scratch:
    os.environ["XDG_DATA_HOME"] = scratch
    asyncio.run(main())
