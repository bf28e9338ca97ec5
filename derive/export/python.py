"""A program as a stand-alone function of NumPy arrays."""

from functools import reduce
from importlib.resources import files
from keyword import kwlist

from sympy import And, Expr, Function, I, Not, Or, Pow, expint, true
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.printing.numpy import NumPyPrinter

from derive.export.printing import Code
from derive.export.program import Program
from derive.symbols import s

_OWN_NAMES = "np special warnings value float ValueError RuntimeWarning"
_RUNTIME_NAMES = "Approximate Integral accurate"


class Python(Code, NumPyPrinter):
    """Python with NumPy and SciPy."""

    title, nan, infinity, choice = "Python", "np.nan", "np.inf", "np.where({}, {}, {})"
    reserved = (*kwlist, *_OWN_NAMES.split(), *_RUNTIME_NAMES.split())

    def statements(self) -> list[str]:
        """The lines that test the arguments and compute all that the entries need."""
        lines = []
        for name, f in self.program.integrands.items():
            function = f"lambda {', '.join(map(self, (f.variable, *f.parameters)))}:"
            lines += [
                f"{name} = Integral(",
                f"    {function} {self(f.formula)},",
                f"    {function} [{', '.join(map(self, f.exponents))}],",
                ")",
            ]
        for left, right in self.steps():
            if left in self.program.assignments:
                lines += [f"{self(left)} = {self(right)}"]
            else:
                lines += [f"if not np.all({self(right)}):"]
                lines += [f'    raise ValueError("{self.requirement(left)}")']
        for quantity, test in self.program.warnings.items():
            lines += [f"if np.any({self(test)}):"]
            lines += [f'    warnings.warn("{self.warning(quantity)}", RuntimeWarning, 2)']
        return lines

    def _module_format(self, name: str, register: bool = True) -> str:
        return name.replace("numpy.", "np.")

    def _call(self, f: Function) -> str:
        if isinstance(f, expint):
            order, x = f.args
            if order == 1:
                return f"special.exp1({self(x)})"
            if not (order.is_Integer and order > 0) or x.has(I, s):
                return self.lacks(f"expint of order {order}")
        return super()._call(f)

    def _call_integral(self, call: AppliedUndef) -> str:
        return f"{call.name}({', '.join(map(self, call.args))})"

    def _print_Pow(self, x: Pow, rational: bool = False) -> str:
        if x.base.is_number and x.base.is_negative and not x.exp.is_integer:
            return f"np.complex128({self(x.base)})**({self(x.exp)})"
        return super()._print_Pow(x, rational)

    def _print_Relational(self, test: Relational) -> str:
        return f"{self(test.lhs)} {test.rel_op} {self(test.rhs)}"

    def _print_And(self, test: And) -> str:
        return reduce("np.logical_and({}, {})".format, map(self, test.args))

    def _print_Or(self, test: Or) -> str:
        return reduce("np.logical_or({}, {})".format, map(self, test.args))

    def _print_Not(self, test: Not) -> str:
        return f"np.logical_not({self(test.args[0])})"


class _Kernel(Python):
    def lacks(self, name: str) -> str:
        return "Approximate.of(np.nan)"


def python(program: Program, title: str = "") -> str:
    """A module with the function. With integrals it holds their quadrature too."""
    code = Python(program)
    signature = [
        f"{code(x)}={float(program.defaults[x])!r}" if x in program.defaults else code(x)
        for x in program.arguments
    ]
    arrays = [
        f"{code(x)} = np.asarray({code(x)}) + np.float64(0)  # May be complex."
        if x == s
        else f"{code(x)} = np.asarray({code(x)}, dtype=float)"
        for x in program.arguments
    ]
    first = [code(x) for x in program.arguments[:1]]
    if program.integrands:
        arrays += [f"{code(x)} = Approximate({code(x)})" for x in program.arguments]
        first = [f"{name}.value" for name in first]

    def entry(value: Expr, test: Expr) -> str:
        text = code(value) if test is true else code.choice.format(code(test), code(value), "0")
        text = f"accurate({text})" if program.integrands else text
        if test is true:
            return text
        applies = f"Approximate.of({code(test)}).value" if program.integrands else code(test)
        return code.choice.format(applies, text if program.integrands else code(value), code.nan)

    body, entries = code.statements(), list(map(entry, program.entries, program.entry_tests))
    if program.shape:
        body += ["value = np.broadcast_arrays(", *(f"    {x}," for x in entries + first), ")"]
        body += [f"value = np.stack(value[:{len(entries)}], axis=-1) + 0.0"]
        if len(program.shape) > 1:
            body += [f"value = value.reshape(*value.shape[:-1], *{program.shape})"]
    else:
        body += [f"value = np.asarray({entries[0]})[()]"]
    return "\n".join(
        [
            _preamble(program, with_bounds=bool(program.integrands)),
            f"def {code.function}({', '.join(signature)}):",
            f'    """{title} Arguments broadcast; the axes of a vector or a tensor come last."""',
            *(f"    {line}" for line in arrays),
            "    # np.where also computes the case that it does not take.",
            '    with np.errstate(all="ignore"):',
            *(f"        {line}" for line in body),
            "    return value",
        ]
    )


def python_kernel(program: Program) -> str:
    """A module for `to_function`, whose `kernel` gives each entry and whether it applies.

    It takes arrays or `Approximate` ones. A function that SciPy lacks gives NaN.
    """
    code = _Kernel(program)
    pairs = zip(program.entries, program.entry_tests, strict=True)
    entries = ", ".join(f"({code(entry)}, {code(test)})" for entry, test in pairs)
    return "\n".join(
        [
            _preamble(program, with_bounds=True),
            f"def kernel({', '.join(map(code, program.arguments))}):",
            *(f"    {line}" for line in code.statements()),
            f"    return [{entries}]",
        ]
    )


def _preamble(program: Program, *, with_bounds: bool) -> str:
    """The imports, and the sources from the folder `runtime` that the function needs."""
    imports = ["import warnings\n"] if program.warnings else []
    imports += ["import numpy as np", "from scipy import special"]
    needed = {"bounds": with_bounds, "quadrature": bool(program.integrands)}
    sources = [
        (files("derive.export") / "runtime" / f"{name}.py.in").read_text("utf-8")
        for name, is_needed in needed.items()
        if is_needed
    ]
    return "\n".join([*imports, *(x.removeprefix("import numpy as np\n") for x in sources), "\n"])
