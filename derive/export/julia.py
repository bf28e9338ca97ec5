"""A program as a function in Julia."""

import re
from typing import Any

from sympy.printing.julia import JuliaCodePrinter

from derive.export.printing import Code
from derive.export.program import Program

_KEYWORDS = """baremodule begin break catch const continue do else elseif end export false
    finally for function global if import in isa let local macro module quote return struct true
    try using where while im float throw Inf NaN ArgumentError"""


class Julia(Code, JuliaCodePrinter):
    reserved = _KEYWORDS.split()
    nan, erfcx = "NaN", "erfcx"


def julia(program: Program, title: str) -> str:
    code = Julia(program)
    names = [code(x) for x in program.arguments]
    body = [f"{name} = float({name})" for name in names]
    tests = dict(program.tests)

    def guard(done: set[Any]) -> list[str]:
        """Julia throws at the root of a negative number, so each test comes as early as it can."""
        ready = [condition for condition, test in tests.items() if test.free_symbols <= done]
        throw = '({}) || throw(ArgumentError("{}"))'
        return [throw.format(code(tests.pop(x)), code.requirement(x)) for x in ready]

    done = set(program.arguments)
    body += guard(done)
    for x, value in program.assignments.items():
        done.add(x)
        body += [f"{code(x)} = {code(value)}", *guard(done)]
    entries = [f"({code(entry)})" for entry in program.entries]
    if len(program.shape) == 2:
        n = program.shape[1]
        value = f"[{'; '.join(' '.join(entries[i : i + n]) for i in range(0, len(entries), n))}]"
    else:
        value = f"[{', '.join(entries)}]" if program.shape else code(program.entries[0])
    lines = [f"    {line}" for line in [*body, f"return {value}"]]
    header = f"using SpecialFunctions\n\n# {title}\nfunction {code.function}({', '.join(names)})"
    # The arguments are scalars, and the dots of SymPy's operators only clutter.
    return re.sub(r"\.(?=[*/^] )", "", "\n".join([header, *lines, "end"]))
