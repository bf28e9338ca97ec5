"""Results as functions of NumPy arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sympy import Basic, ImmutableMatrix, MatrixBase

from derive.errors import InputError, no_such_symbol
from derive.export.identifiers import identifier
from derive.export.program import program_of, program_of_formula
from derive.export.python import python
from derive.reading.formula import read_formula
from derive.results.result import Result


def to_function(result: Result | Basic | str) -> Callable[..., Any]:
    """A function that takes each symbol by name, as a number or an array, and broadcasts them.

    Parameters that are left out have the problem's values. The axes of a vector or a tensor come
    last. It is the very function that `show --format python` prints.
    """
    known: set[str] = set()
    if isinstance(result, Result):
        program, problem = program_of(result.name, result.formula, result.problem), result.problem
        known = {"t", *(x.name for x in (*problem.coordinates, *problem.symbols))}
    else:
        formula = read_formula(result) if isinstance(result, str) else result
        is_matrix = isinstance(formula, MatrixBase)
        program = program_of_formula(ImmutableMatrix(formula) if is_matrix else formula)
    known |= {x.name for x in program.arguments}
    defaults = {x.name: float(value) for x, value in program.defaults.items()}

    # The source holds numbers, operators and names of our own making, and none of the user's text.
    namespace: dict[str, Any] = {}
    exec(python(program), namespace)
    compiled = namespace[identifier(program.name, prefix="equation_")]

    def function(**given: Any) -> Any:
        values = defaults | {name: _array(name, value, known) for name, value in given.items()}
        if missing := [x.name for x in program.arguments if x.name not in values]:
            raise InputError(f"{program.name} needs a value for {', '.join(missing)}.")
        try:
            shape = np.broadcast_shapes(*map(np.shape, values.values())) + program.shape
            value = compiled(*(values[x.name] for x in program.arguments))
        except ValueError as error:
            raise InputError(f"{error}.") from None
        if np.isnan(value).any():
            raise InputError(
                f"{program.name} is undefined, or beyond doubles, at some of the values."
            )
        return value if np.shape(value) == shape else np.broadcast_to(value, shape).copy()

    return function


def _array(name: str, value: Any, known: set[str]) -> np.ndarray:
    if name not in known:
        raise no_such_symbol(name, sorted(known))
    if np.iscomplexobj(value) and name != "s":
        raise InputError(f"{name} must be real.")
    try:
        array = np.asarray(value, dtype=complex if np.iscomplexobj(value) else float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of them, not {value!r}.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}.")
    return array
