"""Filters, sorts and exports that need labels which are not fetched yet."""

from pathlib import Path

import pytest

from ldtui.query.prefixes import built_in
from testbed.publisher import reply


@pytest.fixture
def numbers(site):
    label = built_in("rdfs:label")
    site.publish("".join(f"<a> :p <n{i}> . <n{i}> {label} 'Nº {139 - i}' ." for i in range(40)))
    return site.query("<a> :p")


async def test_a_filter_fetches_the_rest_and_claims_no_more_than_it_knows(using, site, numbers):
    gate = site.hold("/n39")
    site.pages["/n38"] = reply(status=404)
    async with using(numbers) as user:
        await user.waits_for("FINISHED")
        await user.press("slash n o space 1 0 0 enter")
        await user.waits_for("40 names unknown; N fetches", "answers")
        assert "Nothing matches" not in user.sees()
        await user.press("N")
        await user.waits_for("fetching names: 39/40", "answers")
        gate.set()
        await user.waits_for("Nº 100", "answers")
        await user.waits_for("1 name unreadable", "answers")
        assert "requests 1/" in user.sees("status")
    assert len(site.hits) == len(set(site.hits)) == 41


async def test_a_sort_by_name_fetches_the_rest(using, numbers):
    async with using(numbers, app={"fetch_labels": True}) as user:
        await user.waits_for("FINISHED")
        await user.press("S")
        await user.waits_for("› 40 Nº 100", "answers")
        await user.waits_for("all found", "answers")
        assert " 30 Nº 110" in user.sees("answers")


async def test_an_export_can_have_names_and_only_the_filtered_rows(using, site, numbers):
    async with using(numbers, app={"fetch_labels": True}) as user:
        await user.waits_for("FINISHED")
        await user.press("slash n 3 enter w ctrl+n ctrl+f")
        await user.waits_for("[x] ^f only the filtered rows: /n3")
        await user.press("enter")
        await user.waits_for("Wrote 11 answers")
    lines = Path("answers.csv").read_text().splitlines()
    assert (len(lines), lines[-1]) == (12, f"{site.url}n39,Nº 100")


async def test_an_export_that_waits_for_names_can_be_cancelled(using, site, numbers):
    site.hold("/n39")
    async with using(numbers) as user:
        await user.waits_for("FINISHED")
        await user.press("w ctrl+n enter")
        await user.waits_for("Fetching names: 39/40")
        await user.press("escape")
        assert "Fetching" not in user.sees()
    assert not Path("answers.csv").exists()
