"""A damaged query gives rows or an error that names the cause, and never a traceback."""

import pytest

from ldtui import LdtuiError
from testbed.mutations import QUERIES, TURTLE, mutations
from testbed.patterns import EXAMPLES
from tests.pipeline.asking import ask

GEO = "PREFIX geo: <http://www.opengis.net/ont/geosparql#>\n"


async def test_the_queries_are_valid_before_they_are_damaged():
    for query in QUERIES:
        if "GRAPH" not in query:
            assert (await ask(query, GEO + TURTLE)).found, query


@pytest.mark.parametrize("standard", [False, True])
async def test_rows_or_a_clear_error(standard):
    ran = 0
    for query in mutations(f"standard={standard}", 4 * EXAMPLES):
        assert "SERVICE" not in query.upper()
        try:
            reply = await ask(query, GEO + TURTLE, standard=standard)
        except LdtuiError as error:
            said = [str(error)]
        except Exception as error:
            error.add_note(query)
            raise
        else:
            said = [*reply.notices, *(failure.reason for failure in reply.summary.failures)]
            ran += 1
        assert all(text and "internal error" not in text.lower() for text in said), query
    assert ran > EXAMPLES / 2
