"""Symbols: problems, their derivations, and results as SymPy and LaTeX."""

from derive.derivations.result import Result, Step
from derive.errors import InputError
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.problems.single_file import single_file

__all__ = ["Dimer", "InputError", "Problem", "Result", "Step", "single_file"]
