"""Running exported code."""

import ctypes
import re
import runpy
import shutil
import subprocess
import warnings
from itertools import count
from pathlib import Path

import pytest
from scipy import special

# What the functions of Julia's package SpecialFunctions compute, by its manual.
SPECIAL_FUNCTIONS = {
    **{x: getattr(special, x) for x in ("erf", "erfc", "erfi", "erfcx", "gammainc", "gammaincc")},
    **{f"bessel{kind}": getattr(special, f"{kind}v") for kind in "ijky"},
    "gamma": lambda a, x=0: special.gamma(a) * (special.gammaincc(a, x) if x else 1),
    "dawson": special.dawsn,
    "expinti": special.expi,
    "expint": special.expn,
}


def signature(code):
    name, arguments = re.findall(
        r"^(?:def|double complex|double|void|function) (\w+)\((.*)\)", code, re.M
    )[-1]
    return name, re.findall(r"(?:^|, )(?:double )?(?!out\b|double)(\w+)", arguments)


@pytest.fixture(scope="session")
def call_julia():
    """Call a function of a file, in one Julia process that serves all tests."""
    program = shutil.which("julia") or pytest.skip("julia is not installed")
    command = [program, "--startup-file=no", "--compile=min", Path(__file__).with_name("caller.jl")]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, bufsize=1) as julia:

        def call(*words):
            print(*words, sep="\t", file=julia.stdin)
            match julia.stdout.readline().rstrip("\n").split("\t"):
                case ["ask", name, *arguments]:
                    return call(SPECIAL_FUNCTIONS[name](*map(float, arguments)))
                case ["number" | "array" as kind, warning, *entries]:
                    if warning:
                        warnings.warn(warning, RuntimeWarning, stacklevel=2)
                    return list(map(float, entries)) if kind == "array" else float(entries[0])
                case answer:
                    raise ValueError(f"Julia says {answer}")

        yield call


@pytest.fixture
def load(tmp_path, tool, request):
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

    def from_julia(code):
        (path := next(files)).write_text(code, "utf-8")
        call = request.getfixturevalue("call_julia")
        return lambda *values: call(path, signature(code)[0], *map(float, values))

    def load(code, language):
        function = {"python": from_python, "c": from_c, "julia": from_julia}[language](code)
        function.arguments = signature(code)[1]
        return function

    return load
