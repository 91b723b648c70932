"""A gap on the screen, and the key that searches the linked pods."""

from testbed.pods import PREFIXES, ROOT, made_up_pods, webid


async def test_one_key_widens_a_run_that_has_a_gap(using, site):
    site.pages = made_up_pods(people=2, posts=3).pages()
    query = f"{PREFIXES}{webid(0)} ^snvoc:hasModerator"
    async with using(query, mirrors={ROOT: site.url}) as user:
        await user.waits_for("1 gap")
        assert "answers 0/" in user.sees("status")
        await user.press("W")
        await user.waits_for("answers 1/")
    assert len(site.hits) == len(set(site.hits))
