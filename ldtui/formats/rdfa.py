"""RDFa, through pyRdfa, with all that would make it fetch turned off."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

import html5lib
import rdflib
from html5lib.treebuilders import getTreeBuilder
from pyRdfa import pyRdfa
from pyRdfa.host import HostLanguage
from pyRdfa.options import Options

from ldtui.formats.parsed import TAGLESS, Problem, Statements, UnreadableError
from ldtui.rdf.ceilings import DEEPEST_NESTING, TOO_DEEP
from ldtui.rdf.rdflib_terms import from_rdflib

_RDFA_VOCABULARY = "<http://www.w3.org/ns/rdfa#"
_ONE_AT_A_TIME = Lock()


class _BoundedTree(getTreeBuilder("dom")):  # type: ignore[misc]
    def insertElementNormal(self, token: object) -> object:
        if len(self.openElements) > DEEPEST_NESTING:
            raise UnreadableError(TOO_DEEP)
        return super().insertElementNormal(token)


def read_rdfa(text: str, url: str) -> Statements:
    dom = html5lib.HTMLParser(tree=_BoundedTree).parse(text)
    options = Options(embedded_rdf=False, vocab_expansion=False, vocab_cache=False)
    options.host_language = HostLanguage.html5
    try:
        with _literals_as_written():
            graph = pyRdfa(options, base=url, rdfa_version="1.1").graph_from_DOM(dom)
    except Exception as error:  # pyRdfa has no error type of its own for odd markup.
        return Statements([], [Problem(None, f"its RDFa could not be read: {error}")])
    result = Statements([], [])
    for triple in sorted(graph):
        try:
            subject, predicate, value = map(from_rdflib, triple)
        except ValueError as error:
            result.problems.append(Problem(None, f"RDFa: {error}"))
            continue
        if not predicate.startswith(_RDFA_VOCABULARY):
            result.lines.append(f"{subject} {predicate} {value}".replace(TAGLESS, '"'))
    return result


@contextmanager
def _literals_as_written() -> Iterator[None]:
    log = logging.getLogger("rdflib.term")
    with _ONE_AT_A_TIME:
        before = rdflib.NORMALIZE_LITERALS, log.disabled
        rdflib.NORMALIZE_LITERALS, log.disabled = False, True
        try:
            yield
        finally:
            rdflib.NORMALIZE_LITERALS, log.disabled = before
