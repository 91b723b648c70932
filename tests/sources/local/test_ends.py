import pytest

from testbed.running import search

P = "<http://e.example/p>"


async def run(tmp_path, text, query):
    (tmp_path / "a.ttl").write_text(text)
    return await search(query, data="a.ttl")


@pytest.mark.parametrize(
    ("typed", "held"),
    [
        ("http://e.example/a", "https://e.example/a"),
        ("https://e.example/a/", "http://e.example/a"),
        ("http://e.example/a#me", "http://e.example/a/#me"),
        ("http://e.example", "https://E.example:443/"),
        ("http://e.example/Almer%C3%ADa", "http://e.example/Almería"),
        ("http://e.example/Almería", "http://e.example/Almer%c3%ada"),
        ("http://e.example/a_(b),%2F~", "https://e.example/a_%28b%29,%2f%7E/"),
    ],
)
async def test_an_end_goes_on_under_the_spelling_of_the_data(tmp_path, typed, held):
    text = f"<{held}> {P} <x:b> . <http://e.example/A> {P} <x:c> ."
    for query, answer in ((f"<{typed}> {P}", "x:b"), (f"<x:b> ^{P} <{typed}>", held)):
        outcome = await run(tmp_path, text, query)
        assert [str(each.term) for each in outcome.answers] == [answer]
        [notice] = outcome.summary.notices
        assert "taken for one thing" in notice


async def test_spellings_that_the_data_tells_apart_stay_apart(tmp_path):
    text = f"<http://e.example/a> {P} 1 . <https://e.example/a> {P} 2 ."
    outcome = await run(tmp_path, text, f"<https://e.example/a> {P}")
    assert (outcome.names, outcome.notices) == (["2"], [])


@pytest.mark.parametrize(
    ("query", "notice"),
    [
        (f"<x:z> {P}", "<x:z> is not in the data."),
        (f"<x:b> ^{P} <x:z>", "<x:z> is not in the data."),
        (f'"z" ^{P}', '"z" is not in the data.'),
        (f"<http://e.example/CARD#me> {P}", "<http://e.example/CARD#me> is not in the data."),
        (f"<http://e.example/card> {P}", "It has <http://e.example/card#me>."),
    ],
)
async def test_an_end_that_is_not_in_the_data_gets_a_notice(tmp_path, query, notice):
    outcome = await run(tmp_path, f"<http://e.example/card#me> {P} <x:b> .", query)
    assert outcome.summary.notices[0].endswith(notice) and not outcome.answers


@pytest.mark.parametrize("name", ["a.ttl", "a.nt", "a.rdf", "a.jsonld", "a.html", "a"])
@pytest.mark.parametrize("text", ["", " \n"])
async def test_an_empty_file_gets_a_notice(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    outcome = await search(f"<x:a> {P}", data=name)
    assert outcome.summary.notices[0] == f"{name} holds no triples."
