from ldtui.user.folders import cache_folder
from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, reply
from testbed.running import search

QUERY = f"{PREFIX} <{BASE}a> :p+"


async def test_nothing_of_it_is_on_the_disk_unless_that_is_asked_for(site, monkeypatch):
    endpoint = Endpoint("<a> :p <confidential> . <confidential> :p <z> .")

    def guarded(request):
        is_known = request.headers.get("Authorization") == "Bearer made-up"
        return (endpoint if is_known else reply(status=401))(request)

    monkeypatch.setenv("TOKEN", "made-up")
    site.pages["/q"] = guarded
    how = {"endpoints": {BASE: f"{site.url}q"}, "via": "endpoint", "cache": True}
    assert "ldtui login" in (await search(QUERY, **how)).reasons[0]
    how["credentials"] = {f"{site.url}q": {"bearer_env": "TOKEN"}}
    assert (await search(QUERY, **how)).names == ["confidential", "z"]
    assert not any(b"d.example" in file.read_bytes() for file in cache_folder().iterdir())
    await search(QUERY, keep_private=True, **how)
    again = await search(QUERY, keep_private=True, offline=True, **how)
    assert again.names == ["confidential", "z"]
