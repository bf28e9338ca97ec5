"""`boundary-drift simulate`, alone and on a cluster."""

import csv
import json
import os
import re
import select
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import pytest

from derive import Dimer, Problem, load_problem
from numerics import simulate
from numerics.simulation import cluster as clusters
from numerics.simulation import records
from numerics.simulation.scheduling import tallies
from numerics.simulation.steady import simulate_steady

PROGRAM = [sys.executable, "-c", "from numerics.commands.program import main; exit(main())"]


def test_json_has_the_numbers_of_the_library(run):
    outcome = run(
        "simulate", "--t", "1,2", "--paths", "1e3", "--seed", 7, "--set", "D_A=2", "--json"
    )
    expected = simulate(Dimer(D_A=2), [1, 2], 1000, rng=7)
    assert (outcome.code, outcome.err, outcome.json["format_version"]) == (0, "", 1)
    for key in ("t", "mean", "mean_error", "covariance", "local_time"):
        assert outcome.json[key] == getattr(expected, key).tolist()


def test_the_table_rounds_each_value_to_its_error(run):
    text = run("simulate", "--paths", 1000, "--seed", 7).out
    expected = simulate(Dimer(), 1, 1000, rng=7)
    assert "1000 paths, scheme exact, seed 7" in text
    assert f"{expected.mean[0, 0]:.3f} +/- {expected.mean_error[0, 0]:.3f}" in text


def read(path):
    """The record, and the times and means, of a file in any format."""
    if path.suffix == ".json":
        record = json.loads(path.read_text())
        return record, record["t"], [mean[0] for mean in record["mean"]]
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return json.loads(arrays["record"].item()), arrays["t"], arrays["mean"][:, 0].tolist()
    comment, *lines = path.read_text().splitlines()
    rows = [list(map(float, row)) for row in csv.reader(lines[1:])]
    return json.loads(comment[2:]), [row[0] for row in rows], [row[1] for row in rows]


@pytest.mark.parametrize("kind", ["csv", "json", "npz"])
@pytest.mark.parametrize("name", ["cavity", "pushed_floor", "hindered"])
def test_each_file_repeats_its_run_although_no_seed_was_given(run, examples, tmp_path, name, kind):
    out, problem = tmp_path / f"run.{kind}", examples / f"{name}.toml"
    assert (
        run("simulate", "--problem", problem, "--t", "0.1,0.25", "--paths", 50, "--out", out).code
        == 0
    )
    record, t, means = read(out)
    options = {"scheme": record["scheme"], "dt": record["dt"], "rng": record["seed"]}
    again = simulate(Problem(**record["problem"]), t, record["paths"], **options)
    assert again.mean[:, 0].tolist() == means
    assert os.listdir(tmp_path) == [out.name]


def test_a_record_keeps_the_push_the_mobility_and_the_period(run):
    for name, options in {"spring": ["--push", "mobility"], "rough_floor": []}.items():
        record = run("simulate", "--problem", name, *options, "--paths", 9, "--json").json
        problem, original = Problem(**record["problem"]), load_problem(name)
        assert (problem.mobility, problem.period) == (original.mobility, original.period)
        assert simulate(problem, 1, 9, rng=record["seed"]).mean.tolist() == record["mean"]


def test_a_steady_run_has_null_for_what_grows_and_repeats_from_its_record(run, tmp_path):
    arguments = ["simulate", "--steady", "--problem", "pushed_floor", "--paths", 500]
    record = run(*arguments, "--observe", "y", "--json", "--out", tmp_path / "a.npz").json
    steady = record["steady"]
    assert steady["mean"] == [None, steady["observed"][0]]
    assert steady["covariance_error"][0] == [None, None]
    again = simulate_steady(Problem(**record["problem"]), record["paths"], rng=record["seed"])
    assert again.velocity.tolist() == steady["velocity"]
    with np.load(tmp_path / "a.npz") as arrays:
        assert arrays["steady_wall_density"].tolist() == steady["wall_density"]
    assert "no limit" in run(*arguments, "--out", tmp_path / "a.csv").out
    assert "effective_diffusion_error(x x)" in (tmp_path / "a.csv").read_text()


def test_paths_that_do_not_settle_give_exit_code_1(run):
    outcome = run("simulate", "--steady", "--set", "F_A=0.6", "--json")
    assert (outcome.code, outcome.json["steady"]) == (1, None)
    assert "the mean of x_A - x_B keeps changing" in outcome.err


def test_a_csv_has_no_cell_that_a_spreadsheet_would_run(tmp_path):
    problem = Problem(["x"], 1, "-x < 0", start=[1], name="a,=1+1;@b\n=2")
    records.save(simulate(problem, 1, 9, observe="-x"), tmp_path / "run.csv")
    comment, header, _ = (tmp_path / "run.csv").read_text().splitlines()
    assert not any(cell[0] in "=+-@" for cell in f"{comment},{header}".replace(";", ",").split(","))
    assert json.loads(comment[2:])["problem"]["name"] == problem.name


def test_options_reach_the_file(run, tmp_path):
    outcome = run(
        "simulate", "--scheme", "projection", "--dt", 0.1, "--paths", 5000, "--seed", 1, "--bias",
        "--observe", "x_A - x_B", "--keep", 3, "--histogram", "x_A=-9:9:4",
        "--out", tmp_path / "run.npz",
    )  # fmt: skip
    assert "warning: The step dt = 0.1 biases" in outcome.err and "bias -0.1" in outcome.out
    with np.load(tmp_path / "run.npz") as arrays:
        assert arrays["observed"] == pytest.approx(arrays["mean"] @ [[1], [-1]])
        assert arrays["bias_observed"] < 0
        assert (arrays["samples"].shape, arrays["histogram"].sum()) == ((1, 3, 2), 5000)
        assert arrays["edges_0"].tolist() == [-9, -4.5, 0, 4.5, 9]


def test_an_error_that_is_not_met_gives_exit_code_1(run):
    met = run("simulate", "--error", 0.003, "--seed", 1, "--json")
    assert met.code == 0 and np.max(met.json["mean_error"]) < 0.003
    unmet = run("simulate", "--error", 0.003, "--paths", 3000, "--json")
    assert (unmet.code, unmet.json["partial"]) == (1, True)


def test_one_path_has_no_error_and_is_still_json(run):
    assert run("simulate", "--paths", 1, "--json").json["mean_error"] == [[None, None]]
    assert run("simulate", "--paths", 1).code == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--paths", "0"], "paths = 0"),
        (["--dt", "-1"], "dt = -1"),
        (["--out", "run.txt"], "End its name in"),
        (["--out", "run.csv", "--keep", "2"], "no room"),
        (["--out", "file/run.csv", "--paths", "1e15"], "Cannot write"),
        (["--keep", "2"], "somewhere to go"),
        (["--histogram", "x_A=1:0:5", "--json"], "LOW:HIGH:BINS"),
        (["--steady", "--t", "1"], "does not go with --steady"),
        (["--steady", "--paths", "50"], "200 or more"),
        (["--scheduler", ""], "not the address"),
    ],
)
def test_bad_options_get_one_message(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    outcome = run("simulate", *arguments)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_saves_what_has_finished(tmp_path):
    terminal, its_end = os.openpty()
    command = [*PROGRAM, "simulate", "--paths", "1e11", "--seed", "3", "--out", tmp_path / "a.json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=its_end, env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        try:
            shown = b""
            while not re.search(rb"\d%", shown):
                assert select.select([terminal], [], [], 90)[0]
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
            out = process.communicate(timeout=30)[0]
        finally:
            process.kill()
            os.close(terminal), os.close(its_end)
    saved = json.loads((tmp_path / "a.json").read_text())
    assert (process.returncode, saved["partial"], b"PARTIAL" in out) == (130, True, True)
    assert saved["mean"] == simulate(Dimer(), 1, saved["paths"], rng=3).mean.tolist()


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_is_an_error(run, monkeypatch, listens):
    pytest.importorskip("distributed")
    monkeypatch.setattr(clusters, "CONNECT_TIMEOUT", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        outcome = run("simulate", "--scheduler", f"tcp://127.0.0.1:{port.getsockname()[1]}")
    assert outcome.code == 2 and "Cannot reach a scheduler" in outcome.err


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each a process of its own."""
    distributed = pytest.importorskip("distributed")
    file, processes = tmp_path / "scheduler.json", []
    shared = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    shared += ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
    try:
        for role in (["scheduler", "--port", "0"], worker, worker):
            command = [sys.executable, "-m", "dask", *role, *shared]
            processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        deadline = time.monotonic() + 60
        while not file.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        assert file.exists()
        with distributed.Client(scheduler_file=str(file), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_answer_and_outlives_its_parts(run, cluster, monkeypatch):
    address, (scheduler, worker, _) = cluster
    arguments = ["simulate", "--scheme", "mirror", "--dt", 0.01, "--seed", 5, "--json", "--paths"]
    local = run(*arguments, 400_000).out
    assert run(*arguments, 400_000, "--scheduler", address).out == local

    def killing(process):
        def stream(*request):
            for number, tally in enumerate(tallies(*request)):
                if number == 3:
                    process.kill()
                yield tally

        return stream

    monkeypatch.setattr("numerics.simulation.sampling.tallies", killing(worker))
    assert run(*arguments, 400_000, "--scheduler", address).out == local
    assert worker.wait(timeout=5) != 0

    monkeypatch.setattr("numerics.simulation.sampling.tallies", killing(scheduler))
    monkeypatch.setattr(clusters, "CONNECT_TIMEOUT", 1)
    lost = run(*arguments, 10**8, "--scheduler", address)
    assert (lost.code, lost.json["partial"]) == (1, True)
    assert "The cluster at" in lost.err and "Traceback" not in lost.err
    monkeypatch.undo()
    assert run(*arguments, lost.json["paths"]).json["mean"] == lost.json["mean"]
