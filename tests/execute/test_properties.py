"""Random graphs and queries give Oxigraph's rows, from local data, documents and an endpoint."""

import asyncio
from collections import Counter
from contextlib import suppress

import pytest

from ldtui.support.errors import LdtuiError
from testbed.endpoint import BASE, Endpoint
from testbed.patterns import EXAMPLES, VARIABLES, examples
from testbed.publisher import reply
from testbed.walks import Walked, data, web


def check_witnesses(walked, turtle, base):
    triples = set(data(turtle, base).documents[0])
    for row in walked.found:
        for pattern, route, step in row.witnesses():
            assert walked.run.progress().outlook.plan[step].text == pattern
            assert triples.issuperset(route.triples())


async def meddled_with(walked, random):
    run = walked.run
    for _ in range(random.randint(0, 4)):
        setting = random.choice(["parallel", "max_answers", "max_triples", "max_requests", "pause"])
        run.pause() if setting == "pause" else run.update(**{setting: random.randint(1, 6)})
        await asyncio.sleep(random.choice([0, 0.001, 0.004]))
        run.resume()
    run.update(max_answers=0, max_triples=0, max_requests=0)
    await walked
    await run.close()
    return walked


async def walks_rightly(source, query, rows, random):
    """None if the query is refused, or a row of it turns out to have no way in."""
    settings = {"parallel": random.randint(1, 6), "algorithm": random.choice(["astar", "dfs"])}
    try:
        walked = await meddled_with(Walked(query, source, **settings), random)
    except LdtuiError as error:
        assert "no way into the pattern" in str(error)
        return None
    if failures := walked.summary.failures:
        assert all(
            "cannot be scanned" in each.reason or "literal" in each.reason for each in failures
        )
        return None
    assert walked.bag == rows, query
    return walked


@pytest.mark.parametrize("rooted", [False, True])
async def test_local_data(rooted):
    for random, turtle, query, rows in examples("local", 2 * EXAMPLES, rooted=rooted):
        walked = Walked(query, data(turtle))
        await (meddled_with(walked, random) if random.random() < 0.2 else walked)
        assert walked.bag == rows, query
        check_witnesses(walked, turtle, BASE)


async def test_documents(site):
    answered = 0
    for random, turtle, query, rows in examples("documents", EXAMPLES, site.url):
        site.reset()
        site.publish(turtle)
        site.delay = lambda path, random=random: random.choice([0, 0, 0.001, 0.004])
        async with web() as source:
            if walked := await walks_rightly(source, f"BASE <{site.url}> {query}", rows, random):
                check_witnesses(walked, turtle, site.url)
                answered += 1
    assert answered > EXAMPLES / 2


async def test_an_endpoint(site):
    answered = 0
    for random, turtle, query, rows in examples("endpoint", EXAMPLES):
        site.pages["/sparql"] = Endpoint(turtle, cap=random.choice([None, None, 4]))
        site.delay = lambda path, random=random: random.choice([0, 0, 0.001, 0.004])
        async with web(f"{site.url}sparql") as source:
            if walked := await walks_rightly(source, query, rows, random):
                check_witnesses(walked, turtle, BASE)
                answered += 1
    assert answered > EXAMPLES / 2


async def test_a_limit_gives_some_of_the_rows_and_a_retry_the_rest(site):
    for random, turtle, query, rows in examples("limits", EXAMPLES // 2, site.url):
        if any(word in query for word in ("OPTIONAL", "MINUS", "EXISTS", "LIMIT", "(COUNT", "?k)")):
            continue
        site.reset()
        site.publish(turtle)
        site.pages[random.choice(["/a", "/b", "/h"])] = reply(status=403)
        limit = random.choice([1, 3, 1000])
        async with web() as source:
            with suppress(LdtuiError):
                walked = await Walked(f"BASE <{site.url}> {query} LIMIT {limit}", source)
                site.pages.clear()
                walked.run.retry_failed()
                await walked
                await walked.run.close()
                assert walked.bag <= rows, query
                assert walked.bag.total() == min(limit, rows.total()) or walked.summary.failures


async def test_a_retry_never_makes_a_wrong_result_complete(site):
    outcomes = Counter()
    for random, turtle, query, _ in examples("retries", EXAMPLES // 4, site.url):
        body = f"{{ {{ {query} }} }}"
        keys = " ".join(random.choice([name, f"DESC({name})"]) for name in VARIABLES)
        sort = f"SELECT {' '.join(VARIABLES)} {body} ORDER BY {keys}"
        count = f"SELECT (COUNT(*) AS ?all) {body}"
        text = random.choice(
            [sort, f"{sort} LIMIT 1", f"{sort} LIMIT 2", count, f"{count} LIMIT 1"]
        )
        text = f"BASE <{site.url}> {text}"
        right = (await Walked(text, data(turtle, site.url))).rows
        site.reset()
        site.publish(turtle)
        site.pages |= dict.fromkeys(random.sample(["/a", "/b", "/c", "/h"], 2), reply(status=403))
        async with web() as source:
            with suppress(LdtuiError):
                walked = await Walked(text, source)
                while walked.summary.failures and site.pages:
                    site.pages.popitem()
                    walked.run.retry_failed()
                    await walked
                    assert walked.rows == right or not walked.summary.complete, text
                    outcomes[walked.summary.complete] += 1
                await walked.run.close()
    assert outcomes[True] > 0 < outcomes[False]
