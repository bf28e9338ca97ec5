"""A program as a stand-alone function of NumPy arrays."""

from functools import reduce
from keyword import kwlist
from typing import Any

from sympy.printing.numpy import SciPyPrinter

from derive.export.printing import Code
from derive.export.program import Program
from derive.symbols import s


class Python(Code, SciPyPrinter):
    reserved = (*kwlist, "np", "special", "value", "float", "ValueError")
    nan, erfcx, choice = "np.nan", "special.erfcx", "np.where({}, {}, {})"

    def _module_format(self, name: str, register: bool = True) -> str:
        for module, short in (
            ("numpy.", "np."),
            ("scipy.special.", "special."),
            ("scipy.constants.", "np."),
        ):
            name = name.replace(module, short)
        return name

    def _print_Relational(self, expr: Any) -> str:
        return f"{self(expr.lhs)} {expr.rel_op} {self(expr.rhs)}"

    def _print_And(self, expr: Any) -> str:
        return self._folded("np.logical_and", expr)

    def _print_Or(self, expr: Any) -> str:
        return self._folded("np.logical_or", expr)

    def _print_Max(self, expr: Any) -> str:
        return self._folded("np.maximum", expr)

    def _print_Min(self, expr: Any) -> str:
        return self._folded("np.minimum", expr)

    def _folded(self, function: str, expr: Any) -> str:
        return reduce(lambda left, right: f"{function}({left}, {right})", map(self, expr.args))


def python(program: Program, title: str = "") -> str:
    code = Python(program)
    names = [code(x) for x in program.arguments]
    signature = [
        f"{code(x)}={float(program.defaults[x])!r}" if x in program.defaults else code(x)
        for x in program.arguments
    ]
    body = [f"{code(x)} = {code(value)}" for x, value in program.assignments.items()]
    for condition, test in program.tests.items():
        message = code.requirement(condition)
        body += [f"if not np.all({code(test)}):", f'    raise ValueError("{message}")']
    if program.shape:
        body += ["value = np.broadcast_arrays(", *(f"    {code(x)}," for x in program.entries)]
        body += [f"    {name}," for name in names[:1]] + [")"]
        body += [f"value = np.stack(value[:{len(program.entries)}], axis=-1).astype(float)"]
        body += [f"value = value.reshape(*value.shape[:-1], *{program.shape})"] * (
            len(program.shape) > 1
        )
    else:
        body += [f"value = np.asarray({code(program.entries[0])})[()]"]
    arrays = [
        f"{name} = np.asarray({name}) + np.float64(0)  # May be complex."
        if x == s
        else f"{name} = np.asarray({name}, dtype=float)"
        for x, name in zip(program.arguments, names, strict=True)
    ]
    return "\n".join(
        [
            "import numpy as np",
            "from scipy import special",
            "",
            "",
            f"def {code.function}({', '.join(signature)}):",
            f'    """{title} Arguments broadcast; the axes of a vector or a tensor come last."""',
            *(f"    {line}" for line in arrays),
            "    # np.where also computes the case that it does not take.",
            '    with np.errstate(all="ignore"):',
            *(f"        {line}" for line in body),
            "    return value",
        ]
    )
