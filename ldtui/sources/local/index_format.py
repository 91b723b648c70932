"""The layout of an index: an SQLite file that is written once and then only read.

It holds sorted tables and chunks, which `index_store.py` checks as it reads them. Fields are
separated by tabs, and a predicate is given by its number.

Table       Key          Fields
subjects    a term       for each link: the predicate, the object and, with several parts, the part
objects     a term       the same, with the subject
contents    a part       for each triple: the predicate, the subject and the object
parts       a part       its file, its graph and its number of triples
names       a term       the parts of the graph, or of the file, that has this name
predicates  a predicate  its number; its triples, subjects and objects; the chunks of its pairs
numbers     a number     the predicate

So a step costs one look-up. A row that would be too long is a hub, which holds only `HUB`, its size
and a chunk that lists its other chunks, each with the predicates that occur in it.
"""

FORMAT_VERSION = 2
SIDES = ("subjects", "objects")
"""The table for a term's links, by whether they are inverse."""
TABLES = (*SIDES, "contents", "parts", "names", "predicates", "numbers")

HUB = "#"
REPEATED = "+"
"""Before a link's part, if an earlier part has that link too."""

BLANK_SCOPE = "f1"
"""Blank nodes are stored as those of the first file. A reader may give them another scope."""

SCHEMA = f"""
PRAGMA page_size = 8192;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE chunks (number INTEGER PRIMARY KEY, data BLOB);
""" + "".join(
    f"CREATE TABLE {name} (low TEXT, data BLOB); CREATE INDEX {name}_by_key ON {name} (low);"
    for name in TABLES
)


def part_key(number: int) -> str:
    """Sorts as the numbers do."""
    return f"{number:09}"
