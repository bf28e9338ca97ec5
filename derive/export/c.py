"""A program as a function in C99."""

import re

from sympy import Expr, Function, I, Piecewise, Symbol, true
from sympy.printing.c import C99CodePrinter

from derive.export.functions import erfcx
from derive.export.printing import Code
from derive.export.program import Program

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
_WORDS = """out holds_ scaled_erfc fputs stdin stdout stderr errno math_errhandling complex
    imaginary asm typeof typeof_unqual bool true false nullptr constexpr alignas alignof
    static_assert thread_local linux unix i386 sun L_tmpnam L_ctermid L_cuserid P_tmpdir"""
_MACROS = re.compile(r"M_(E[fl]?|(PI|LN|LOG|SQRT|[12]_)\w*)|FP_\w+|[A-Z]{3,}\w*|L_tmpnam_s")
_TAKE_COMPLEX = "exp log sin cos tan sinh cosh tanh Abs re im conjugate"


class _ReservedNames:
    """Keywords, and the macros of the headers, which differ between compilers."""

    def __contains__(self, name: object) -> bool:
        is_macro = _MACROS.fullmatch(str(name)) and not str(name).endswith("_")
        return name in (*C99CodePrinter.reserved_words, *_WORDS.split(), "I") or bool(is_macro)


class C(Code, C99CodePrinter):
    """C99 and its standard library."""

    title, nan, infinity = "C", "NAN", "INFINITY"
    reserved = _ReservedNames()

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.math_macros: dict[Expr, str] = {}  # M_PI and its kin are not standard C.
        self.complex_symbols: set[Symbol] = set()
        for x, value in program.assignments.items():
            if self.is_complex(value):
                self.complex_symbols.add(x)

    def is_complex(self, expr: Expr) -> bool:
        return expr.has(I, *self.complex_symbols)

    def type_of(self, *formulas: Expr) -> str:
        return "double complex" if any(map(self.is_complex, formulas)) else "double"

    def _call(self, f: Function) -> str:
        if self.is_complex(f) and type(f).__name__ not in _TAKE_COMPLEX.split():
            return self.lacks(f"{type(f).__name__} of a complex number")
        return super()._call(f)

    def _print_Piecewise(self, expr: Piecewise) -> str:
        # A choice between whole numbers would be an int, and divide like one.
        code = super()._print_Piecewise(expr)
        return f"(1.0*{code})" if all(value.is_Integer for value, _ in expr.args) else code

    def _print_Pow(self, x: Expr) -> str:
        # SymPy takes cbrt for the power 1/3, which gives a negative number a root that it has not.
        is_cube_root = x.exp.is_Rational and x.exp.q == 3
        return f"pow({self(x.base)}, {self(x.exp)})" if is_cube_root else super()._print_Pow(x)

    def _print_ImaginaryUnit(self, unit: Expr) -> str:
        return "I"

    def _print_BooleanTrue(self, value: Expr) -> str:
        return "1"

    def _print_BooleanFalse(self, value: Expr) -> str:
        return "0"

    _print_Pi = Code._print_Float


def c(program: Program, title: str) -> str:
    """A file with the function, which gives NAN where a requirement is not met."""
    code, size = C(program), len(program.entries)
    kind = code.type_of(*program.entries)
    parameters = [f"double {code(x)}" for x in program.arguments]
    parameters += [f"{kind} out[{size}]"] if program.shape else []
    body = [
        f"const {code.type_of(value)} {code(x)} = {code(value)};"
        for x, value in program.assignments.items()
    ]
    valid = " && ".join(f"({code(test)})" for test in program.tests.values())
    body += [f"const int holds_ = {valid or 1};"]
    for quantity, test in program.warnings.items():
        body += [f"if ({code(test)})", f'    fputs("{code.warning(quantity)}\\n", stderr);']
    targets = [f"out[{i}] =" for i in range(size)] if program.shape else ["return"]
    for target, entry, test in zip(targets, program.entries, program.entry_tests, strict=True):
        applies = "holds_" if test is true else f"holds_ && ({code(test)})"
        body += [f"{target} {applies} ? {code(entry)} : NAN;"]

    comment = [title, "Entries go into `out`, row by row."] if program.shape else [title]
    comment += [f"{code.requirement(condition)}, or gives NAN." for condition in program.tests]
    headers = ["tgmath.h" if program.formulas.has(I) else "math.h"]
    headers += ["stdio.h"] if program.warnings else []
    return "\n".join(
        [
            "".join(f"#include <{header}>\n" for header in headers),
            *([_ERFCX] if program.formulas.has(erfcx) else []),
            "/* " + "\n   ".join(comment) + " */",
            f"{'void' if program.shape else kind} {code.function}"
            f"({', '.join(parameters) or 'void'})",
            "{",
            *(f"    {line}" for line in body),
            "}",
        ]
    )
