"""A retry clears only the failures that it mends."""

from ldtui import Search
from testbed.publisher import PREFIX, reply, turtle


async def before_and_after(running, mend=lambda: None):
    async with running:
        answers = [answer async for answer in running]
        assert not running.summary.complete
        for _ in range(2):
            mend()
            running.retry_failed()
            answers += [answer async for answer in running]
        return answers, running.summary


async def test_a_node_that_passed_a_test_on_a_part_of_its_description(site):
    site.pages = {
        "/a": turtle("<a> :p <b> ."),
        "/b": turtle("<b> :name 'B' .", Link='<more>; rel="next"'),
        "/more": reply(status=403),
    }
    running = Search(site.query("<a> :p ?x FILTER NOT EXISTS { ?x :hidden true }"))
    mended = {"/more": turtle("<b> :hidden true .")}
    answers, summary = await before_and_after(running, lambda: site.pages.update(mended))
    assert (len(answers), summary.complete) == (1, False)
    assert "before the retry" in summary.failures[0].reason


async def test_an_action_is_run_again_at_a_node_that_could_not_be_read(site):
    site.pages = {"/a": turtle("<a> :p <b> ."), "/b": reply(status=403)}
    acted = []
    query = site.query("<a> :p[ACT { SELECT ?n { ?node :name ?n } }]")
    mended = {"/b": turtle("<b> :name 'B' .")}
    running = Search(query, on_action=lambda *told: acted.append(told))
    _, summary = await before_and_after(running, lambda: site.pages.update(mended))
    assert (summary.complete, "'B'" in repr(acted[-1])) == (True, True)


async def test_statements_that_a_file_lost_stay_lost(tmp_path):
    (path := tmp_path / "data.nt").write_text("<x:a> <x:p> <x:b> .\n<x:a> <x:p> .\n")
    running = Search(f"{PREFIX} <x:a> <x:p>", data=path, skip_bad=True)
    answers, summary = await before_and_after(running)
    assert (len(answers), summary.complete) == (1, False)


async def test_a_request_that_the_end_of_the_run_cut_off_is_sent_again(site):
    site.pages = {
        "/s": turtle("<s> :p <a> . <s> :q <b>, <slow> ; :r <c> ."),
        "/a": reply(status=403),
        "/b": turtle("<b> :ok true ."),
        "/c": turtle("<c> :name 'C' ."),
        "/slow": turtle("<slow> :name 'S' ."),
    }
    site.delay = lambda path: 0.05 * (path == "/b")
    gate = site.hold("/slow")
    text = (
        "SELECT ?n { <s> :r ?c FILTER EXISTS { <s> :q/:ok ?ok } OPTIONAL { <s> :p/:p/:name ?n } }"
    )

    def mend():
        site.pages["/a"] = turtle("<a> :p <slow> .")
        gate.set()

    rows, _ = await before_and_after(Search(site.query(text), max_time=3), mend)
    assert str(rows[-1].get("n")) == "S"
