"""Running exported code."""

# ruff: noqa: SIM905

import ctypes
import re
import runpy
import subprocess
import warnings
from itertools import count

import numpy as np
import pytest
from scipy import special

# The names that Julia 1 and SpecialFunctions have, by their manuals.
JULIA = {
    **{name: getattr(np, name) for name in "exp log sqrt sin cos tan sinh cosh tanh".split()},
    **{name: getattr(np, name) for name in "expm1 log1p abs sign pi real imag".split()},
    **{f"a{name}": getattr(np, f"arc{name}") for name in "sin cos sinh cosh tanh".split()},
    **{name: getattr(special, name) for name in "erf erfc erfi erfcx".split()},
    **{f"bessel{kind}": getattr(special, f"{kind}v") for kind in "ijky"},
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "coth": lambda x: 1 / np.tanh(x),
    "sech": lambda x: 1 / np.cosh(x),
    "csch": lambda x: 1 / np.sinh(x),
    "atan": lambda y, x=1: np.arctan2(y, x),
    "acot": lambda x: np.arctan(1 / x),
    "gamma": lambda a, x=0: special.gamma(a) * (special.gammaincc(a, x) if x else 1),
    "gamma_inc": lambda a, x: {1: special.gammainc(a, x), 2: special.gammaincc(a, x)},
    "dawson": special.dawsn,
    "expinti": special.expi,
    "expint": special.expn,
    "max": max,
    "min": min,
    "float": np.float64,
    "Inf": np.inf,
    "NaN": np.nan,
    "warn": lambda message: warnings.warn(message, RuntimeWarning, stacklevel=2),
    "__builtins__": {"AssertionError": AssertionError, "__import__": __import__},
}


def signature(code):
    name, arguments = re.findall(
        r"^(?:def|double complex|double|void|function) (\w+)\((.*)\)", code, re.M
    )[-1]
    return name, re.findall(r"(?:^|, )(?:double )?(?!out\b|double)(\w+)", arguments)


def without_ternaries(line):
    def depth(start, end):
        return line[start:end].count("(") - line[start:end].count(")")

    while (mark := line.find(" ? ")) > 0:
        start = next(i for i in range(mark, 0, -1) if depth(i, mark) > 0) + 1
        colon = next(i for i in range(mark, len(line)) if line[i] == ":" and not depth(mark, i))
        value, test = line[mark + 3 : colon], line[start:mark]
        line = f"{line[:start]}{value} if {test} else{line[colon + 1 :]}"
    return line


def from_julia(code):
    """The tests need no Julia: the little of its syntax that we print translates word for word."""
    source = re.sub(r"(?s).*\nfunction ([^\n]*)(.*)\nend", r"def \1:\2", code)
    source = re.sub(r"\b(lambda|None)\b", r"\1_in_julia", source)
    source = re.sub(r"(\(.*\)) \|\| throw.*", r"assert \1", source)
    for julia, python in (("^", "**"), ("&&", "and"), ("||", "or"), ("@", ""), (") (", "), (")):
        source = source.replace(julia, python)
    namespace = dict(JULIA)
    exec("\n".join(map(without_ternaries, source.replace("; ", ", ").splitlines())), namespace)
    return np.errstate(all="ignore")(namespace[signature(code)[0]])


@pytest.fixture
def load(tmp_path, tool):
    """Exported code as a Python function, with the names of its arguments in `arguments`."""
    files = (tmp_path / f"exported{i}" for i in count())

    def from_python(code):
        (path := next(files)).write_text(code)
        return runpy.run_path(str(path))[signature(code)[0]]

    def from_c(code):
        (path := next(files).with_suffix(".c")).write_text(code)
        flags = ["-std=gnu99", "-pedantic", "-Wall", "-Werror", "-shared", "-fPIC"]
        library = str(path.with_suffix(".so"))
        subprocess.run([tool("cc", "gcc"), *flags, path, "-o", library, "-lm"], check=True)
        function = getattr(ctypes.CDLL(library), signature(code)[0])
        function.restype, size = ctypes.c_double, re.search(r"double out\[(\d+)\]", code)

        def call(*values):
            out = [(ctypes.c_double * int(size[1]))()] if size else []
            value = function(*map(ctypes.c_double, values), *out)
            return list(out[0]) if out else value

        return call

    def load(code, language):
        function = {"python": from_python, "c": from_c, "julia": from_julia}[language](code)
        function.arguments = signature(code)[1]
        return function

    return load
