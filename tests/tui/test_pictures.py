"""The overview, the merged picture and blank nodes, on made-up data."""

from pathlib import Path

from tests.output.test_paths import ladder

OWL = "@prefix owl: <http://www.w3.org/2002/07/owl#> ."
PIZZAS = f"""{OWL} :Plain rdfs:subClassOf :Pizza, :Cheap . :Cheap rdfs:subClassOf :Pizza .
    :Plain rdfs:subClassOf [owl:onProperty :hasTopping; owl:someValuesFrom :Cheese] ."""
V = "PREFIX : <http://v.example/> "


async def test_from_the_overview_to_a_tree_with_several_parents(using):
    async with using(data=PIZZAS) as user:
        await user.waits_for("1 root", "overview")
        await user.press("tab G enter")
        await user.waits_for("↑2", "answers")
        await user.press("g j")
        await user.waits_for("its other parents", "path")
        await user.press("0")
        await user.waits_for("3 predicates")


async def test_blank_nodes_in_words_and_no_inference(using):
    async with using(f"{V}:Plain rdfs:subClassOf ?x", data=PIZZAS, size=(120, 30)) as user:
        await user.waits_for("hasTopping some Cheese", "answers")
        await user.app.main.run_text(f"{V}:Plain rdfs:subClassOf+ :Cheesy")
        await user.waits_for("Nothing is inferred", "answers")


async def test_a_count_a_picture_and_a_file_of_paths_that_the_run_did_not_keep(using):
    data = "".join(f"{' '.join(triple)} ." for triple in ladder(9))
    async with using(f"{V}:a :p+ :d", data=data) as user:
        await user.waits_for("path 1 of 512", "path")
        await user.press("v")
        await user.waits_for("512 shortest paths of 18 steps", "path")
        await user.press("down right")
        assert "1>: on 256 of 512; 1 link in, 1 out" in user.sees("path")
        await user.press("enter")
        assert "p <x:2>" in user.sees("path")
        await user.press("escape w enter")
        await user.waits_for("Wrote")
        assert Path("paths.mmd").read_text().count("-->") == 36


async def test_a_lower_bound_is_named_and_can_be_completed(using, site):
    site.publish("<a> :p <b>, <c>, <d> . <b> :p <z> . <c> :p <z> . <d> :p <z> .", inverse=False)
    async with using(site.query("<a> :p+ <z>"), parallel=1, one_ended=True) as user:
        await user.waits_for("of at least 1", "path")
        await user.press("v")
        await user.waits_for("2 unread nodes", "path")
        await user.press("f")
        await user.waits_for("┃ 3 shortest paths", "path")


async def test_from_some_routes_to_all_the_shortest_paths(using):
    data = "".join(f"{' '.join(triple)} ." for triple in ladder(3))
    async with using(f"{V}:a DIVERSE 2 ACYCLIC (:p+ AS ?route) :d", data=data) as user:
        await user.waits_for(":a -p-> <x:", "answers")
        await user.waits_for("FINISHED")
        await user.press("v")
        await user.waits_for("2 paths of 2 rows", "path")
        await user.press("v")
        await user.waits_for("8 shortest paths of 6 steps", "path")
        await user.press("w enter")
        await user.waits_for("Wrote")
        assert Path("paths.mmd").read_text().count("-->") == 12
