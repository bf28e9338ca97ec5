import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from mpmath import mp

from derive.timeout import run_with_timeout


def endless():
    while True:
        pass


def test_quick_job_gives_its_outcome_and_its_exceptions():
    assert run_with_timeout(60, lambda: "done", None) == "done"
    with pytest.raises(ZeroDivisionError):
        run_with_timeout(60, lambda: 1 / 0, None)


@pytest.mark.parametrize("seconds", [-1, 0, 0.02])
def test_endless_job_gives_the_default(seconds):
    assert run_with_timeout(seconds, endless, "late") == "late"


def test_job_that_swallows_the_signal_is_stopped_all_the_same():
    def stubborn():
        with suppress(BaseException):
            endless()
        endless()

    assert run_with_timeout(0.02, stubborn, "late") == "late"


def test_each_of_two_nested_limits_gives_its_own_default():
    assert (
        run_with_timeout(60, lambda: run_with_timeout(0.02, endless, "inner"), "outer") == "inner"
    )
    assert (
        run_with_timeout(0.02, lambda: run_with_timeout(60, endless, "inner"), "outer") == "outer"
    )


def test_limit_works_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(run_with_timeout, 0.02, endless, "late").result(timeout=60) == "late"


def test_precision_that_a_stopped_job_changed_is_put_back():
    def careless():
        mp.dps = 99
        endless()

    before = mp.prec
    run_with_timeout(0.02, careless, None)
    assert mp.prec == before


def test_no_signal_strikes_after_limits_that_end_together():
    def nested():
        return run_with_timeout(0.001, lambda: sum(x for x in range(20_000)), "inner")

    outcomes = {run_with_timeout(0.001, nested, "outer") for _ in range(200)}
    time.sleep(0.15)  # A watcher that was left behind would raise here.
    assert outcomes <= {sum(range(20_000)), "inner", "outer"}
