"""SERVICE, walked."""

from testbed.endpoint import BASE, Endpoint
from testbed.publisher import reply
from testbed.walks import Walked, data, web

MEMBERS = "".join(f"<hub> :has <m{n}> ." for n in range(150))
NAMES = "".join(f'<m{n}> :name "{n}" .' for n in range(0, 400, 2))


async def served(site, endpoint, pattern, local=MEMBERS):
    site.pages["/sparql"] = endpoint
    async with web() as source:
        query = f"SELECT ?m ?n {{ {pattern} }}".replace("<URL>", f"<{site.url}sparql>")
        return await Walked(query, data(local), lambda: source)


async def test_the_rows_so_far_are_sent_along_in_batches(site):
    endpoint = Endpoint(NAMES)
    walked = await served(site, endpoint, "SERVICE <URL> { ?m :name ?n } <hub> :has ?m")
    assert sorted(walked.rows) == sorted(f"m{n} {n}" for n in range(0, 150, 2))
    assert sum(":name" in query or "/name>" in query for query in endpoint.queries) == 2
    assert walked.summary.complete


async def test_an_optional_service_keeps_the_rows_that_it_lacks(site):
    pattern = "<hub> :has ?m OPTIONAL { SERVICE <URL> { ?m :name ?n } }"
    walked = await served(site, Endpoint(NAMES), pattern, "<hub> :has <m1>, <m2>, [] .")
    assert sorted(walked.rows) == ["_ -", "m1 -", "m2 2"]


async def test_a_batch_that_is_cut_is_asked_for_in_parts(site):
    walked = await served(
        site, Endpoint(NAMES, cap=20), "<hub> :has ?m SERVICE <URL> { ?m :name ?n }"
    )
    assert (len(set(walked.rows)), len(walked.rows), walked.summary.complete) == (75, 75, True)


async def test_rows_that_stay_cut_are_a_failure(site):
    walked = await served(site, Endpoint(NAMES, cap=20), "SERVICE <URL> { ?m :name ?n }")
    assert "cut the rows" in walked.summary.failures[0].reason


async def test_a_failure_is_named_unless_it_is_silent(site):
    pattern = "<hub> :has ?m SERVICE <URL> { ?m :name ?n }"
    walked = await served(site, reply(status=403), pattern)
    assert (walked.rows, len(walked.summary.failures)) == ([], 1)
    silent = await served(site, reply(status=403), pattern.replace("SERVICE", "SERVICE SILENT"))
    assert (len(silent.rows), silent.summary.complete) == (150, True)
    assert silent.said("passed over")


async def test_an_endpoint_that_the_data_names_is_under_the_guard(site):
    pattern = "<hub> :endpoint ?e SERVICE ?e { ?m :name ?n }"
    local = f'<hub> :endpoint <{site.url}sparql>, "text", <mailto:a@{BASE[7:-1]}> .'
    walked = await served(site, Endpoint(NAMES), pattern, local)
    assert len(walked.summary.failures) == 3
    assert any("private address" in each.reason for each in walked.summary.failures)
    assert not site.log


async def test_an_exists_waits_for_the_pattern_that_names_its_endpoint(site):
    test = "FILTER NOT EXISTS { SERVICE ?e { ?s :name ?k } }"
    pattern = f"VALUES ?e {{ <URL> }} <hub> :has ?m {test}"
    walked = await served(site, Endpoint("<a> :p <b> ."), pattern)
    assert (len(walked.rows), walked.said("not in the data")) == (150, False)
