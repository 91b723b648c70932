"""Follows docs/tutorial.md: presses its keys, types its text, and waits for each of its screens."""

import re
from pathlib import Path

import pytest
from textual.events import Paste

from ldtui.serve import demo
from ldtui.serve.latency import Latency
from testbed.running import until

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text()
STEP = re.compile(
    r"<kbd>(?P<key>.*?)</kbd>"
    r"|\b[Tt]ype\s`(?P<text>.*?)`"
    r"|^```sparql\n(?P<query>.*?)\n```"
    r"|^```text\n(?P<screen>.*?)\n```",
    re.DOTALL | re.MULTILINE,
)
KEY_NAMES = {"Esc": "escape", "↓": "down"}


def shows(screen, excerpt):
    """Spaces may differ, and `…` stands for anything within a line."""
    screen = screen.replace(" ", "")
    lines = excerpt.replace(" ", "").splitlines()
    return all(re.search(".*".join(map(re.escape, line.split("…"))), screen) for line in lines)


async def comes_to_see(user, excerpt):
    try:
        await until(lambda: shows(user.sees(), excerpt))
    except TimeoutError:
        pytest.fail(f"The tutorial shows\n{excerpt}\nbut the screen is\n{user.sees()}")


async def test_the_tutorial_can_be_followed(using, monkeypatch):
    monkeypatch.setattr(demo, "LATENCY", Latency())
    limit = int(re.search(r"ldtui demo '' --max-answers (\d+)", TUTORIAL)[1])
    async with using(app={"fetch_labels": True}, demo_only=True, max_answers=limit) as user:
        for step in STEP.finditer(TUTORIAL):
            if key := step["key"]:
                await user.press(KEY_NAMES.get(key, key if len(key) == 1 else key.lower()))
            elif step["text"]:
                await user.type(step["text"])
            elif step["query"]:
                user.app.post_message(Paste(step["query"]))
                await user.pilot.pause(0)
            else:
                await comes_to_see(user, step["screen"])
        await until(Path("paths.mmd").exists)
    assert "Witty Jerboa" in Path("paths.mmd").read_text()
