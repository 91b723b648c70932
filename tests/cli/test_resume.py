"""`ldtui resume`, in a real pseudo-terminal."""

import time

from ldtui.user import folders
from ldtui.user.runs.store import RunStore
from testbed.terminal import Terminal


def test_a_killed_run_goes_on_without_asking_again(site):
    site.publish("".join(f"<n{i}> :p <n{i + 1}> . " for i in range(9)))
    gate, store = site.hold("/n5"), RunStore(folders.saved_runs_folder())
    with Terminal(site.query("<n0> :p+"), "--no-cache", "--max-answers", "77") as first:
        deadline = time.monotonic() + 30
        while [run.answers for run in store.all()] != [5] and time.monotonic() < deadline:
            first.read(0.05)
    gate.set()
    with Terminal("resume") as second:
        second.wait_for("answers 9/77")
        second.wait_for("FINISHED")
        second.send("q")
        assert second.wait_for_exit() == 0
        assert b"9 answers" in second.output[-300:]
    assert [site.hits.count(f"/n{i}") for i in range(5)] == [1] * 5
