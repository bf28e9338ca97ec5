"""The options that commands share, and how their text is read."""

from pathlib import Path
from typing import Annotated, Any

from sympy import Expr, Rational
from typer import Argument, BadParameter, Option

from derive.errors import InputError
from derive.problems.arguments import MOST_TIMES
from derive.problems.dimer import Dimer
from derive.problems.loading import load_problem
from derive.problems.problem import Problem
from derive.reading.entries import format_value, read_scalar

Name = Annotated[str, Argument(help="A result, or the number of an equation. See `list`.")]
ProblemFile = Annotated[
    Path | None,
    Option(
        "--problem",
        metavar="FILE",
        help="A problem file, or an example's name. Without it, the dimer.",
    ),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Give a symbol a value. Repeatable."),
]
Times = Annotated[
    list[str] | None,
    Option("--t", metavar="TIMES", help="Times, as 0.5,1,2 or START:STOP:COUNT. Repeatable."),
]
PushWord = Annotated[
    str | None,
    Option("--push", metavar="WORD", help="How all walls push: conormal, normal or mobility."),
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]

# So that a formula may start with a minus sign. `refuse_options` then catches a misspelt option.
TAKES_A_FORMULA = {"ignore_unknown_options": True, "help_option_names": ["--help"]}


def whole_number(help: str) -> Any:
    """An option that reads its number as a formula, so that 1e3 and 10^3 are both 1000."""

    def read(text: str) -> int:
        try:
            value = read_scalar(text, "it")
        except InputError as error:
            raise BadParameter(str(error)) from None
        if not value.is_Integer:
            raise BadParameter(f"{text} is not a whole number.")
        return int(value)

    return Option(metavar="N", help=help, parser=read)


Digits = Annotated[int, whole_number("Significant digits.")]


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


def chosen_problem(path: Path | None, settings: list[str] | None, push: str | None) -> Problem:
    """The problem of `--problem`, where each `--set` must name one of its parameters."""
    return _amend(_load(path), read_settings(settings), push, path)


def problem_and_rest(
    path: Path | None, settings: list[str] | None, push: str | None
) -> tuple[Problem, dict[str, Expr]]:
    """The problem of `--problem`, and what `--set` gives to other symbols than its parameters."""
    problem, values = _load(path), read_settings(settings)
    own = {x.name: values.pop(x.name) for x in problem.symbols if x.name in values}
    return _amend(problem, own, push, path), values


def read_times(texts: list[str]) -> list[Expr]:
    """The exact times of each `--t`, in the order given."""
    times: list[Expr] = []
    for text in texts:
        if text.count(",") >= MOST_TIMES or len(times := times + _read_range(text)) > MOST_TIMES:
            raise InputError(f"--t gives more times than the limit of {MOST_TIMES}.")
    return times


def _read_range(text: str) -> list[Expr]:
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


def _load(path: Path | None) -> Problem:
    return Dimer() if path is None else load_problem(path)


def _amend(
    problem: Problem, values: dict[str, Expr], push: str | None, path: Path | None
) -> Problem:
    try:
        return (problem if push is None else problem.with_push(push)).with_values(values)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from error
