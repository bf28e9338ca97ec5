"""What the code of all languages shares: its names, its numbers and its order."""

import math
import re
from collections.abc import Container, Iterator
from functools import reduce

from sympy import Basic, Expr, Function, Max, Min, Piecewise, Rational, Symbol, true
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.export.functions import spelling
from derive.export.identifiers import comment_text, identifier, identifiers
from derive.export.program import Program

# These names are never given to a variable, so that a function's arguments are called the same
# whichever of them its formula happens to use.
_COMMON_FUNCTIONS = """exp log sqrt cbrt pow sin cos tan cot sec csc sinh cosh tanh coth sech csch
    asin acos atan acot atan2 asinh acosh atanh erf erfc erfcx erfi abs fabs sign
    max min fmax fmin pi"""


class Code:
    """A program in the names of one language. Mixed into that language's SymPy printer."""

    title: str
    reserved: Container[str]
    nan: str
    infinity: str
    choice = "({} ? {} : {})"

    def __init__(self, program: Program) -> None:
        super().__init__()
        self.program = program
        self.function = identifier(program.name, prefix="equation_")
        called = {type(f).__name__ for f in program.formulas.atoms(Function)}
        templates = " ".join(spelling(name, self.title.lower()) or "" for name in called)
        taken = {*re.findall(r"(?<![.\w])\w+", templates), *_COMMON_FUNCTIONS.split()}
        taken |= {self.function, *program.integrands}
        bound = [f.variable for f in program.integrands.values()]
        self.names = identifiers(
            dict.fromkeys([*program.arguments, *program.assignments, *bound]),
            lambda name: name in taken or name in self.reserved,
        )

    def __call__(self, expr: Basic) -> str:
        return self._print(expr)

    def steps(self) -> Iterator[tuple[Symbol | Boolean, Expr | Boolean]]:
        """Pairs of a symbol and its value, and of a requirement and its test, which comes early."""
        known, tests = set(self.program.arguments), dict(self.program.tests)
        for symbol, value in [*self.program.assignments.items(), (None, None)]:
            for condition in [x for x, test in tests.items() if test.free_symbols <= known]:
                yield condition, tests.pop(condition)
            if symbol is not None:
                known.add(symbol)
                yield symbol, value

    def requirement(self, condition: Boolean) -> str:
        """The message for a requirement that is not met."""
        return comment_text(f"{self.function} needs {self._in_words(condition)}")

    def warning(self, quantity: Expr) -> str:
        """The message for a case that was chosen by rounding."""
        return comment_text(
            f"{self.function} jumps where {self._in_words(quantity)} = 0, which holds here within "
            "rounding. The value is that for exactly 0."
        )

    def lacks(self, name: str) -> str:
        raise InputError(
            f"{self.title} has no function for {name}, which {self.program.name} needs. "
            "The formats sympy and mathematica give the formula, and eval gives its values."
        )

    def _in_words(self, expr: Basic) -> str:
        plain = {x: Symbol(name) for x, name in self.names.items()}
        if isinstance(expr, Relational):
            return f"{expr.lhs.xreplace(plain)} {expr.rel_op} {expr.rhs.xreplace(plain)}"
        return str(expr.xreplace(plain))

    def _print(self, expr: Basic, **settings: bool) -> str:
        name = type(expr).__name__
        if isinstance(expr, Max | Min):
            pair = f"{spelling(name, self.title.lower())}({{}}, {{}})"
            return reduce(pair.format, map(self, expr.args))
        if isinstance(expr, AppliedUndef) and name in self.program.integrands:
            return self._call_integral(expr)
        if isinstance(expr, Function) and not isinstance(expr, Piecewise):
            return self._call(expr)
        try:
            return super()._print(expr, **settings)  # type: ignore[misc]
        except NotImplementedError:
            return self.lacks(name)

    def _call(self, f: Function) -> str:
        template, arguments = spelling(type(f).__name__, self.title.lower()), map(self, f.args)
        if template is None:
            return self.lacks(type(f).__name__)
        if "{" in template:
            return template.format(*arguments)
        return f"{template}({', '.join(arguments)})"

    def _call_integral(self, call: AppliedUndef) -> str:
        return self.lacks("an integral")

    def _print_Sum(self, total: Expr) -> str:
        return self.lacks("a sum")

    def _print_Symbol(self, x: Symbol) -> str:
        return self.names[x]

    _print_Dummy = _print_Symbol

    def _print_Piecewise(self, expr: Piecewise) -> str:
        code = self.nan
        for value, test in reversed(expr.args):
            code = (
                self(value) if test is true else self.choice.format(self(test), self(value), code)
            )
        return code

    def _print_Integer(self, n: Rational) -> str:
        # Beyond this, a product of two may overflow the integers of C and Julia.
        return str(n) if abs(n) < 2**15 else self._print_Float(n)

    def _print_Float(self, x: Expr) -> str:
        value = float(x)
        return repr(value).replace("inf", self.infinity) if not math.isnan(value) else self.nan

    _print_Rational = _print_Half = _print_NumberSymbol = _print_Exp1 = _print_Float
    _print_EulerGamma = _print_Catalan = _print_GoldenRatio = _print_Float
    _print_Infinity = _print_NegativeInfinity = _print_NaN = _print_Float

    def _print_ComplexInfinity(self, x: Expr) -> str:
        return self.nan
