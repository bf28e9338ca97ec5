import gc
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import flint
import pytest
import sympy as sp
from mpmath import mp
from sympy.core.cache import clear_cache
from sympy.integrals import manualintegrate, meijerint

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


@pytest.mark.parametrize("thread_clocks", [True, False])
def test_only_cpu_time_counts(thread_clocks, monkeypatch):
    if not thread_clocks:
        monkeypatch.delattr(time, "pthread_getcpuclockid", raising=False)
    assert run_with_timeout(0.1, lambda: time.sleep(0.3) or "done", "late") == "done"
    assert run_with_timeout(0.02, endless, "late") == "late"


def test_outcome_of_a_job_that_swallowed_the_signal_is_not_trusted():
    def swallow():
        with suppress(BaseException):
            endless()
        return "half done"

    assert run_with_timeout(0.02, swallow, "late") == "late"


def test_table_of_meijer_functions_is_never_left_half_filled(monkeypatch):
    whole = {}
    meijerint._create_lookup_table(whole)
    monkeypatch.setattr(meijerint, "_lookup_table", None)
    clear_cache()
    x = sp.Dummy()
    run_with_timeout(0.005, lambda: (meijerint._rewrite_single(x + 1, x), endless()), None)
    assert meijerint._lookup_table is None or meijerint._lookup_table.keys() == whole.keys()


def test_integral_that_was_stopped_can_be_tried_again(monkeypatch):
    x = sp.Symbol("x")
    with monkeypatch.context() as patch:
        patch.setattr(manualintegrate, "special_function_rule", lambda _: endless())
        run_with_timeout(0.05, lambda: manualintegrate.manualintegrate(sp.cos(x), x), None)
    assert manualintegrate.manualintegrate(sp.cos(x), x) == sp.sin(x)


def test_import_is_finished_before_the_job_is_stopped(tmp_path, monkeypatch):
    (tmp_path / "slow_module.py").write_text("total = sum(n for n in range(10**6))")
    monkeypatch.syspath_prepend(tmp_path)
    run_with_timeout(0.02, lambda: (__import__("slow_module"), endless()), None)
    assert sys.modules.pop("slow_module").total == sum(range(10**6))


def test_settings_of_with_blocks_are_restored_wherever_the_signal_lands():
    def switch():
        while True:
            with sp.evaluate(False), flint.ctx.workprec(999):
                pass

    before = flint.ctx.prec
    for _ in range(2):
        run_with_timeout(0, switch, None)
    assert flint.ctx.prec == before
    assert sp.Add(1, 1) == 2


def test_collecting_the_garbage_of_a_large_session_does_not_stop_a_short_job():
    session = [[] for _ in range(2 * 10**6)]

    def job():
        gc.collect()
        time.sleep(0.05)
        return len(session)

    assert run_with_timeout(0.02, job, "late") == len(session)
