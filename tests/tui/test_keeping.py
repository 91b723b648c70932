from pathlib import Path

from ldtui.user.runs.keeper import Keeper, restore
from ldtui.user.runs.store import RunStore
from testbed.running import until


async def test_a_run_is_summed_up_offered_at_the_next_start_and_resumed(using, people):
    store = RunStore(Path("runs"), 10**7)
    keeper = Keeper(store, {})
    async with using(people, keeper=keeper, max_answers=3) as user:
        await user.waits_for("PAUSED")
        await user.press("q")
    keeper.close()
    assert user.app.farewell.startswith("3 answers, ")
    assert user.app.farewell.endswith("`ldtui resume` goes on with it.")

    async with using(keeper=Keeper(store, {"data": ["/other.ttl"]})) as user:
        await user.press("enter escape b")
        await user.waits_for("paused, on other sources")
        assert "Press Enter to resume" not in user.sees()
    assert user.app.return_value is None

    async with using(keeper=Keeper(store, {})) as user:
        await user.waits_for("Press Enter to resume the last run", "answers")
        assert "<a> :knows+" in user.sees("answers")
        await user.press("escape b")
        await user.waits_for("3 answers, paused: <a> :knows+")
        await user.press("escape e enter")
    saved = user.app.return_value
    assert (saved.query, user.app.farewell) == (people, None)

    keeper = Keeper(store, {}, restored=restore(store, saved, lambda share: None))
    async with using(saved.query, keeper=keeper, max_answers=3) as user:
        await user.waits_for("data under a minute old", "status")
    keeper.close()


async def test_the_list_of_runs_leads_to_any_of_them(using, people):
    async with using(people) as user:
        await user.waits_for("FINISHED")
        await user.press("u ctrl+r")
        await user.waits_for("run 2 of 2")
        await user.press("b down enter")
        await user.waits_for("answers 20/")
        assert user.app.main.editor.text == people


async def test_the_status_shows_how_much_is_restored(using, people, monkeypatch):
    monkeypatch.setattr(Keeper, "restoring", (12_000, 50_000))
    async with using(people, keeper=Keeper(RunStore(Path("runs"), 0), {})) as user:
        await user.waits_for("RESTORING  12,000/50,000", "status")


async def test_quitting_does_not_make_an_earlier_paused_run_the_last(using, people):
    store = RunStore(Path("runs"), 10**7)
    keeper = Keeper(store, {})
    async with using(people, keeper=keeper, max_answers=15) as user:
        await user.waits_for("PAUSED")
        user.app.main.editor.put(people.removesuffix("+"))
        await user.press("r")
        await until(lambda: [run.state for run in store.all()] == ["finished", "paused"])
        await user.press("q")
    keeper.close()
    assert store.find(None).state == "finished"
