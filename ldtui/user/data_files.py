"""Opens the files that the user gave as data, in the way that their options say."""

from collections.abc import Iterable
from pathlib import Path

from ldtui.rdf.terms import Triple
from ldtui.sources.local.bundles import ReadOptions, bundles_of
from ldtui.sources.local.contexts import ContextFinder
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.findings import Findings
from ldtui.sources.local.indexes import Report
from ldtui.sources.local.opening import read_whole
from ldtui.user.config import Setup


def open_data(
    paths: Iterable[Path], setup: Setup, report: Report = lambda path, doing, share: None
) -> LocalData:
    """Raises LdtuiError."""
    contexts, cache = _contexts(setup), setup.web.net.cache_folder
    data = LocalData.from_files(
        paths, setup.base, cache, report, skip_bad=setup.files.skip_bad, find_context=contexts.find
    )
    data.notices += tuple(contexts.notices)
    return data


def triples_in(
    paths: Iterable[Path], setup: Setup, report: Report
) -> tuple[list[Triple], list[str]]:
    """In the files' order, and what to tell the user. Raises LdtuiError."""
    options = ReadOptions(setup.base, setup.files.skip_bad, _contexts(setup).find)
    triples, findings = [], Findings()
    for number, bundle in enumerate(bundles_of(paths), 1):
        files, found = read_whole(bundle, options, f"f{number}", report)
        triples += [quad[:3] for quads in files.values() for quad in quads]
        findings.add(found)
    return triples, [*findings.notices(), *map(": ".join, findings.failures())]


def _contexts(setup: Setup) -> ContextFinder:
    files = setup.files
    return ContextFinder(files.contexts, setup.web.net if files.fetch_contexts else None)
