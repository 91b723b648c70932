"""Routes from the dialog, and a path that is not yet proved. The people and films are made up."""

from tests.search.test_early_paths import bibliography, first_improved, turtle
from tests.tui.test_guiding import FILMS


async def test_from_two_names_to_routes(using):
    async with using(data=FILMS) as user:
        await user.press("ctrl+t a d a")
        await user.waits_for("›Ada")
        await user.press("enter z e d")
        await user.waits_for("›Zed")
        await user.press("ctrl+o 0 enter")
        await user.waits_for("Routes must be a whole number")
        await user.press("backspace 2 enter")
        await user.waits_for("1/2", "answers")


async def test_a_path_is_marked_until_it_is_proved(using, site):
    site.publish(turtle(links := bibliography(5, 500)))
    text, shortest, first = await first_improved(site, links)
    async with using(text, parallel=1, max_requests=first.requests, size=(140, 30)) as user:
        await user.waits_for("~ provisional", "path")
        await user.waits_for(f"provisional: {first.length} steps; none is", "answers")
        user.app.workspace.change(max_requests=0)
        await user.waits_for("a shortest path", "answers")
        assert f"{shortest} steps" in user.sees("path") and "provisional" not in user.sees()
