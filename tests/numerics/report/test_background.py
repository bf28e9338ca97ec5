import os
from functools import partial

import pytest

from numerics.report.background import run_in_background


def test_the_job_runs_in_another_process():
    with run_in_background(os.getpid) as outcome:
        assert outcome() != os.getpid()


def test_its_errors_are_raised_here():
    with run_in_background(partial(int, "x")) as outcome, pytest.raises(ValueError, match="'x'"):
        outcome()
