"""Answers SPARQL property-path queries live over the Web of Linked Data.

The names in `__all__` are the public API. Every other module may change between releases.
"""

from typing import TYPE_CHECKING

from ldtui.support.errors import LdtuiError, QueryError
from ldtui.version import __version__

if TYPE_CHECKING:
    from ldtui.api import (
        Action,
        Answer,
        DeadLink,
        DirectedString,
        Failure,
        Gap,
        IncompleteWarning,
        Path,
        Results,
        Row,
        Search,
        Step,
        Summary,
        TripleTerm,
        Witness,
        run,
    )

__all__ = [
    "Action",
    "Answer",
    "DeadLink",
    "DirectedString",
    "Failure",
    "Gap",
    "IncompleteWarning",
    "LdtuiError",
    "Path",
    "QueryError",
    "Results",
    "Row",
    "Search",
    "Step",
    "Summary",
    "TripleTerm",
    "Witness",
    "__version__",
    "run",
]


def __getattr__(name: str) -> object:
    # The API imports rdflib, which the command line should not have to wait for.
    if name in __all__:
        from ldtui import api

        return getattr(api, name)
    raise AttributeError(f"module 'ldtui' has no attribute {name!r}")
