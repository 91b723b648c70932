"""A group's rows before the run has ended."""

import csv
from pathlib import Path

import pytest

from ldtui.support.errors import LdtuiError
from ldtui.tui.model.exporting import export
from tests.execute.test_rows_so_far import PATTERN, publish


async def test_they_are_marked_exported_and_taken_back(using, site):
    query = f"SELECT (COUNT(*) AS ?n) {{ {PATTERN} }} HAVING (COUNT(*) < 12)"
    async with using(publish(site) + query, parallel=1, max_requests=7) as user:
        await user.waits_for("~ provisional", "answers")
        workspace = user.app.workspace

        def exported(name):
            return export(workspace, Path(name), None, None, with_names=False, report=print)

        assert "1 provisional row" in await exported("a.csv")
        [row] = csv.DictReader(Path("a.csv").read_text().splitlines())
        assert (row["provisional"], int(row["n"])) == ("true", 6)
        with pytest.raises(LdtuiError, match="cannot mark"):
            await exported("a.ttl")
        workspace.change(max_requests=0)
        await workspace.watch.run.halted()
        assert workspace.watch.shown == []
        assert "Wrote 0 rows" in await exported("a.csv")
