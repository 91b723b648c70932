"""From a name to an explained answer. The people and films are made up."""

from testbed.running import until

CASTS = {
    "dawn": "Ada Bo",
    "noon": "Bo Hub",
    "dusk": "Hub Zed",
    "fog": "Bo Cy",
    "rain": "Cy Di",
    "snow": "Di Zed",
}
FILMS = "".join(
    f"<{film}> dbo:starring <{name}>; rdfs:label '{film.title()} Story'; a :Film ."
    f"<{name}> rdfs:label '{name} Otter' ."
    for film, cast in CASTS.items()
    for name in cast.split()
)


async def test_from_a_name_to_co_stars_and_a_connection_around_a_hub(using):
    async with using(data=FILMS) as user:
        await user.waits_for("dbo:starring", "overview")
        await user.type("ada ott")
        await user.waits_for("›Ada Otter", "suggestions")
        await user.press("enter")
        await user.waits_for("›^dbo:starring", "suggestions")
        await user.press("enter /")
        await user.waits_for("›dbo:starring", "suggestions")
        await user.press("enter enter")
        await user.waits_for("Bo Otter", "answers")
        await user.press("C enter z e d")
        await user.waits_for("›Zed Otter")
        await user.press("enter")
        await user.waits_for("6 steps", "path")
        await user.press("enter j j j j")
        assert user.app.main.path.selected_term().endswith("Hub>")
        await user.press("X")
        await user.waits_for("8 steps", "path")
        assert "Hub" not in user.sees("path")
        await user.press("G X")
        await user.waits_for("is an end of the connection", "footer")
        await user.press("P")
        await user.waits_for("No path leads", "answers")


async def test_a_thing_is_found_in_mid_query_by_name_or_iri(using):
    async with using(data=FILMS) as user:
        await user.type("<dawn> dbo:starring")
        await user.press("ctrl+f b o")
        await user.waits_for("›Bo Otter")
        await user.press("enter")
        assert user.app.main.editor.text == "<dawn> dbo:starring <Bo> "
        await user.press("ctrl+t")
        await user.type("nobody")
        await user.waits_for("Nothing has that name.")
        await user.press("ctrl+u")
        await user.type("<Bo>")
        await user.press("enter")
        await user.waits_for("Connect Bo to")


async def test_words_go_to_a_server_only_on_enter(using, site):
    async with using(endpoints={site.url: f"{site.url}sparql"}) as user:
        await until(lambda: site.hits and not user.app.workspace.busy)
        asked = len(site.hits)
        await user.type("Ada Otter")
        await user.waits_for("Enter asks", "suggestions")
        assert len(site.hits) == asked
        await user.press("enter")
        await user.waits_for("HTTP 404", "suggestions")


async def test_predicates_show_their_labels_and_complete_by_them(using):
    data = "wd:Q1 wdt:P279 wd:Q2; wdt:P17 wd:Q3 . wd:P279 rdfs:label 'subclass of'@en ."
    async with using(data=data, size=(120, 30)) as user:
        await user.type("wd:Q1 subcl")
        await user.waits_for("›wdt:P279  subclass of", "suggestions")
        assert "P17" not in user.sees("suggestions")
        await user.press("enter enter")
        await user.waits_for("→ subclass of (wdt:P279)", "path")
        await user.press("6 z")
        await user.waits_for("subclass of (wdt:P279) → q1", "plan")


async def test_an_empty_result_is_explained_and_cured_with_one_key(using):
    async with using("<Ada> ^dbo:starring/rdfs:lable", data=FILMS) as user:
        await user.waits_for("Press c to try rdfs:label", "answers")
        await user.waits_for("c try rdfs:label", "footer")
        await user.press("c")
        await user.waits_for('"Dawn Story"', "answers")
        assert "^dbo:starring/rdfs:label" in user.sees("query")
