"""What a run promises: its seeds, its error bars, its options and its refusals."""

import errno
import os
import shutil
import subprocess
import sys
import tracemalloc
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import fields, replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile
from scipy import stats

import numerics
from derive import Dimer, InputError, Problem, load_problem
from numerics import simulate
from numerics.simulation import scheduling
from numerics.simulation.chunks import run_chunk
from numerics.simulation.cluster import Cluster
from numerics.simulation.kernels.compiling import kernel
from numerics.simulation.result import Estimates

FLOOR = Problem(["x"], 1, "x > 0", [-2], start=[0.5])


def bits(run):
    return [getattr(run, field.name).tobytes() for field in fields(Estimates)]


@pytest.mark.parametrize("name", ["tilted_floor", "single_file", "cavity"])
def test_one_seed_gives_one_answer_on_any_number_of_threads(examples, name):
    problem = load_problem(examples / f"{name}.toml")
    options = {"t": [0.1, 0.3], "paths": 50_000, "dt": 0.05, "rng": 1}
    first = bits(simulate(problem, **options, workers=1))
    assert bits(simulate(problem, **options, workers=5)) == first
    with ThreadPoolExecutor(3) as pool:
        assert bits(simulate(problem, **options, executor=pool)) == first
    assert bits(simulate(problem, **options | {"rng": 2})) != first


def test_another_process_gives_the_same_answer():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        remote = simulate(Dimer(), 1, 50_000, rng=1, observe="exp(x_A)", executor=pool)
    assert bits(remote) == bits(simulate(Dimer(), 1, 50_000, rng=1, observe="exp(x_A)"))


@pytest.mark.parametrize("rng", [None, np.random.default_rng(3), np.random.SeedSequence(3), [1, 2]])
def test_the_recorded_seed_and_step_repeat_a_run(rng):
    run = simulate(FLOOR, 0.1, 100, scheme="mirror", rng=rng)
    again = simulate(run.problem, run.t, run.paths, scheme=run.scheme, dt=run.dt, rng=run.seed)
    assert bits(again) == bits(run)


def test_no_two_paths_repeat_within_a_run_or_between_seeds():
    ends = [simulate(FLOOR, 1, 50_000, rng=seed, keep=50_000).samples for seed in range(3)]
    assert len(np.unique(ends)) == 150_000


def test_merged_moments_are_those_of_all_paths_even_far_from_the_origin():
    run = simulate(Dimer(x_A0=1e8, x_B0=1e8), 1, 50_000, rng=4, keep=50_000)
    x = run.samples[0] - 1e8
    c = x - x.mean(axis=0)
    assert run.mean[0] - 1e8 == pytest.approx(x.mean(axis=0), abs=1e-7)
    assert run.covariance[0] == pytest.approx(np.cov(x.T), rel=1e-8)
    assert run.mean_error[0] == pytest.approx(stats.sem(x), rel=1e-8)
    products = c[:, :, None] * c[:, None, :]
    assert run.covariance_error[0] == pytest.approx(stats.sem(products), rel=1e-7)


def test_intervals_of_95_percent_cover_the_truth_95_times_in_100():
    seeds, covered = 600, 0
    for seed in range(seeds):
        run = simulate(FLOOR, 50, 3000, rng=seed, observe="exp(-x)", workers=1)
        # The steady state is exponential with the rate 2, and L makes up for the drift.
        truths = {"mean": 0.5, "covariance": 0.25, "local_time": 100, "observed": 2 / 3}
        covered += np.array([
            abs(getattr(run, name) - truth).item() < 1.96 * getattr(run, f"{name}_error").item()
            for name, truth in truths.items()
        ])  # fmt: skip
    assert covered / seeds == pytest.approx(0.95, abs=3.5 * np.sqrt(0.95 * 0.05 / seeds))


def test_memory_does_not_grow_with_the_paths():
    def peak(paths):
        tracemalloc.start()
        simulate(FLOOR, 1, paths, rng=0, workers=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(10**7) < 1.5 * peak(10**5)


def test_times_come_in_any_order_and_need_not_be_multiples_of_the_step():
    drifting = Problem(["x"], 1e-30, "x > 0", [1], start=[1])
    run = simulate(drifting, [0.77, 0, 0.05, 0.77], 2, scheme="mirror", dt=0.3, rng=0)
    assert run.mean.ravel() == pytest.approx([1.77, 1, 1.05, 1.77], abs=1e-12)


def test_a_run_goes_on_until_its_error_is_met_and_not_much_longer():
    run = simulate(FLOOR, 50, error=0.002, rng=5, observe="3*x")
    assert run.observed_error.item() < 0.002
    assert run.paths == pytest.approx((1.5 / 0.002) ** 2, rel=0.05)
    assert not run.partial
    assert bits(run) == bits(simulate(FLOOR, 50, run.paths, rng=5, observe="3*x"))
    assert simulate(FLOOR, 50, 5000, error=0.002, rng=5).partial


def test_halving_measures_the_bias_and_warns_of_it():
    with pytest.warns(UserWarning, match="dt = 0.05 biases"):
        run = simulate(FLOOR, 8, 50_000, scheme="mirror", dt=0.05, rng=6, bias=True)
    assert abs(run.bias.mean.item() - 0.05) < 4.5 * run.bias.mean_error.item() < 0.01
    assert bits(run) == bits(simulate(FLOOR, 8, 50_000, scheme="mirror", dt=0.05, rng=6))


@pytest.mark.filterwarnings("ignore:The step")
def test_halving_measures_the_bias_of_a_variance():
    # Far from the wall, Euler's steady variance in this trap is 1/(1 − h/2).
    trap = Problem(["x"], 1, "x > -50", ["-x"], start=[0])
    bias = simulate(trap, 10, 50_000, dt=0.2, rng=7, bias=True).bias
    assert abs(bias.covariance.item() - 2 * (1 / 0.9 - 1 / 0.95)) < 4.5 * bias.covariance_error


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_small_bias_brings_no_warning():
    assert simulate(FLOOR, 1, 2000, scheme="mirror", rng=8, bias=True).bias


def test_a_histogram_counts_the_paths():
    edges = {"x_A - x_B": [0, 0.2, 1], "x_B": [-1, 0, 0.5, 3]}
    run = simulate(Dimer(), [1, 2], 30_000, rng=9, keep=30_000, histogram=edges)
    x_A, x_B = run.samples[1].T
    assert (run.histogram[1] == np.histogram2d(x_A - x_B, x_B, list(edges.values()))[0]).all()
    plain = simulate(Dimer(), 1, 10, rng=9)
    assert plain.samples is None and plain.histogram is None


def test_a_run_of_days_says_so_first_and_ctrl_c_keeps_what_has_finished():
    def interrupt(done, expected):
        if done > 40_000:
            raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="days"), pytest.raises(KeyboardInterrupt) as stop:
        simulate(FLOOR, 1, 10**16, rng=10, progress=interrupt)
    partial = stop.value.partial
    assert partial.partial
    assert bits(partial) == bits(simulate(FLOOR, 1, partial.paths, rng=10))


def test_a_worker_with_other_code_refuses_the_job(monkeypatch):
    def elsewhere(job, *rest):
        return run_chunk(replace(job, source="older"), *rest)

    monkeypatch.setattr(scheduling, "run_chunk", elsewhere)
    with pytest.raises(InputError, match="another version"):
        simulate(FLOOR, 1, 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"paths": 0}, "paths = 0"),
        ({"paths": -5}, "paths = -5"),
        ({"paths": 2.5}, "paths = 2.5"),
        ({"paths": 10**400}, "limit"),
        ({"dt": 0}, "dt = 0"),
        ({"dt": np.nan}, "dt must be a finite"),
        ({"dt": 1e-20, "scheme": "mirror"}, "1e15 steps"),
        ({"t": -1}, "t = -1"),
        ({"t": []}, "t is empty"),
        ({"t": 1e200}, "double precision"),
        ({"workers": 0}, "workers = 0"),
        ({"error": 0}, "error = 0"),
        ({"rng": -1}, "seed -1"),
        ({"scheme": "miror"}, "Did you mean mirror"),
        ({"observe": "z"}, "z is not a coordinate"),
        ({"observe": "log(x - 1)"}, "not a finite real number at x ="),
        ({"histogram": {"x": [1, 0]}}, "rising edges"),
        ({"t": range(10**5 + 1)}, "limit of 100000"),
        ({"observe": ["x"] * 1001}, "limit of 1000"),
        ({"observe": "L_2"}, "those are L_1, L, x"),
        ({"keep": 10**9}, "keep asks for"),
    ],
)
def test_bad_arguments_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        simulate(FLOOR, **{"t": 1, "paths": 100, "rng": 0} | options)


@pytest.mark.parametrize(
    ("walls", "drift", "options", "message"),
    [
        ("x > 0", "sqrt(x - 1)", {}, r"well: drift = \[sqrt\(x - 1\)\] is not finite at x = 0\."),
        ("x^2 < 9", "log(x - 1)", {"dt": 0.01}, r"not finite at x = 0\."),
        ("x > 0", "1/(x - 1.1)", {}, "not finite at x = 1.1,"),
        ("x > 0", "x^2", {"dt": 0.01}, "ran away"),
        ("x > 0", "x^2", {}, "give dt"),
        ("x > 0", "k", {}, "no value for k"),
        ("0 < x < 2", 0, {"scheme": "exact"}, "Use mirror"),
    ],
)
def test_problems_that_cannot_be_simulated_say_why(walls, drift, options, message):
    with pytest.raises(InputError, match=message):
        simulate(
            Problem(["x"], 1, walls, [drift], start=[1.1], name="well"), 3, 500, rng=0, **options
        )


def test_a_full_disk_does_not_stop_a_kernel(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert kernel(lambda x: x + 1)(1) == 2


def test_workers_that_join_a_cluster_late_get_work():
    class Growing(Cluster):
        def __init__(self):
            self.size, self.submitted = 1, 0

        def threads(self):
            return self.size

        def submit(self, function, *arguments):
            self.submitted += 1
            (future := Future()).set_result(function(*arguments))
            return future

    def grow(done, expected):
        in_flight.append(cluster.submitted - len(in_flight))
        cluster.size = 4

    cluster, in_flight = Growing(), []
    simulate(FLOOR, 1, 300_000, rng=0, executor=cluster, progress=grow)
    assert in_flight[:2] == [3, 12]


def test_no_seeded_result_passes_through_lapack(monkeypatch):
    names, D = list("abcdfgh"), np.eye(7) + 0.25
    problem = Problem(names, D, "a > b", ["-a"] * 7, start=[0] * 7)
    expected = simulate(problem, 0.1, 10, rng=0).mean  # Numba looks these names up to compile.
    for name in ("cholesky", "inv", "solve", "eigh"):
        monkeypatch.delattr(np.linalg, name)
    assert (simulate(problem, 0.1, 10, rng=0).mean == expected).all()


def test_cached_kernels_run_without_the_compiler():
    names = ["tilted_floor", "tandem", "cavity"]  # One for each kind of wall.
    job = "[simulate(load_problem(x), 0.01, 50, rng=0, observe='1').mean.tolist() for x in names]"
    code = (
        "import sys; from derive import load_problem; from numerics import simulate;"
        f"names = {names}; print({job}, 'numba.np.arraymath' in sys.modules)"
    )
    means = [simulate(load_problem(x), 0.01, 50, rng=0, observe="1").mean.tolist() for x in names]
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == f"{means} False\n"


def test_compiled_code_is_cached_where_the_install_cannot_be_written(tmp_path):
    package = tmp_path / "install" / "numerics"
    shutil.copytree(Path(numerics.__file__).parent, package, ignore=lambda *_: ["__pycache__"])
    # A file in the folder's place stops root as well, whom permissions would not.
    (package / "simulation" / "kernels" / "__pycache__").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    code = (
        "import numpy as np; from numerics.simulation.kernels.sums import central_sums as f;"
        "f(np.ones((1, 2)), np.ones(1), np.ones(1), np.ones((3, 1, 1)), np.zeros((4, 999)));"
        "print(len(f.stats.cache_hits), f.stats.cache_path)"
    )

    def hits():
        output = subprocess.check_output(
            [sys.executable, "-c", code], cwd=package.parent, env=environment, text=True
        )
        assert str(tmp_path) in output
        return int(output.split()[0])

    assert (hits(), hits()) == (0, 1)
    # A damaged cache costs one compilation, and is then sound again.
    (code_file,), (index,) = (list(tmp_path.rglob(f"*.{end}")) for end in ("nbc", "nbi"))
    machine_code = code_file.read_bytes()
    code_file.write_bytes(machine_code[:2000] + bytes(64) + machine_code[2064:])
    assert hits() == 0
    index.write_bytes(index.read_bytes()[:40])
    assert (hits(), hits()) == (0, 1)
    with (package / "simulation" / "kernels" / "free.py").open("a") as other_kernel:
        other_kernel.write("# An upgrade.\n")
    assert hits() == 0
