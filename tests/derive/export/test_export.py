import ctypes
import math
import re
import runpy
import subprocess

import numpy as np
import pytest
import sympy
from scipy import special
from sympy import Rational, Symbol
from sympy.parsing.mathematica import parse_mathematica

from derive import Dimer, InputError, Problem
from derive.export.formats import FORMATS
from numerics import evaluate

NAMES = ["wall_density", "local_time", "cm_variance", "mean", "covariance", "cm_diffusion", "14"]
DEFAULT = {"t": 2, "D_A": 0.5, "D_B": 0.25, "F_A": -1, "F_B": 0.625, "x_A0": 0.5, "x_B0": -0.5}
POINTS = [
    DEFAULT | changed
    for changed in (
        {},
        {"t": 0},
        {"t": 2.0**-11},
        {"F_A": 0.625 - 2.0**-30},
        {"D_A": 2.0**-20, "D_B": 2.0**-21, "t": 0.609375},
        {"D_A": 2.0**-20, "D_B": 2.0**-21, "t": 600},
        {"F_A": 0.625},
        {"F_A": 9, "x_A0": -0.5, "t": 20},
    )
]
HOSTILE = Problem(
    ["np", "int"],
    [["lambda", Symbol("exp")], [Symbol("exp"), Symbol('*/ """ \\ é')]],
    "int > 0",
    ["double", "-end"],
    start=[0, "sigma"],
    name='*/ """ $(x) \\',
)
HOSTILE_VALUES = {"lambda": 2, "exp": 0.6, '*/ """ \\ é': 0.5, "double": 0, "end": 1.5, "sigma": 1}


def assert_right(name, function, arguments):
    for point in POINTS[:6] if name == "14" else POINTS:
        exact = evaluate(Dimer().result(name), **{x: Rational(v) for x, v in point.items()})
        found = np.ravel(function(*(float(point[x]) for x in arguments)))
        np.testing.assert_allclose(
            found, np.array(exact, dtype=float).ravel(), rtol=1e-10, atol=1e-315
        )


def signature(code):
    name, arguments = re.findall(r"^(?:def|double|void|function) (\w+)\((.*)\)", code, re.M)[-1]
    return name, re.findall(r"(?:^|, )(?:double )?(?!out\b|double)(\w+)", arguments)


def in_python(code, tmp_path):
    (tmp_path / "exported.py").write_text(code)
    return runpy.run_path(str(tmp_path / "exported.py"))[signature(code)[0]]


def in_c(code, tmp_path, compiler):
    (tmp_path / "exported.c").write_text(code)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Werror", "-O2", "-shared", "-fPIC"]
    subprocess.run([compiler, *flags, "exported.c", "-o", "a.so", "-lm"], cwd=tmp_path, check=True)
    function = getattr(ctypes.CDLL(str(tmp_path / "a.so")), signature(code)[0])
    function.restype, size = ctypes.c_double, re.search(r"double out\[(\d+)\]", code)

    def call(*values):
        out = [(ctypes.c_double * int(size[1]))()] if size else []
        value = function(*map(ctypes.c_double, values), *out)
        return list(out[0]) if out else value

    return call


@pytest.mark.parametrize("name", NAMES)
def test_the_python_runs_on_its_own(run, name, tmp_path):
    code = run("show", name, "--format", "python").out
    assert "derive" not in code.replace("derived", "")
    assert_right(name, in_python(code, tmp_path), signature(code)[1])


@pytest.mark.parametrize("name", NAMES)
def test_the_c_compiles_and_is_right(run, name, tmp_path, tool):
    code = run("show", name, "--format", "c").out
    assert_right(name, in_c(code, tmp_path, tool("cc", "gcc")), signature(code)[1])


def test_code_refuses_values_outside_the_conditions(tmp_path, tool):
    result = Dimer().result("A14")
    values = (1, 0.5, 0.25, 2, 0.6, 0.5, -0.5)
    with pytest.raises(ValueError, match="F_w < 0"):
        in_python(result.export("python"), tmp_path)(*values)
    assert math.isnan(in_c(result.export("c"), tmp_path, tool("cc", "gcc"))(*values))


def test_no_name_can_break_out_of_the_code(tmp_path, tool):
    values = [2, *(HOSTILE_VALUES[x] for x in sorted(HOSTILE_VALUES))]
    python = in_python(HOSTILE.mean.export("python"), tmp_path)
    c = in_c(HOSTILE.mean.export("c"), tmp_path, tool("cc", "gcc"))
    for function in (python, c):
        np.testing.assert_allclose(
            function(*values), [2.81005464484621535, 0.341712204038512795], rtol=1e-13
        )
    assert "$" not in HOSTILE.mean.export("julia")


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
    source = re.sub(r"(?s).*\nfunction ([^\n]*)(.*)\nend", r"def \1:\2", code).replace("^", "**")
    source = re.sub(r"(\(.*\)) \|\| throw.*", r"assert \1", source)
    lines = map(without_ternaries, source.splitlines())
    namespace = {**vars(np), "erfcx": special.erfcx, "float": np.float64, "Inf": np.inf}
    exec("\n".join(lines), namespace)
    return np.errstate(all="ignore")(namespace[signature(code)[0]])


@pytest.mark.parametrize("name", ["wall_density", "cm_variance", "mean", "cm_diffusion"])
def test_the_julia_is_right_when_read_as_python(run, name):
    code = run("show", name, "--format", "julia").out
    assert_right(name, from_julia(code), signature(code)[1])


def test_the_mathematica_reads_back(run):
    comment, code = run("show", "A14", "--format", "mathematica").out.splitlines()
    assert "DA is D_A" in comment
    assert "_" not in code
    formula = parse_mathematica(code)
    for name, function in (("Erfc", sympy.erfc), ("Abs", sympy.Abs)):
        formula = formula.replace(sympy.Function(name), function)
    value = formula.subs({Symbol(x.replace("_", "")): v for x, v in DEFAULT.items()})
    assert float(value) == pytest.approx(evaluate(Dimer().wall_density, **DEFAULT), rel=1e-13)


def test_mathematica_keeps_clear_of_its_own_names():
    code = Problem(["x", "y"], [["D", "E"], ["E", "Gamma"]], "y > 0").reflection.export(
        "mathematica"
    )
    assert code.splitlines()[1] == "{E0/Gamma0, 1}"
    assert (
        Dimer()
        .cm_velocity.export("mathematica")
        .endswith("FA - FB < 0}, {(1/2)*FA + (1/2)*FB, True}}]")
    )


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", ["effective_diffusion", "density", "wall_drift", "A10", "B5"])
def test_every_kind_of_result_has_every_format(run, name, format):
    outcome = run("show", name, "--format", format)
    assert (outcome.code, "Dummy" in outcome.out) == (0, False)


def test_a_function_that_a_language_lacks_is_named():
    with pytest.raises(InputError, match=r"C has no function.*besselj"):
        Problem(["x", "y"], [1, 2], "y > besselj(0, x)").wall_drift.export("c")


def test_the_sympy_reads_back_even_where_sympy_has_a_name_of_its_own(run):
    for name in ("cm_velocity_two_temperatures", "velocity", "cm_diffusion"):
        text = run("show", name, "--format", "sympy").out
        assert (sympy.sympify(text) - Dimer().result(name).expr).expand() == 0 * Dimer().result(
            name
        ).expr
    result = Problem(["x", "y"], [["S", "gamma"], ["gamma", "lambda"]], "y > 0").reflection
    assert sympy.sympify(result.export("sympy")) == result.expr
