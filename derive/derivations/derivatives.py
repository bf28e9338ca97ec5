"""Unknown functions and their derivatives as symbols, so that two equations can be compared."""

from sympy import Basic, Derivative, DiracDelta, Expr, latex
from sympy.core.function import AppliedUndef

from derive.symbols import InternalSymbol


def derivatives_as_symbols(equation: Basic) -> Basic:
    """P becomes the symbol P, ∂²P/∂u∂w becomes P_uw, and δ(w - w_0) becomes delta_w."""
    parts = equation.atoms(Derivative, AppliedUndef, DiracDelta)
    return equation.xreplace({part: _symbol(part) for part in parts})


def _symbol(part: Expr) -> InternalSymbol:
    if isinstance(part, DiracDelta):
        return InternalSymbol(
            f"delta_{min(map(str, part.free_symbols))}", rf"\delta({latex(part.args[0])})"
        )
    if isinstance(part, AppliedUndef):
        return InternalSymbol(part.name, part.tex)
    variables, function = sorted(part.variables, key=str), _symbol(part.expr)
    marks = "".join(x.name.replace("_", "") for x in variables)
    operators = "".join(rf"\partial_{{{latex(x)}}}" for x in variables)
    return InternalSymbol(f"{function.name}_{marks}", operators + function.tex)
