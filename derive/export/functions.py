"""How each language spells each function. What a language lacks is refused by name."""

from typing import NamedTuple

from sympy import Expr, Function, erfc, erfi, exp, log, pi, sqrt


class erfcx(Function):
    """exp(z²) erfc(z), which neither overflows nor underflows for z > 0."""


class dawson(Function):
    """√π exp(-z²) erfi(z) / 2, which does not overflow."""


class expm1(Function):
    """exp(z) - 1, which keeps its digits near z = 0."""


class log1p(Function):
    """log(1 + z), which keeps its digits near z = 0."""


def without_own_functions(formula: Expr) -> Expr:
    """The formula with the four functions above written out, so that SymPy can evaluate it."""
    definitions = {
        erfcx: lambda z: exp(z**2) * erfc(z),
        dawson: lambda z: sqrt(pi) * exp(-(z**2)) * erfi(z) / 2,
        expm1: lambda z: exp(z) - 1,
        log1p: lambda z: log(1 + z),
    }
    return formula.replace(lambda f: f.func in definitions, lambda f: definitions[f.func](*f.args))


class Spellings(NamedTuple):
    """A function's name, or a template in which {0} and {1} stand for its arguments."""

    python: str | None
    c: str | None
    julia: str | None
    mathematica: str | None


def _elementary(name: str, numpy: str = "") -> Spellings:
    wolfram = f"Arc{name[1:].title()}" if numpy else name.title()
    return Spellings(f"np.{numpy or name}", name, name, wolfram)


def _reciprocal(name: str, of: str) -> Spellings:
    return Spellings(f"(1/np.{of}({{0}}))", f"(1/{of}({{0}}))", name, name.title())


SPELLINGS = {
    **{x: _elementary(x) for x in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{x}": _elementary(f"a{x}", f"arc{x}") for x in ("sin", "cos", "tan")},
    **{f"a{x}": _elementary(f"a{x}", f"arc{x}") for x in ("sinh", "cosh", "tanh")},
    "cot": _reciprocal("cot", "tan"),
    "sec": _reciprocal("sec", "cos"),
    "csc": _reciprocal("csc", "sin"),
    "coth": _reciprocal("coth", "tanh"),
    "sech": _reciprocal("sech", "cosh"),
    "csch": _reciprocal("csch", "sinh"),
    "acot": Spellings("np.arctan(1/({0}))", "atan(1/({0}))", "acot", "ArcCot"),
    "atan2": Spellings("np.arctan2", "atan2", "atan", "ArcTan[{1}, {0}]"),
    "expm1": Spellings("np.expm1", "expm1", "expm1", None),
    "log1p": Spellings("np.log1p", "log1p", "log1p", None),
    "Abs": Spellings("abs", "fabs", "abs", "Abs"),
    "sign": Spellings("np.sign", "(({0}) > 0 ? 1.0 : ({0}) < 0 ? -1.0 : 0*({0}))", "sign", "Sign"),
    "floor": Spellings("np.floor", "floor", "floor", "Floor"),
    "Heaviside": Spellings(None, None, None, "HeavisideTheta[{0}]"),  # Programs have its cases.
    "Max": Spellings("np.maximum", "fmax", "max", "Max"),
    "Min": Spellings("np.minimum", "fmin", "min", "Min"),
    "re": Spellings("np.real", "creal", "real", "Re"),
    "im": Spellings("np.imag", "cimag", "imag", "Im"),
    "conjugate": Spellings("np.conjugate", "conj", "conj", "Conjugate"),
    "erf": Spellings("special.erf", "erf", "erf", "Erf"),
    "erfc": Spellings("special.erfc", "erfc", "erfc", "Erfc"),
    "erfi": Spellings("special.erfi", None, "erfi", "Erfi"),
    "erfcx": Spellings("special.erfcx", "scaled_erfc", "erfcx", None),
    "dawson": Spellings("special.dawsn", None, "dawson", None),
    "besseli": Spellings("special.iv", None, "besseli", "BesselI"),
    "besselj": Spellings("special.jv", None, "besselj", "BesselJ"),
    "besselk": Spellings("special.kv", None, "besselk", "BesselK"),
    "bessely": Spellings("special.yv", None, "bessely", "BesselY"),
    "gamma": Spellings("special.gamma", "tgamma", "gamma", "Gamma"),
    "polygamma": Spellings(None, None, "polygamma", "PolyGamma"),
    "uppergamma": Spellings(
        "(special.gamma({0})*special.gammaincc({0}, {1}))", None, "gamma", "Gamma"
    ),
    "lowergamma": Spellings(
        "(special.gamma({0})*special.gammainc({0}, {1}))",
        None,
        "(gamma({0})*gamma_inc({0}, {1})[1])",
        "Gamma[{0}, 0, {1}]",
    ),
    "Ei": Spellings("special.expi", None, "expinti", "ExpIntegralEi"),
    "expint": Spellings("special.expn", None, "expint", "ExpIntegralE"),
}


def spelling(function: str, language: str) -> str | None:
    """The name or the template of a SymPy function in a language, if it has one."""
    return getattr(SPELLINGS[function], language) if function in SPELLINGS else None
