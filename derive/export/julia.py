"""A program as a function in Julia."""

import re

from sympy import true
from sympy.printing.julia import JuliaCodePrinter

from derive.export.printing import Code
from derive.export.program import Program

_WORDS = """baremodule begin break catch const continue do else elseif end export false
    finally for function global if import in isa let local macro module quote return struct true
    try using where while im float throw Inf NaN ArgumentError ccall cglobal"""


class Julia(Code, JuliaCodePrinter):
    """Julia 1 with the package SpecialFunctions."""

    title, nan, infinity = "Julia", "NaN", "Inf"
    reserved = _WORDS.split()


def julia(program: Program, title: str) -> str:
    """A file with the function, which throws where a requirement is not met."""
    code = Julia(program)
    names = [code(x) for x in program.arguments]
    body = [f"{name} = float({name})" for name in names]
    # Julia throws at the root of a negative number, so each test must come as early as it can.
    for left, right in code.steps():
        if left in program.assignments:
            body += [f"{code(left)} = {code(right)}"]
        else:
            body += [f'({code(right)}) || throw(ArgumentError("{code.requirement(left)}"))']
    for quantity, test in program.warnings.items():
        body += [f'({code(test)}) && @warn("{code.warning(quantity)}")']
    entries = [
        code(entry) if test is true else code.choice.format(code(test), code(entry), code.nan)
        for entry, test in zip(program.entries, program.entry_tests, strict=True)
    ]
    value, cells = entries[0], [f"({entry})" for entry in entries]
    if len(program.shape) == 2:
        n = program.shape[1]
        value = f"[{'; '.join(' '.join(cells[i : i + n]) for i in range(0, len(cells), n))}]"
    elif program.shape:
        value = f"[{', '.join(cells)}]"
    lines = [f"    {line}" for line in [*body, f"return {value}"]]
    header = f"using SpecialFunctions\n\n# {title}\nfunction {code.function}({', '.join(names)})"
    # The arguments are scalars, and the dots of SymPy's operators only clutter.
    return re.sub(r"\.(?=[*/^] )", "", "\n".join([header, *lines, "end"]))
