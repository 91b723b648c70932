import asyncio
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from textual.events import Key
from textual.keys import _character_to_key, key_to_character

from ldtui.query.prefixes import BUILT_IN_PREFIXES
from ldtui.serve.demo_web import DemoWeb
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.tui.app import LdtuiApp
from ldtui.tui.keys import use_keys
from ldtui.user.config import make_setup
from testbed.running import until

PREFIXES = "".join(
    f"@prefix {prefix}: <{BUILT_IN_PREFIXES[prefix]}> . " for prefix in ("rdfs", "dbo", "wd", "wdt")
)
PEOPLE = "".join(
    f"<a> :knows <p{i}> . <p{i}> :knows <q{i}>; <http://xmlns.com/foaf/0.1/name> 'Person {9 - i}' ."
    for i in range(10)
)


class User:
    """Presses keys, and reads the screen as it is drawn."""

    def __init__(self, app, pilot):
        self.app = app
        self.pilot = pilot

    @property
    def engine(self):
        return self.app.workspace.watch.run

    async def press(self, keys):
        await self.type(keys.split())

    async def type(self, keys):
        """All in one burst, which is quick, and must act as if typed slowly."""
        for key in keys:
            name = key if key.isalnum() or len(key) > 1 else _character_to_key(key)
            character = key if len(key) == 1 else key_to_character(key)
            self.app.post_message(Key(name, character))
        await self.pilot.pause(0)
        await until(lambda: self.app.typeahead.idle)
        await self.pilot.pause(0)

    def sees(self, pane=None):
        strips = self.app.screen._compositor.render_strips()
        if pane is not None:
            region = self.app.main.get_widget_by_id(pane).region
            strips = [s.crop(region.x, region.right) for s in strips[region.y : region.bottom]]
        return "\n".join(strip.text for strip in strips)

    async def waits_for(self, text, pane=None):
        try:
            async with asyncio.timeout(20):
                # Reading the screen costs a few milliseconds, so it is not read all the time.
                while text not in self.sees(pane):
                    await asyncio.sleep(0.03)
        except TimeoutError:
            pytest.fail(f"{text!r} is not on the screen:\n{self.sees()}")

    def cursor_line(self, pane):
        return next(line for line in self.sees(pane).splitlines() if "›" in line)


@pytest.fixture
def using():
    @asynccontextmanager
    async def use(
        text=None,
        size=(80, 24),
        app=None,
        data=None,
        keeper=None,
        keys=(),
        demo_only=False,
        **options,
    ):
        """`data` is Turtle, to be searched as a local file."""
        config = {"app": {"fetch_labels": False, **(app or {})}, "keys": dict(keys)}
        setup = make_setup({"cache": False, **options}, config, local=data is not None)
        if data is not None:
            Path("data.ttl").write_text(f"@prefix : <http://v.example/> . {PREFIXES} {data}")
            data = LocalData.from_files([Path("data.ttl")], None)
        ldtui = LdtuiApp(Session(setup, data, own_web=DemoWeb(only=demo_only)), text, keeper)
        async with ldtui.run_test(size=size, notifications=True) as pilot:
            yield User(ldtui, pilot)

    yield use
    use_keys({})


@pytest.fixture
def people(site):
    site.publish(PEOPLE)
    return site.query("<a> :knows+")
