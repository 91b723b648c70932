"""The options that the searching commands share."""

import re
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from ldtui.cli.indexing import indexing_progress
from ldtui.net.options import DEFAULT_TIMEOUT
from ldtui.schedule.settings import CHOICES, Settings
from ldtui.serve.demo_web import DemoWeb
from ldtui.session import Session
from ldtui.sources.options import Via
from ldtui.support.text import typed_url
from ldtui.user import folders
from ldtui.user.config import make_setup, read_config
from ldtui.user.data_files import open_data

F = TypeVar("F", bound=Callable[..., Any])

FILE = click.Path(path_type=Path)
_GRAPH_PARAMETER = re.compile(r"[?&][\w-]*graph[\w-]*\Z", re.IGNORECASE)


def _pairs(
    _: click.Context, option: click.Parameter, values: tuple[str, ...]
) -> dict[str, str] | None:
    pairs: dict[str, str] = {}
    for value in values:
        # A prefix may hold '=' too, so the cut is made where the URL begins.
        prefix, found, rest = value.partition("=http")
        is_bare = value.startswith("http") and (not found or _GRAPH_PARAMETER.search(prefix))
        if is_bare and option.name != "mirrors":
            if pairs.setdefault("", value) != value:
                raise click.BadParameter("only one URL can be given with no PREFIX=")
        elif found:
            pairs[prefix] = f"http{rest}"
        else:
            shown = typed_url(value)
            raise click.BadParameter(f"expected {option.metavar} with an http(s) URL, not {shown}")
    return pairs or None


def _copies(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str] | None:
    copies = {}
    for value in given:
        url, file = value.rpartition("=")[::2]
        if ":" not in url or not file:
            raise click.BadParameter(f"expected URL=FILE, not '{value}'")
        copies[url] = file
    return copies or None


def _setting(name: str, text: str, metavar: str | None = None) -> tuple[list[str], dict[str, Any]]:
    default = getattr(Settings, name)
    kind = click.Choice(CHOICES[name]) if name in CHOICES else float if name == "max_time" else int
    described = f"{text}  [default: {default}]"
    return [f"--{name.replace('_', '-')}"], {"type": kind, "metavar": metavar, "help": described}


def _mapping(flag: str, text: str) -> tuple[list[str], dict[str, Any]]:
    metavar = "PREFIX=URL" if flag == "mirror" else "[PREFIX=]URL"
    how = {"multiple": True, "callback": _pairs, "metavar": metavar}
    return [f"--{flag}", f"{flag}s"], how | {"help": f"{text} Repeatable."}


def _switch(flag: str, text: str) -> tuple[list[str], dict[str, Any]]:
    return [f"--{flag}"], {"is_flag": True, "default": None, "help": text}


_OPTIONS = (
    _setting("plan", "Walk the patterns, or send the query to one endpoint."),
    _setting("algorithm", "The order of the search."),
    _setting("heuristic", "A*'s estimate of the steps left."),
    _setting("parallel", "Requests in flight at once.", "N"),
    _setting("max_answers", "0 is no limit, here and below.", "N"),
    _setting("max_triples", "Triples read; no default for --data.", "N"),
    _setting("max_time", "Time spent searching.", "SECONDS"),
    _setting("max_requests", "Requests sent.", "N"),
    _setting("scope", "Follow a node's own description, or all documents read."),
    _setting("reach", "The pods that an inverse step searches."),
    _setting("paths", "One path for each answer, or every shortest one."),
    _setting("max_paths", "The cap on all-shortest, for each answer.", "N"),
    _switch("one-ended", "Search for a target from the start alone."),
    _switch("standard", "SPARQL's own rows and booleans, also for one path, and no extensions."),
    (
        ["--timeout"],
        {
            "type": float,
            "metavar": "SECONDS",
            "help": f"For one request.  [default: {DEFAULT_TIMEOUT}]",
        },
    ),
    _mapping("endpoint", "A SPARQL endpoint for the IRIs under PREFIX, or for all."),
    _mapping("tpf", "A Triple Pattern Fragments server for them."),
    (
        ["--via"],
        {"type": click.Choice(get_args(Via)), "help": "auto: the endpoint, else the document."},
    ),
    _mapping("mirror", "Fetch these URLs from elsewhere; IRIs stay the same."),
    (
        ["--data"],
        {
            "type": FILE,
            "multiple": True,
            "metavar": "FILE...",
            "help": "Search these files, folders or archives, or - for stdin, not the Web.",
        },
    ),
    _switch("skip-bad", "Count what cannot be read in a file as failed, and read on."),
    _switch("fetch-contexts", "Fetch the JSON-LD contexts that files name."),
    (
        ["--context", "contexts"],
        {
            "multiple": True,
            "callback": _copies,
            "metavar": "URL=FILE",
            "help": "Your copy of such a context. Repeatable.",
        },
    ),
    (["--base"], {"metavar": "IRI", "help": "For relative IRIs in the query and in --data."}),
    _switch("ignore-robots", "Do not read robots.txt; for your own servers."),
    _switch("allow-private", "Follow links to private and loopback addresses."),
    _switch("offline", "Use only the cache."),
    _switch("no-cache", "Neither read nor write the cache."),
    _switch("keep-private", "Cache and save what is read with a credential, too."),
    (["--config"], {"type": FILE, "metavar": "FILE", "help": "Instead of the user's config file."}),
)
_FILE_FLAGS = ("--skip-bad", "--fetch-contexts", "--context")
_SOURCE_FLAGS = ("--endpoint", "--tpf", "--via", "--mirror", "--data", "--base", "--offline")
table_or_jsonl = click.option(
    "--format",
    "format_name",
    type=click.Choice(["table", "jsonl"]),
    help="By default table on a terminal, and jsonl in a pipe.",
)


def search_options(*, without: tuple[str, ...] = (), sources: bool = True) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for names, details in reversed(_OPTIONS):
            if names[0] not in without and (sources or names[0] not in _SOURCE_FLAGS + _FILE_FLAGS):
                function = click.option(*names, **details)(function)
        return function

    return decorate


def source_options() -> Callable[[F], F]:
    """Those that say where data comes from, and none of the search's settings."""
    settings = (f"--{field.name.replace('_', '-')}" for field in fields(Settings))
    return search_options(without=tuple(settings))


def file_options() -> Callable[[F], F]:
    """Those that say how files are read."""
    return search_options(without=tuple(n[0] for n, _ in _OPTIONS if n[0] not in _FILE_FLAGS))


def user_config(path: Path | None) -> dict[str, Any]:
    if path is None and not folders.config_file().exists():
        return {}
    return read_config(path or folders.config_file())


def open_session(
    flags: dict[str, Any], *, demo_only: bool = False, new_web: Callable[..., Any] | None = None
) -> Session:
    given = {name: value for name, value in flags.items() if value is not None}
    config, files = user_config(given.pop("config", None)), given.pop("data", ())
    if given.pop("no_cache", False):
        given["cache"] = False
    setup = make_setup(given, config, local=bool(files))
    data = None
    if files:
        with indexing_progress() as report:
            data = open_data(files, setup, report)
    return Session(setup, data, DemoWeb(only=demo_only), new_web)
