import pytest

from testbed.endpoint import BASE, Endpoint
from testbed.publisher import PREFIX, turtle
from testbed.running import jsonl, ldtui

SECRET = "made-up-s3cret"


@pytest.mark.parametrize(
    "where", ["<%sa> :p ?x . ?x :p ?y", f"SERVICE <%sq> {{ <{BASE}a> :p ?x . ?x :p ?y }}"]
)
def test_a_password_in_a_pattern_is_used_and_never_shown(site, where):
    data = "<a> :p <a> ."
    site.pages = {"/a": turtle(data), "/q": Endpoint(data)}
    query = f"{PREFIX} SELECT * {{ {where % site.url.replace('//', f'//ann:{SECRET}@')} }}"
    run, explain = ldtui("run", query, "--format", "jsonl"), ldtui("explain", query)
    assert (len(jsonl(run.stdout)), explain.returncode) == (1, 0)
    assert SECRET not in run.stdout + run.stderr + explain.stdout
    assert site.log[-1].headers["Authorization"].startswith("Basic ")
