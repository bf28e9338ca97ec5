"""Symbols: problems, their derivations, and results as SymPy and LaTeX."""

from derive.errors import InputError
from derive.problems.any_wall import reflection, v_B, wall_drift
from derive.problems.dimer import Dimer
from derive.problems.loading import load_problem
from derive.problems.problem import Problem
from derive.problems.single_file import single_file
from derive.reading.formula import read_formula
from derive.results.result import Result
from derive.results.step import Step

__all__ = [
    "Dimer",
    "InputError",
    "Problem",
    "Result",
    "Step",
    "load_problem",
    "read_formula",
    "reflection",
    "single_file",
    "v_B",
    "wall_drift",
]
