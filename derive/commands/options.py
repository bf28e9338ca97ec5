"""The options that commands share, and how their text is read."""

from pathlib import Path
from typing import Annotated

from sympy import Expr, Rational
from typer import Argument, Option

from derive.errors import InputError
from derive.problems.dimer import Dimer
from derive.problems.loading import load_problem
from derive.problems.problem import Problem
from derive.reading.entries import format_value, read_scalar

MOST_TIMES = 100_000

Name = Annotated[str, Argument(help="A result, or the number of an equation. See `list`.")]
ProblemFile = Annotated[
    Path | None,
    Option("--problem", metavar="FILE", help="A problem file. Without it, the dimer."),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Give a symbol a value. Repeatable."),
]
Times = Annotated[
    str | None, Option("--t", metavar="TIMES", help="Times, as 0.5,1,2 or START:STOP:COUNT.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]

# So that a formula may start with a minus sign. `refuse_options` then catches a misspelt option.
TAKES_A_FORMULA = {"ignore_unknown_options": True}


def refuse_options(command: str, *arguments: str) -> None:
    for word in arguments:
        if word.startswith("--") and word[2:3].isalpha():
            raise InputError(f"There is no option {word}. See {command} --help.")


def read_settings(settings: list[str] | None) -> dict[str, Expr]:
    """The exact number that each `--set NAME=VALUE` gives to its name."""
    values: dict[str, Expr] = {}
    for setting in settings or []:
        left, equals, right = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting} has no value. Write --set NAME=VALUE.")
        name, value = read_scalar(left, f"--set {setting}"), _number(right, f"--set {left.strip()}")
        if not name.is_Symbol:
            raise InputError(f"--set {setting}: {left} is not a name.")
        if values.setdefault(name.name, value) != value:
            raise InputError(
                f"--set gives {name} both {format_value(values[name.name])} and {right}."
            )
    return values


def chosen_problem(path: Path | None, settings: list[str] | None = None) -> Problem:
    """The problem of `--problem`, where each `--set` must name one of its parameters."""
    return _with_values(_loaded(path), read_settings(settings), path)


def problem_and_rest(
    path: Path | None, settings: list[str] | None
) -> tuple[Problem, dict[str, Expr]]:
    """The problem of `--problem`, and what `--set` gives to other symbols than its parameters."""
    problem, values = _loaded(path), read_settings(settings)
    own = {x.name: values.pop(x.name) for x in problem.symbols if x.name in values}
    return _with_values(problem, own, path), values


def read_times(text: str) -> list[Expr]:
    """The exact times of `--t`, in the order given."""
    if ":" in text:
        parts = [_number(part, "--t") for part in text.split(":")]
        if len(parts) != 3 or not parts[2].is_Integer or not 1 <= parts[2] <= MOST_TIMES:
            raise InputError(
                f"--t {text}: write START:STOP:COUNT, with a whole COUNT from 1 to {MOST_TIMES}."
            )
        start, stop, count = parts
        times = [start + (stop - start) * Rational(i, max(count - 1, 1)) for i in range(count)]
    else:
        times = [_number(part, "--t") for part in text.split(",")]
    for time in times:
        if time < 0:
            raise InputError(f"--t: the time {format_value(time)} is negative. Times start at 0.")
    return times


def _number(text: str, option: str) -> Expr:
    value = read_scalar(text, option)
    if not value.is_number:
        raise InputError(f"{option} must be a finite number, not {text.strip()}.")
    return value


def _loaded(path: Path | None) -> Problem:
    return Dimer() if path is None else load_problem(path)


def _with_values(problem: Problem, values: dict[str, Expr], path: Path | None) -> Problem:
    try:
        return problem.with_values(values)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from error
