import os
import sys
import time
import warnings
from functools import partial

import pytest

from derive import Problem
from numerics.verification import background
from numerics.verification import verify as verifying
from numerics.verification.background import share_jobs


@pytest.fixture(autouse=True, params=["fork", "new interpreter"])
def start_method(request, monkeypatch):
    if request.param == "fork" and sys.platform != "linux":
        pytest.skip("only Linux forks")
    monkeypatch.setattr(background, "can_fork", lambda: request.param == "fork")


def outcomes(folder, *jobs):
    """Those of the jobs, which this process joins in only when the other has come past the last."""
    mark, deadline = folder / "mark", time.monotonic() + 60
    plan = partial(dict, **{f"job {n}": job for n, job in enumerate([mark.touch, *jobs])})
    with share_jobs(plan) as finish:
        while not mark.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        return list(finish(lambda *progress: None).values())[1:]


def test_the_other_process_hands_over_its_outcomes_in_order(tmp_path):
    process, text = outcomes(tmp_path, os.getpid, str)
    assert (process == os.getpid(), text) == (False, "")


def test_this_process_need_not_wait_for_the_other_to_start():
    with share_jobs(partial(dict, only=os.getpid)) as finish:
        assert list(finish(lambda *progress: None)) == ["only"]


def test_its_errors_are_raised_here(tmp_path):
    with pytest.raises(ValueError, match="'x'"):
        outcomes(tmp_path, partial(int, "x"))


def test_and_so_are_its_warnings(tmp_path):
    with pytest.warns(UserWarning, match="too long"):
        outcomes(tmp_path, partial(warnings.warn, "too long"))


def test_verify_gives_one_report_however_its_routes_are_shared(monkeypatch):
    problem = Problem("x", 1, "x > 0", [-1], start=[1])
    monkeypatch.setattr(verifying, "can_fork", lambda: False)
    alone = verifying.verify(problem, paths=2000).record()
    monkeypatch.setattr(verifying, "can_fork", lambda: True)
    assert verifying.verify(problem, paths=2000).record() == alone
