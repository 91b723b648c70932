"""Where the user's files live. Each follows the platform's convention and the XDG variables."""

from pathlib import Path

import platformdirs


def config_file() -> Path:
    return platformdirs.user_config_path("ldtui") / "config.toml"


def cache_folder() -> Path:
    return platformdirs.user_cache_path("ldtui")


def history_file() -> Path:
    return platformdirs.user_data_path("ldtui") / "history.jsonl"


def saved_runs_folder() -> Path:
    return platformdirs.user_data_path("ldtui") / "runs"


def logins_file() -> Path:
    return platformdirs.user_data_path("ldtui") / "logins.json"


def saved_queries_folder() -> Path:
    return platformdirs.user_data_path("ldtui") / "queries"
