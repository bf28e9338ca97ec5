"""Results as functions of NumPy arrays."""

from collections.abc import Mapping
from functools import lru_cache
from inspect import Parameter, Signature
from keyword import iskeyword
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike
from sympy import Basic, Expr, I, ImmutableMatrix, MatrixBase, Rational, Symbol, Tuple, exp_polar

from derive.errors import InputError, no_such_symbol
from derive.export.program import Program, program_of
from derive.export.python import Python, python_kernel
from derive.formula import Formula
from derive.model.system import System
from derive.reading.formula import read_formula
from derive.results.result import Result
from derive.shorthands import shorthands_in
from numerics.evaluation.precise import number


def to_function(result: Result | Basic | str) -> "ArrayFunction":
    """Return a result or a formula as a function of NumPy arrays, right to ten digits.

    It runs the program that `show --format python` prints. Where doubles would cancel or overflow,
    it computes those points again with as many digits as it takes.

    Parameters
    ----------
    result
        A result, a SymPy expression or matrix, or a formula as text.

    Returns
    -------
    callable
        It takes each symbol as a number or an array, by name or in the order of its signature,
        and broadcasts them. Parameters that are left out have the problem's values. The axes of a
        vector or a tensor come last. It can be pickled.

    Examples
    --------
    >>> c = numerics.to_function(derive.Dimer().wall_density)
    >>> c
    <function wall_density(t, D_A=0.5, D_B=0.25, F_A=-1.0, F_B=0.6, x_A0=0.5, x_B0=-0.5)>
    >>> c([1, 2], F_A=-2).round(6)
    array([4.825857, 4.899509])
    >>> print(numerics.to_function("(x - sin(x))/x^3")(1e-9))
    0.16666666666666666
    """
    if isinstance(result, Result):
        program = program_of(result.name, result.formula, result.problem)
        return ArrayFunction(program, result.problem)
    value = read_formula(result) if isinstance(result, str) else result
    value = ImmutableMatrix(value) if isinstance(value, MatrixBase) else value
    if not isinstance(value, Basic):
        raise InputError(f"to_function takes a result or a formula, not {result!r}.")
    if value.has(exp_polar):
        raise InputError(f"{value} lies on another sheet of a function, which numbers cannot tell.")
    return ArrayFunction(program_of("formula", Formula(Symbol("f"), value)), None)


class ArrayFunction:
    """A program as a function. It holds only text and SymPy objects, and so can be pickled.

    A program that its derivation wrote for doubles runs at full speed. Any other carries a running
    estimate of its error.
    """

    def __init__(self, program: Program, system: System | None) -> None:
        self.__name__, self._source = program.name, python_kernel(program)
        self._arguments, self._shape = program.arguments, program.shape
        self._entries, self._shorthands = program.exact_entries, dict(program.exact_shorthands)
        self._own = {x.name: value for x, value in program.defaults.items()}
        self._defaults = {name: float(value) for name, value in self._own.items()}
        self._definitions = dict(system.definitions) if system else {}
        self._has_i = program.formulas.has(I)
        self._stable = program.is_stable

        spelled = Python(program).names
        unused = ("t", *map(str, (*system.coordinates, *system.symbols))) if system else ()
        self._names = {spelled[x]: x.name for x in program.arguments}
        self._names |= {name: name for name in (*unused, *map(str, program.arguments))}
        self.__signature__ = Signature(
            [
                Parameter(
                    x.name if x.name.isidentifier() and not iskeyword(x.name) else spelled[x],
                    Parameter.POSITIONAL_OR_KEYWORD,
                    default=self._defaults.get(x.name, Parameter.empty),
                )
                for x in program.arguments
            ]
        )

    def __repr__(self) -> str:
        return f"<function {self.__name__}{self.__signature__}>"

    def __call__(self, /, *positional: ArrayLike, **named: ArrayLike) -> np.ndarray:
        values = self._bind(positional, named)
        try:
            shape = np.broadcast_shapes(*map(np.shape, values.values()))
        except ValueError as error:
            raise InputError(f"{error}.") from None
        arguments = [values[x.name] for x in self._arguments]
        with np.errstate(all="ignore"):
            entries = self._compute(arguments)
        if not self._shape:
            value = entries[0]
            return (value if value.shape == shape else np.broadcast_to(value, shape).copy())[()]
        stacked = np.stack([np.broadcast_to(entry, shape) for entry in entries], axis=-1)
        return stacked.reshape(shape + self._shape)

    def _bind(
        self, positional: tuple[ArrayLike, ...], named: Mapping[str, ArrayLike]
    ) -> dict[str, np.ndarray]:
        """The array for each name: given, defined through what is given, or the problem's own."""
        if len(positional) > len(self._arguments):
            raise InputError(f"{self!r} takes fewer than {len(positional)} arguments.")
        given = {x.name: value for x, value in zip(self._arguments, positional, strict=False)}
        for spelling, value in named.items():
            if spelling not in self._names:
                raise no_such_symbol(spelling, sorted(set(self._names.values())))
            if (name := self._names[spelling]) in given:
                raise InputError(f"{self.__name__} got two values for {name}.")
            given[name] = value
        values = {name: _as_array(name, value) for name, value in given.items()}
        defaults = {name: np.asarray(value) for name, value in self._defaults.items()}
        for x, formula in self._definitions.items():
            sources = [y.name for y in formula.free_symbols]
            if x.name not in values and not values.keys().isdisjoint(sources):
                known = defaults | values
                values[x.name] = _function_of(formula)(**{y: known[y] for y in sources})
        values = defaults | values
        if missing := [x.name for x in self._arguments if x.name not in values]:
            raise InputError(f"{self.__name__} needs a value for {', '.join(missing)}.")
        return values

    def _compute(self, arguments: list[np.ndarray]) -> list[np.ndarray]:
        """The entries in doubles, with the points that doubles cannot give computed again."""
        module = _compile(self._source)
        Approximate = module.Approximate
        inputs = arguments
        if not self._stable:
            pairs = zip(self._arguments, arguments, strict=True)
            inputs = [Approximate(value, self._rounding_error(x.name, value)) for x, value in pairs]
        try:
            outcomes = module.kernel(*inputs)
        except ValueError as error:
            raise InputError(f"{error}.") from None

        entries = []
        for formula, (entry, applies) in zip(self._entries, outcomes, strict=True):
            if self._stable and not isinstance(entry, Approximate):
                value = np.asarray(entry, dtype=np.result_type(entry, float))
                doubtful = np.isnan(value)
            else:
                entry = Approximate.of(entry)
                value, doubtful = np.asarray(entry.value), ~entry.is_accurate()
            if applies is not True:
                applies = Approximate.of(applies).value != 0
                value, doubtful = np.where(applies, value, np.nan), doubtful & applies
            if doubtful.any():
                value = self._recompute(formula, arguments, value, doubtful)
            if self._has_i and (abs(value.imag) <= 1e-10 * abs(value.real) + 1e-280).all():
                value = value.real if not any(map(np.iscomplexobj, arguments)) else value
            entries.append(value)
        return entries

    def _rounding_error(self, name: str, value: np.ndarray) -> float:
        """A given double is taken as it is, but a problem's own value is known exactly."""
        is_own = value.ndim == 0 and value == self._defaults.get(name)
        return float(abs(self._own[name] - Rational(float(value)))) if is_own else 0.0

    def _recompute(
        self, formula: Expr, arguments: list[np.ndarray], value: np.ndarray, doubtful: np.ndarray
    ) -> np.ndarray:
        value, doubtful, *arrays = np.broadcast_arrays(value, doubtful, *arguments)
        may_be_complex = self._has_i or np.iscomplexobj(value)
        value = value.astype(complex if may_be_complex else float)
        used = shorthands_in(formula, self._shorthands)
        free = Tuple(formula, *used.values()).free_symbols
        known: dict[tuple[complex, ...], complex] = {}
        for index in map(tuple, np.argwhere(doubtful)):
            place = {x: a[index].item() for x, a in zip(self._arguments, arrays, strict=True)}
            key = tuple(z for x, z in place.items() if x in free)
            if key not in known:
                point = used | {x: self._exact(x.name, z) for x, z in place.items()}
                try:
                    known[key] = complex(number(formula, point, 16))
                except InputError:
                    # Doubles know the limits that a division by zero has, such as erfc(1/0) = 0.
                    is_limit = value[index] == 0 or np.isinf(value[index])
                    known[key] = complex(value[index] if is_limit else np.nan)
            found = known[key]
            if np.isnan(found) or (not may_be_complex and abs(found.imag) > 1e-14 * abs(found)):
                where = ", ".join(f"{x} = {z:.12g}" for x, z in place.items())
                raise InputError(f"{self.__name__} is undefined, or not real, at {where or 'all'}.")
            value[index] = found if may_be_complex else found.real
        return value

    def _exact(self, name: str, value: complex) -> Expr:
        """The number that a double stands for: the problem's value, a short decimal, or itself."""
        if isinstance(value, complex):
            return self._exact("", value.real) + I * self._exact("", value.imag)
        if value == self._defaults.get(name):
            return self._own[name]
        return Rational(f"{value:.15g}" if float(f"{value:.15g}") == value else value)


@lru_cache(maxsize=64)
def _compile(source: str) -> SimpleNamespace:
    # The source holds numbers, operators and names of our own making, and none of the user's text.
    namespace: dict[str, object] = {}
    exec(source, namespace)
    return SimpleNamespace(**namespace)


@lru_cache(maxsize=64)
def _function_of(definition: Expr) -> ArrayFunction:
    return to_function(definition)


def _as_array(name: str, value: ArrayLike) -> np.ndarray:
    try:
        is_complex = np.iscomplexobj(value)
        array = np.asarray(value, dtype=complex if is_complex else float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of them, not {value!r}.") from None
    if is_complex and name != "s":
        raise InputError(f"{name} must be real.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}.")
    return array
