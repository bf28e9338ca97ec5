"""A program as a function in C99."""

from typing import Any

from sympy.printing.c import C99CodePrinter

from derive.export.printing import Code
from derive.export.program import Program
from derive.export.tails import erfcx

_ERFCX = """\
#ifndef BOUNDARY_DRIFT_ERFCX
#define BOUNDARY_DRIFT_ERFCX
/* exp(x^2) erfc(x), which the C library lacks. */
static double scaled_erfc(double x)
{
    const double square = x*x;
    double sum = 1;
    if (x < 25) /* fma recovers what rounding took from the square. */
        return exp(square)*erfc(x)*(1 + fma(x, x, -square));
    for (int n = 8; n > 0; n--)
        sum = 1 - (n - 0.5)/square*sum;
    return sum/(x*sqrt(3.141592653589793));
}
#endif
"""


class C(Code, C99CodePrinter):
    reserved = (*C99CodePrinter.reserved_words, "out", "scaled_erfc", "NAN", "INFINITY", "HUGE_VAL")
    nan, erfcx = "NAN", "scaled_erfc"

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.math_macros: dict[Any, str] = {}  # M_PI and its kin are not standard C.

    def _print_NumberSymbol(self, constant: Any) -> str:
        return repr(float(constant))

    _print_Pi = _print_Exp1 = _print_NumberSymbol


def c(program: Program, title: str) -> str:
    code, size = C(program), len(program.entries)
    parameters = [f"double {code(x)}" for x in program.arguments]
    parameters += [f"double out[{size}]"] * bool(program.shape)
    body = [f"const double {code(x)} = {code(value)};" for x, value in program.assignments.items()]
    valid = " && ".join(f"({code(test)})" for test in program.tests.values())
    body += [f"const int holds_ = {valid or 1};"]
    targets = [f"out[{i}] =" for i in range(size)] if program.shape else ["return"]
    for target, entry in zip(targets, program.entries, strict=True):
        body += [f"{target} holds_ ? {code(entry)} : NAN;"]
    comment = [title, *["Entries go into `out`, row by row."] * bool(program.shape)]
    comment += [f"{code.requirement(condition)}, or gives NAN." for condition in program.tests]
    kind = "void" if program.shape else "double"
    formulas = (*program.assignments.values(), *program.entries)
    return "\n".join(
        [
            "#include <math.h>\n",
            *[_ERFCX] * any(formula.has(erfcx) for formula in formulas),
            "/* " + "\n   ".join(comment) + " */",
            f"{kind} {code.function}({', '.join(parameters) or 'void'})",
            "{",
            *(f"    {line}" for line in body),
            "}",
        ]
    )
