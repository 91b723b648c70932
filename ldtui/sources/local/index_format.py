"""The layout of an index: an SQLite file that is written once and then only read.

A row of `subjects` or `objects` holds all of a term's links, so a step costs one look-up. Links
are packed as lines: a predicate's number, then a neighbour, and so on. A term with many links has
them in a run of `parts` instead, which are read only as far as they are needed.
"""

FORMAT_VERSION = 1
SIDES = ("subjects", "objects")
"""The table for a term's links, by whether they are inverse."""

BLANK_SCOPE = "f1"
"""Blank nodes are stored as those of the first file. A reader may give them another scope."""

SCHEMA = f"""
PRAGMA page_size = 8192;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE about (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
CREATE TABLE predicates (number TEXT PRIMARY KEY, term TEXT UNIQUE, uses INT) WITHOUT ROWID;
-- `links` is the packed text, or the number of a hub.
CREATE TABLE subjects (term TEXT PRIMARY KEY, links) WITHOUT ROWID;
CREATE TABLE objects (term TEXT PRIMARY KEY, links) WITHOUT ROWID;
-- A hub's number is that of its first part.
CREATE TABLE hubs (number INTEGER PRIMARY KEY, last_part INT, size INT);
-- `predicates` has a space on each side of each number. `links` is compressed with zlib.
CREATE TABLE parts (number INTEGER PRIMARY KEY, predicates TEXT, links BLOB);
-- The triples once more, by predicate: compressed lines of a subject, an object, and so on.
CREATE TABLE pairs (predicate TEXT, lines BLOB);
CREATE INDEX pairs_by_predicate ON pairs (predicate);
"""
