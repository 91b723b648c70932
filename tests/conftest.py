import os
import runpy
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ldtui.net import client
from ldtui.support.garbage import collect_less_often
from testbed.oxigraph import Oxigraph
from testbed.publisher import Publisher

NO_NETWORK = Path(__file__).parents[1] / "testbed" / "no_network"
runpy.run_path(str(NO_NETWORK / "sitecustomize.py"))

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=int(os.environ.get("LDTUI_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    collect_less_often()


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name in ("NO_COLOR", "LANGUAGE", "VISUAL"):
            monkeypatch.delenv(name)
    for kind in ("CONFIG", "CACHE", "DATA"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(tmp_path / kind.lower()))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("PYTHONPATH", str(NO_NETWORK))
    monkeypatch.setattr(client, "FIRST_BACKOFF", 0.01)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def site():
    with Publisher() as publisher:
        yield publisher


@pytest.fixture
def other_site():
    with Publisher() as publisher:
        yield publisher


@pytest.fixture(scope="session")
def oxigraph():
    with Oxigraph() as server:
        yield server
