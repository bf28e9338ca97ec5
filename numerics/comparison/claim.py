"""A user's formula for a result, read together with the assumptions under which it is claimed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod

from sympy import Basic, Expr, ImmutableMatrix, Integral, MatrixBase, Sum
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.errors import InputError, NoSuchResult, no_such_symbol, suggestion
from derive.model.predicates import is_dimer
from derive.model.system import System
from derive.problems.catalogue import MEANINGS
from derive.reading.entries import as_list, entries, is_list, read_scalar
from derive.reading.formula import read_conditions, read_statement
from derive.reading.limits import ASSUMPTIONS
from derive.reading.values import as_scalar, as_value
from derive.results.result import Result
from derive.symbols import t
from numerics.comparison.vocabulary import Vocabulary, problem_vocabulary, result_vocabulary

Shape = tuple[int, ...]

_VELOCITIES = ("velocity", "cm_velocity", "cm_velocity_two_temperatures", "14", "15")
AT_THE_WALL = ("reflection", "wall_drift", "v_B")
RESULT_OF_EQUATION = {
    "1": "v_B",
    "6": "reflection",
    "14": "cm_velocity",
    "15": "cm_velocity_two_temperatures",
    "A13": "wall_density_laplace",
    "A14": "wall_density",
}
LONG_TIMES = (
    *_VELOCITIES,
    "A16",
    "gap_rates",
    "effective_diffusion",
    "cm_diffusion",
    "steady_density",
)
_DISPLACEMENT = re.compile(r"(?!.*(dot|frac|/|lim))(\\lr|\\langle|[<⟨]|\\mathbf|[\s{])*[xX]", re.S)


@dataclass(frozen=True)
class ClaimedFormula:
    """A formula and its assumptions, both still with the shorthands of `vocabulary`.

    `value` is a scalar, a column or a matrix, as the result's shape asks. `notes` tell the user of
    any liberty that was taken in reading it.
    """

    value: Expr
    assumptions: tuple[Boolean, ...]
    vocabulary: Vocabulary
    notes: tuple[str, ...] = ()

    @cached_property
    def expr(self) -> Expr:
        """The value in plain symbols."""
        return self.vocabulary.expand(self.value)

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """The assumptions in plain symbols."""
        return tuple(map(self.vocabulary.expand, self.assumptions))

    @property
    def reading(self) -> str:
        """The value as plain text, to show how it was read."""
        return self.vocabulary.text(self.value)


def read_claim(problem: System, name: str, formula: object, assume: object = ()) -> ClaimedFormula:
    """Read a formula for the result `name` of a problem, without deriving that result."""
    if is_dimer(problem) and (number := name.upper()) in RESULT_OF_EQUATION:
        name = RESULT_OF_EQUATION[number]
    if name not in MEANINGS:
        raise NoSuchResult(f"there is no result {name}.{suggestion(name, MEANINGS)}")
    words = problem_vocabulary(problem, name)
    return _read(name, result_shape(problem, name), words, formula, assume)


def read_claim_for(result: Result, formula: object, assume: object = ()) -> ClaimedFormula:
    """Read a formula for a derived result, whose own shorthands it may use."""
    if isinstance(formula, str):
        # The left side that we print may be more than a name, and is known to be right.
        for printed in (result.latex(), repr(result)):
            ours = printed.partition(" = ")[0] + " ="
            formula = re.sub(f"(?m)^{re.escape(ours)}", " " * len(ours), formula, count=1)
        formula = formula.rstrip().removesuffix("\n".join(result.notes))
    return _read(result.name, result.shape, result_vocabulary(result), formula, assume)


def result_shape(problem: System, name: str) -> Shape:
    """Array shape that the result `name` has for a problem: (), (n,) or (n, m)."""
    d, walls = len(problem.coordinates), len(problem.boundary)
    per_wall = (walls,) if walls > 1 else ()
    shapes = {
        ("reflection", "wall_drift"): (d, *per_wall),
        ("v_B", "wall_density_laplace", "wall_density", "local_time"): per_wall,
        ("gap_rates",): (walls,),
        ("mean", "velocity"): (d,),
        ("covariance", "effective_diffusion"): (d, d),
    }
    return next((shape for names, shape in shapes.items() if name in names), ())


def read_assumptions(assume: object, words: Vocabulary) -> Iterator[Boolean]:
    """Read one condition or a list of them, as text or SymPy."""
    if len(conditions := as_list(assume)) > ASSUMPTIONS:
        raise InputError(
            f"assume has {len(conditions)} entries, beyond the limit of {ASSUMPTIONS}."
        )
    for given in conditions:
        if isinstance(given, str):
            yield from read_conditions(given, words.symbols, words.spellings)
        elif isinstance(given, Relational):
            yield _with_known_symbols(given, words)
        else:
            raise InputError(f"assume: {given!r} is not an inequality or an equation.")


def with_shape(value: Expr, shape: Shape, name: str) -> Expr:
    """The entries of `value` as the scalar, column or matrix that the result `name` is."""
    found = entries(value)
    fits = len(shape) < 2 or len(found) == 1 or value.shape == shape
    if len(found) != prod(shape) or not fits:
        wanted = "×".join(map(str, shape)) or "1"
        given = "×".join(map(str, value.shape)) if len(found) == prod(shape) else len(found)
        raise InputError(f"{name} has {wanted} entries, but the formula has {given}.")
    return ImmutableMatrix(*(*shape, 1)[:2], found) if shape else found[0]


def is_displacement(name: str, left: str, has_time: bool) -> bool:
    """Whether a formula for a velocity gives velocity × t, by its left side or else by its t."""
    is_rate = "dot" in left or left.startswith(("v", r"\mathbf{v}"))
    return name in _VELOCITIES and bool(_DISPLACEMENT.match(left) or (has_time and not is_rate))


def _read(
    name: str, shape: Shape, words: Vocabulary, formula: object, assume: object
) -> ClaimedFormula:
    left = ""
    stated: tuple[Boolean, ...] = ()
    if isinstance(formula, str):
        statement = read_statement(formula, words.symbols, words.spellings)
        left, value, stated = statement.left, statement.right, statement.conditions
        if statement.limit and statement.limit != _limit_of(name, statement.limit):
            raise InputError(
                f"the formula is a limit for t → {statement.limit}, but {name} is not."
            )
    else:
        value = _as_sympy(formula, words)
    value, assumptions = with_shape(value, shape, name), (*stated, *read_assumptions(assume, words))
    if is_displacement(name, left, value.has(t)):
        note = "The formula was read as a displacement, velocity × t."
        return ClaimedFormula(value / t, assumptions, words, (note,))
    return ClaimedFormula(value, assumptions, words)


def _limit_of(name: str, stated: str) -> str | None:
    """The time at which a result holds. One that knows no time holds at the stated one too."""
    if name in LONG_TIMES:
        return "∞"
    return "0" if name == "A15" else stated if name in AT_THE_WALL else None


def _as_sympy(formula: object, words: Vocabulary) -> Expr:
    if isinstance(formula, Result):
        return _with_known_symbols(formula.expr, words)
    if not is_list(formula):
        return _read_entry(formula, words)
    # Each entry goes through our reader first: SymPy's matrices would run text as code.
    rows: Iterable[object] = (
        formula.tolist() if isinstance(formula, MatrixBase) else as_list(formula)
    )
    return as_value([[_read_entry(x, words) for x in as_list(row)] for row in rows])


def _read_entry(entry: object, words: Vocabulary) -> Expr:
    """One number or formula. Unlike an entry of a problem, it may hold integrals and sums."""
    if isinstance(entry, str):
        return as_scalar(read_statement(entry, words.symbols, words.spellings).right)
    is_exact = isinstance(entry, Expr) and entry.has(Integral, Sum)
    return _with_known_symbols(entry if is_exact else read_scalar(entry, "the formula"), words)


def _with_known_symbols(formula: Basic, words: Vocabulary) -> Basic:
    """Replace each symbol by the vocabulary's symbol of the same name."""
    for x in formula.free_symbols:
        if x.name not in words.symbols:
            raise no_such_symbol(x.name, words.symbols)
    return formula.xreplace({x: words.symbols[x.name] for x in formula.free_symbols})
