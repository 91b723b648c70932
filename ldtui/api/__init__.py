"""The Python API: a blocking call, and an async iterator of answers or rows, in rdflib's terms."""

from ldtui.api.blocking import IncompleteWarning, Results, run
from ldtui.api.results import Action, Answer, Path, Row, Step, Witness
from ldtui.api.search import Search
from ldtui.rdf.rdflib_terms import DirectedString, TripleTerm
from ldtui.schedule.dead_links import DeadLink
from ldtui.schedule.events import Gap, Summary
from ldtui.support.request_log import Failure

__all__ = [
    "Action",
    "Answer",
    "DeadLink",
    "DirectedString",
    "Failure",
    "Gap",
    "IncompleteWarning",
    "Path",
    "Results",
    "Row",
    "Search",
    "Step",
    "Summary",
    "TripleTerm",
    "Witness",
    "run",
]
