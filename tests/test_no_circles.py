"""No module of ldtui imports itself by way of others, even for types or inside a function."""

from graphlib import TopologicalSorter

import grimp


def test_no_modules_import_each_other_in_a_circle():
    graph = grimp.build_graph("ldtui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "ldtui.formats.rdfa" in imports["ldtui.formats.html"], "imports in functions count"
    # Raises CycleError, which names the modules.
    TopologicalSorter(imports).prepare()
