"""Pins the layout. After a change that is meant: pytest tests/tui --snapshot-update"""

import pytest

from ldtui.query.prefixes import built_in
from ldtui.rdf.document import Document
from ldtui.session import Session
from ldtui.sources.local.data import LocalData
from ldtui.support import clock
from ldtui.tui.app import LdtuiApp
from ldtui.user.config import make_setup
from testbed.running import until

QUERY = "PREFIX : <http://d.example/>\n:n1 foaf:knows+ ?friend"


def made_up_people():
    for n in range(1, 30):
        yield f"<http://d.example/n{n}>", built_in("foaf:name"), f'"Person {n} {"名" * (n % 3)}"'
        yield f"<http://d.example/n{n // 2}>", built_in("foaf:knows"), f"<http://d.example/n{n}>"


@pytest.mark.parametrize("size", [(80, 24), (200, 60)], ids=["80x24", "200x60"])
@pytest.mark.parametrize("text", [None, QUERY], ids=["empty", "path"])
def test_layout(snap_compare, monkeypatch, size, text):
    monkeypatch.setattr(clock, "monotonic", lambda: 0.0)
    monkeypatch.setattr(clock, "_skipped", 0.0)
    data = LocalData([Document("http://d.example/people.ttl", made_up_people(), pooled=True)])
    app = LdtuiApp(Session(make_setup({"max_answers": 20}, {}), data), text)

    async def drill_down(pilot):
        workspace = app.workspace
        await until(lambda: (workspace.watch or workspace.example.name) and not workspace.busy)
        app.main.redraw()
        if text:
            await pilot.press("j", "j", "enter", "j")
            await until(lambda: not workspace.busy)
            app.main.redraw()

    assert snap_compare(app, terminal_size=size, run_before=drill_down)
