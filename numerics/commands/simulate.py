"""`boundary-drift simulate`."""

from __future__ import annotations

import json
import sys
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from math import floor, isnan, log10
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from derive.commands.options import (
    Json,
    ProblemFile,
    PushWord,
    Settings,
    Times,
    chosen_problem,
    read_times,
    whole_number,
)
from derive.commands.progress import show_progress
from derive.errors import InputError

if TYPE_CHECKING:
    from numpy import ndarray

    from numerics.simulation.records import Run

INTERRUPTED = 130  # As shells report Ctrl-C.


def _option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, show_default=False)


def command(
    problem_file: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    times: Times = None,
    steady: Annotated[
        bool, Option("--steady", help="Give long-time averages, velocity and effective diffusion.")
    ] = False,
    scheme: Annotated[str, _option("S", "auto, exact, mirror or projection.")] = "auto",
    paths: Annotated[
        str | None, _option("N", "How many; 1e5 unless given. With --error, the most to use.")
    ] = None,
    dt: Annotated[str | None, _option("H", "The longest time step.")] = None,
    seed: Annotated[int | None, whole_number("Without one, a seed is drawn and reported.")] = None,
    error: Annotated[
        str | None, _option("E", "Run until each mean has a standard error below E.")
    ] = None,
    observe: Annotated[
        list[str] | None, _option("FORMULA", "Average this too. Repeatable.")
    ] = None,
    bias: Annotated[bool, Option("--bias", help="Estimate the step's bias by halving it.")] = False,
    keep: Annotated[int, whole_number("Keep the positions of N paths.")] = 0,
    histogram: Annotated[
        list[str] | None,
        _option("FORMULA=LOW:HIGH:BINS", "Count paths in bins. Repeat it for more axes."),
    ] = None,
    workers: Annotated[int | None, whole_number("Threads; one for each core unless given.")] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on a Dask cluster.")] = None,
    out: Annotated[Path | None, _option("FILE", "Write a .csv, .json or .npz file.")] = None,
    as_json: Json = False,
) -> None:
    """Simulate paths, and give their mean, covariance and local times with standard errors."""
    from numerics.simulation import records
    from numerics.simulation.run import simulate
    from numerics.simulation.steady import simulate_steady

    problem = chosen_problem(problem_file, settings, push)
    bins = dict(map(_read_bins, histogram or []))
    for flag, is_given in {"--t": times, "--keep": keep, "--histogram": bins}.items():
        if steady and is_given:
            raise InputError(f"{flag} is for given times, and does not go with --steady.")
    if out:
        records.prepare_file(out, with_arrays=bool(keep or bins))
    elif (keep or bins) and not as_json:
        raise InputError("--keep and --histogram need somewhere to go. Add --json or --out FILE.")
    request: dict[str, Any] = {
        "problem": problem, "paths": paths, "scheme": scheme, "dt": dt, "rng": seed,
        "observe": observe or (), "error": error, "workers": workers,
    }  # fmt: skip
    if not steady:
        request |= {"t": read_times(times or ["1"]), "bias": bias, "keep": keep, "histogram": bins}
    run, code = _run(simulate_steady if steady else simulate, request, scheduler, as_json)
    if run.dt is None and (dt or bias):
        _warn("The scheme exact has no time step, so --dt and --bias do nothing.")
    # A closed pipe must not cost the file, nor a full disk the printed result.
    try:
        if out:
            records.save(run, out)
    finally:
        print(records.json_text(run) if as_json else _table(run), end="")
    raise Exit(code)


def _run(
    simulate: Callable[..., Run], request: dict[str, Any], scheduler: str | None, as_json: bool
) -> tuple[Run, int]:
    """The simulation, or as much of it as was finished; and the exit code."""
    from numerics.simulation.cluster import connect_cluster
    from numerics.simulation.settling import Unsettled

    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("always", category=UserWarning)
        executor = None if scheduler is None else stack.enter_context(connect_cluster(scheduler))
        try:
            with show_progress("Following paths") as progress:
                run = simulate(**request, executor=executor, progress=progress)
        except KeyboardInterrupt as stop:
            return _salvage(stop, "Interrupted", INTERRUPTED)
        except Unsettled as reason:
            if as_json:
                print(json.dumps({"steady": None, "reason": str(reason)}))
            print(f"error: The paths did not settle ({reason}). Use --t.", file=sys.stderr)
            raise Exit(1) from None
        except Exception as failure:
            if scheduler is None or isinstance(failure, InputError):
                raise
            cause = str(failure).strip().partition("\n")[0].rstrip(".") or type(failure).__name__
            return _salvage(failure, f"The cluster at {scheduler} failed ({cause})", 1)
    if run.partial:
        remedy = "Allow more" if "t" in request else "Allow more, or use a smaller dt"
        _warn(f"{run.paths} paths leave an error above {request['error']}. {remedy}.")
    return run, int(run.partial)


def _salvage(stop: BaseException, cause: str, code: int) -> tuple[Run, int]:
    """The paths that had finished when a run was cut short, and the exit code."""
    run = getattr(stop, "partial", None)
    if run is None:
        print(f"error: {cause} before any paths had finished.", file=sys.stderr)
        raise Exit(code)
    _warn(f"{cause}. The result is partial: it has the {run.paths} paths that had finished.")
    return run, code


def _read_bins(text: str) -> tuple[str, ndarray]:
    from numpy import linspace

    from numerics.simulation.request import MOST_NUMBERS

    formula, _, span = text.rpartition("=")
    try:
        low, high, bins = map(float, span.split(":"))
        if formula.strip() and 0 < high - low < 1e308 and bins % 1 == 0 < bins <= MOST_NUMBERS:
            return formula.strip(), linspace(low, high, int(bins) + 1)
    except ValueError:
        pass
    raise InputError(f"--histogram {text}: write FORMULA=LOW:HIGH:BINS, such as x=-1:1:20.")


def _table(run: Run) -> str:
    from numerics.simulation.records import columns
    from numerics.simulation.result import Simulation

    step = "" if run.dt is None else f", dt {run.dt!r}"
    lines = [
        f"{run.problem.name}: {run.paths} paths{' (PARTIAL)' * run.partial}, scheme {run.scheme}"
        f"{step}, seed {run.seed}, boundary-drift {run.version}"
    ]
    if run.problem.parameters:
        lines.append(", ".join(f"{x} = {value}" for x, value in run.problem.parameters.items()))
    estimates, biases = list(columns(run, run)), []
    if isinstance(run, Simulation):
        headings = [f"t = {time:.15g}" for time in run.t]
        biases = list(columns(run, run.bias)) if run.bias else []
    else:
        headings = [f"steady, from t = {run.burn_in:.3g} to {run.burn_in + run.duration:.3g}"]
    width = max(len(quantity + subject) for quantity, subject, *_ in estimates) + 2
    for i, heading in enumerate(headings):
        lines += ["", heading]
        for row, (quantity, subject, values, errors) in enumerate(estimates):
            line = (
                f"  {f'{quantity}({subject})':{width}}  {_round_to_error(values[i], errors[i]):26}"
            )
            if biases:
                line += f"  bias {_round_to_error(biases[row][2][i], biases[row][3][i])}"
            lines.append(line.rstrip())
    return "\n".join(lines) + "\n"


def _round_to_error(value: float, error: float) -> str:
    """A value to the second digit of its error."""
    if isnan(value):
        return " no limit"
    if not error > 0:
        return f"{value: .12g} +/- {error:g}"
    places = 1 - floor(log10(error))
    if 0 <= places <= 9:
        return f"{value: .{places}f} +/- {error:.{places}f}"
    digits = min(max(floor(log10(abs(value) or error)) + places, 0), 16)
    return f"{value: .{digits}e} +/- {error:.1e}"


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)
