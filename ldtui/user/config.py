"""The config file, and the one place where it meets the flags or the API's arguments."""

import difflib
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, TypedDict, get_args

from ldtui.net.options import NetOptions
from ldtui.net.signin.configured import read_credentials, take_userinfo
from ldtui.query.parsed import Query
from ldtui.rdf.terms import iri
from ldtui.schedule.settings import Algorithm, Heuristic, Paths, Scope, Settings, check_seconds
from ldtui.sources.options import Via, WebOptions
from ldtui.sources.publishers import check_url, known_publishers
from ldtui.support.errors import LdtuiError
from ldtui.support.user_text import read_user_text
from ldtui.user import folders

FORMAT_VERSION = 1


class Options(TypedDict, total=False):
    """The command line's options, under the same names. A mapping is from prefix to URL."""

    algorithm: Algorithm
    heuristic: Heuristic
    parallel: int
    max_answers: int
    max_triples: int
    max_time: float
    max_requests: int
    scope: Scope
    reach: Literal["own", "linked"]
    paths: Paths
    max_paths: int
    one_ended: bool
    standard: bool
    plan: Literal["auto", "walk", "send"]
    timeout: float
    via: Via
    endpoints: Mapping[str, str]
    tpfs: Mapping[str, str]
    mirrors: Mapping[str, str]
    ignore_robots: bool
    allow_private: bool
    offline: bool
    keep_private: bool
    credentials: Mapping[str, Mapping[str, str]]
    cache: bool
    cache_megabytes: int
    contact: str
    prefixes: Mapping[str, str]
    base: str
    skip_bad: bool
    fetch_contexts: bool
    contexts: Mapping[str, str | os.PathLike[str]]


@dataclass(frozen=True)
class Appearance:
    theme: str = "textual-dark"
    languages: tuple[str, ...] = ()
    fetch_labels: bool = True
    saved_runs_megabytes: int = 512


@dataclass(frozen=True)
class FileOptions:
    contexts: Mapping[str, str | os.PathLike[str]]
    """From a JSON-LD context's URL to the user's copy of it."""
    skip_bad: bool = False
    fetch_contexts: bool = False


@dataclass(frozen=True)
class Setup:
    settings: Settings
    web: WebOptions
    prefixes: Mapping[str, str]
    base: str | None
    files: FileOptions
    appearance: Appearance
    answers_limited_by_user: bool
    keys: Mapping[str, tuple[str, ...]]
    """By the name of an action. The app checks them, since it has the table of actions."""

    def settings_for(self, query: Query) -> Settings:
        """A query's own LIMIT stands in for the default limit on answers."""
        if query.limit is None or self.answers_limited_by_user:
            return self.settings
        return replace(self.settings, max_answers=0)


_SERVERS = ("endpoints", "tpfs", "mirrors")
_TABLES = ("prefixes", "contexts", *_SERVERS, "credentials")
_TOP_KEYS = ("version", "contact", "defaults", "app", "keys", "publishers", *_TABLES)
_DEFAULTS = [name for name in Options.__annotations__ if name not in _TOP_KEYS]
_SWITCHES = ("ignore_robots", "allow_private", "offline", "keep_private", "cache", "fetch_labels")
_SWITCHES_FOR_FILES = ("skip_bad", "fetch_contexts")


def read_config(path: Path) -> dict[str, Any]:
    """Raises LdtuiError, naming the file, for anything in it that cannot be used."""
    text = read_user_text(path)
    try:
        config = tomllib.loads(text)
        _check_unquoted({"version": config.get("version")})
        version = config.get("version", FORMAT_VERSION)
        if version != FORMAT_VERSION:
            raise LdtuiError(f"its version is {version!r}; this ldtui reads {FORMAT_VERSION}")
        if astray := [key for key in config if key.replace("-", "_") in _DEFAULTS]:
            raise LdtuiError(f"{astray[0]} belongs under [defaults]")
        _check_keys(config, _TOP_KEYS, "")
        for name in set(_TOP_KEYS[2:]) & config.keys():
            if not isinstance(config[name], dict):
                raise LdtuiError(f"{name} must be a table: [{name}]")
        for name in {"defaults", "app"} & config.keys():
            config[name] = {key.replace("-", "_"): value for key, value in config[name].items()}
            _check_unquoted(config[name])
        _check_keys(config.get("defaults", {}), _DEFAULTS, " in [defaults]")
        make_setup({}, config)
    except RecursionError:
        raise LdtuiError(f"{path}: it is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        cure = "; use straight quotes, not curly ones" if re.search("[“”‘’„]", text) else ""
        raise LdtuiError(f"{path}: {error}{cure}") from None
    except (ValueError, LdtuiError) as error:
        raise LdtuiError(f"{path}: {error}") from None
    return config


def make_setup(
    given: Mapping[str, Any], config: Mapping[str, Any], *, local: bool = False
) -> Setup:
    """`given` wins over the config, and that over the defaults. Raises LdtuiError."""
    _check_keys(given, Options.__annotations__, "")
    options = {"cache": True, "contact": config.get("contact", ""), **config.get("defaults", {})}
    # The limit on triples is there to spare the Web, so only an explicit one binds local data.
    options |= {"max_triples": 0} if local else {}
    options |= given
    options |= {name: {**config.get(name, {}), **given.get(name, {})} for name in _TABLES}
    credentials = read_credentials(options["credentials"])
    options |= {name: take_userinfo(options[name], credentials) for name in _SERVERS}
    publishers = take_userinfo(config.get("publishers", {}), credentials)
    options |= {"credentials": tuple(credentials), "logins_file": folders.logins_file()}
    _check_values(options)
    if options.get("offline") and not options["cache"]:
        raise LdtuiError("offline needs the cache, which is turned off")
    cache_folder = folders.cache_folder() if options["cache"] else None
    return Setup(
        settings=Settings(**_picked(options, Settings)),
        web=WebOptions(
            **_picked(options, WebOptions),
            publishers=known_publishers(publishers),
            net=NetOptions(**_picked(options, NetOptions), cache_folder=cache_folder),
        ),
        prefixes=options["prefixes"],
        base=options.get("base"),
        files=FileOptions(**_picked(options, FileOptions)),
        answers_limited_by_user="max_answers" in options,
        appearance=_appearance(config.get("app", {})),
        keys=_remapped_keys(config.get("keys", {})),
    )


def _picked(options: Mapping[str, Any], kind: type[Any]) -> dict[str, Any]:
    return {field.name: options[field.name] for field in fields(kind) if field.name in options}


def _appearance(table: Mapping[str, Any]) -> Appearance:
    _check_keys(table, [field.name for field in fields(Appearance)], " in [app]")
    _check_values(table)
    size = table.get("saved_runs_megabytes", 0)
    if type(size) is not int or size < 0:
        raise LdtuiError(f"saved_runs_megabytes must be a whole number, 0 or more, not {size!r}")
    languages = table.get("languages", [])
    if not isinstance(languages, list) or not all(isinstance(tag, str) for tag in languages):
        raise LdtuiError('languages must be a list of tags, such as ["de", "en"]')
    return Appearance(**{**table, "languages": tuple(tag.lower() for tag in languages)})


def _remapped_keys(table: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    remapped = {}
    for name, value in table.items():
        keys = value
        if isinstance(value, str):
            keys = [value] if len(value) == 1 else value.replace(",", " ").split()
        if not (keys and isinstance(keys, list) and all(isinstance(key, str) for key in keys)):
            raise LdtuiError(
                f'{name} in [keys] must be one or more keys, such as "f5,ctrl+r", not {value!r}'
            )
        remapped[name.replace("-", "_")] = tuple(keys)
    return remapped


def _check_keys(table: Mapping[str, Any], known: Collection[str], where: str) -> None:
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            advice = f"did you mean '{close[0]}'?" if close else f"known: {', '.join(known)}"
            raise LdtuiError(f"unknown option '{key}'{where}; {advice}")


def _check_unquoted(table: Mapping[str, Any]) -> None:
    for name, value in table.items():
        if isinstance(value, str) and re.fullmatch(r"[0-9]+(\.[0-9]+)?|true|false", value):
            raise LdtuiError(f"write it with no quotes: {name} = {value}")


def _check_values(options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if name in _SWITCHES + _SWITCHES_FOR_FILES and type(value) is not bool:
            raise LdtuiError(f"{name} must be true or false, not {value!r}")
        if name in ("contact", "theme") and not isinstance(value, str):
            raise LdtuiError(f"{name} must be a string, not {value!r}")
    check_seconds("timeout", options.get("timeout", 0))
    if options.get("via", "auto") not in get_args(Via):
        raise LdtuiError(f"via must be one of {', '.join(get_args(Via))}, not {options['via']!r}")
    size = options.get("cache_megabytes", 1)
    if type(size) is not int or size < 1:
        raise LdtuiError(f"cache_megabytes must be a whole number, 1 or more, not {size!r}")
    for table in _SERVERS:
        for prefix, url in options.get(table, {}).items():
            check_url(f"the {table[:-1]} for {prefix or 'every IRI'}", url)
    for prefix in options.get("mirrors", {}):
        check_url("a mirror's prefix", prefix)
    for prefix, namespace in options.get("prefixes", {}).items():
        if not re.fullmatch(r"([^\W\d_]([\w.-]*[\w-])?)?", prefix):
            raise LdtuiError(f"{prefix!r} cannot be a prefix; leave out the colon")
        _check_iri(f"the prefix {prefix}", namespace)
    for url, file in options.get("contexts", {}).items():
        if not isinstance(url, str) or not isinstance(file, str | os.PathLike):
            raise LdtuiError(f"the context {url} must be a file's name, not {file!r}")
    if "base" in options:
        _check_iri("base", options["base"])


def _check_iri(name: str, value: Any) -> None:
    try:
        iri(value)
    except (TypeError, ValueError):
        raise LdtuiError(f"{name} must be an absolute IRI, not {value!r}") from None
