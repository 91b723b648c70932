"""What the panes ask of the screen."""

from dataclasses import dataclass

from textual.message import Message

from ldtui.rdf.terms import Term
from ldtui.support.request_log import Request
from ldtui.user.runs.store import SavedRun


@dataclass
class ShowPane(Message):
    pane: str


@dataclass
class Say(Message):
    """A short word in the footer, until the next key."""

    text: str


@dataclass
class ShowRequest(Message):
    request: Request


@dataclass
class ShowHost(Message):
    name: str


@dataclass
class StartFrom(Message):
    term: Term


@dataclass
class LeaveOut(Message):
    term: Term
    is_predicate: bool


@dataclass
class Resume(Message):
    run: SavedRun


@dataclass
class Explore(Message):
    """Runs a query that the overview wrote."""

    text: str
    as_tree: bool


class RunQuery(Message):
    pass


class ShowPicture(Message):
    pass
