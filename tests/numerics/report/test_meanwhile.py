import os
from functools import partial

import pytest

from numerics.report.meanwhile import meanwhile


def test_the_job_runs_in_another_process():
    with meanwhile(os.getpid) as outcome:
        assert outcome() != os.getpid()


def test_its_errors_are_raised_here():
    with meanwhile(partial(int, "x")) as outcome, pytest.raises(ValueError, match="'x'"):
        outcome()
