"""The guide's own queries, on a server that reads SPARQL in its own way."""

import pytest

from ldtui.guide.budget import RequestBudget
from ldtui.guide.find import find
from tests.guide.rig import explained, opened
from tests.interop.conftest import BASE

pytestmark = pytest.mark.interop


async def test_names_and_advice_on_virtuoso(virtuoso):
    async with opened(**virtuoso, base=BASE, via="endpoint") as session:
        for words in ("amber axolotl", "axolo ÁMBER"):
            found = await find(session, words, RequestBudget())
            assert (found.matches[0].term, found.failures) == (f"<{BASE}author/Amber_Axolotl>", [])
            assert found.matches[0].description
        _, [advice] = await explained(session, "<author/Amber_Axolotl> ^dc:creator/rdfs:lable")
    assert advice.cure.label == "rdfs:label"
