"""Symbols: problems, their derivations, and results as SymPy and LaTeX."""

from derive.derivations.any_wall import reflection, v_B, wall_drift
from derive.derivations.result import Result
from derive.derivations.step import Step
from derive.errors import InputError
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.problems.single_file import single_file
from derive.reading.formula import read_formula
from derive.reading.problem_file import load_problem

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
