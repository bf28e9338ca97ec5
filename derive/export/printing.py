"""What the code of all languages shares: its names, its numbers and its comments."""

from collections.abc import Collection
from typing import Any

from sympy import Rational, Symbol, true

from derive.errors import InputError
from derive.export.identifiers import identifier, identifiers, remark
from derive.export.program import Program

# In one language or another these are the functions that a program may call.
_FUNCTIONS = """exp log sqrt cbrt pow sin cos tan cot sec csc sinh cosh tanh coth sech csch
    asin acos atan acot atan2 asinh acosh atanh erf erfc erfcx erfi abs fabs sign
    max min fmax fmin pi"""


class Code:
    """A program in the names of one language. Mixed into that language's SymPy printer."""

    reserved: Collection[str]
    nan: str
    erfcx: str
    choice = "({} ? {} : {})"

    def __init__(self, program: Program) -> None:
        super().__init__()
        self.function = identifier(program.name, prefix="equation_")
        taken = {*self.reserved, *_FUNCTIONS.split(), self.function}
        self.names = identifiers([*program.arguments, *program.assignments], taken)

    def __call__(self, expr: Any) -> str:
        try:
            return self._print(expr)  # type: ignore[attr-defined]
        except NotImplementedError:
            raise InputError(
                f"{type(self).__name__} has no function for a part of {expr}."
            ) from None

    def requirement(self, condition: Any) -> str:
        """As a message, with the shorthands in it defined."""
        plain = {x: Symbol(name) for x, name in self.names.items()}
        lhs, rhs = (side.xreplace(plain) for side in condition.args)
        return remark(f"{self.function} needs {lhs} {condition.rel_op} {rhs}")

    def _print_Symbol(self, x: Symbol) -> str:
        return self.names[x]

    _print_Dummy = _print_Symbol

    def _print_erfcx(self, expr: Any) -> str:
        return f"{self.erfcx}({self(expr.args[0])})"

    def _print_Piecewise(self, expr: Any) -> str:
        code = self.nan
        for value, test in reversed(expr.args):
            code = (
                self(value) if test is true else self.choice.format(self(test), self(value), code)
            )
        return code

    def _print_Integer(self, n: Rational) -> str:
        # Beyond this, a product of two may overflow the integers of C and Julia.
        return str(n) if abs(n) < 2**15 else repr(float(n))

    def _print_Rational(self, x: Rational) -> str:
        return repr(float(x))

    _print_Half = _print_Rational
