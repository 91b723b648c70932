"""What one query asks of an endpoint: enough to write it, and to read its reply in a later run."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from ldtui.query.needs import Needs
from ldtui.rdf.terms import Term
from ldtui.sources.endpoints.engines import Wording
from ldtui.sources.endpoints.route import BlankRoute, Step


class Question(NamedTuple):
    wants: Mapping[Term, Needs]
    blanks: BlankRoute | None = None
    """The blank nodes to describe as well."""
    steps: tuple[Step, ...] = ()
    """How far to look ahead."""
    former: bool = False
    """Worded as the first release did, whose replies may still be in the cache."""
    wording: Wording = Wording(0)

    def to_json(self) -> str:
        kinds = {needs: number for number, needs in enumerate(dict.fromkeys(self.wants.values()))}
        blanks = self.blanks and [*map(_listed, self.blanks[:3]), self.blanks.depth]
        return json.dumps(
            {
                "needs": [_listed(needs) for needs in kinds],
                "wants": {term: kinds[needs] for term, needs in self.wants.items()},
                "blanks": blanks,
                "steps": [[_listed(step.via), _listed(step.then)] for step in self.steps],
                "wording": int(self.wording),
            }
        )


def question_from(text: str) -> Question | None:
    try:
        stored = json.loads(text)
        kinds, way = [_needs(each) for each in stored["needs"]], stored["blanks"]
        return Question(
            {term: kinds[number] for term, number in stored["wants"].items()},
            way and BlankRoute(_needs(way[0]), _needs(way[1]), _needs(way[2]), way[3]),
            tuple(Step(_needs(via), _needs(then)) for via, then in stored["steps"]),
            wording=Wording(stored.get("wording", 0)),
        )
    except (ValueError, LookupError, TypeError):
        return None


def _listed(needs: Needs) -> list[list[Term] | None]:
    return [None if each is None else sorted(each) for each in (needs.forward, needs.inverse)]


def _needs(listed: Any) -> Needs:
    forward, inverse = (None if each is None else frozenset(each) for each in listed)
    return Needs(forward, inverse)
