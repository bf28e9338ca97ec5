"""Numbers: evaluation, Laplace inversion, Monte Carlo, verification, plots and reports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numerics import plots as plots
    from numerics.evaluation.double import to_function as to_function
    from numerics.evaluation.precise import evaluate as evaluate
    from numerics.fem.solve import solve as solve
    from numerics.laplace.inversion import invert as invert
    from numerics.simulation.run import simulate as simulate
    from numerics.simulation.settling import Unsettled as Unsettled
    from numerics.simulation.steady import simulate_steady as simulate_steady
    from numerics.verification.check import check as check
    from numerics.verification.verify import verify as verify

# Each is imported on first use, so that one command does not load the libraries of another.
_HOMES = {
    "Unsettled": "simulation.settling",
    "check": "verification.check",
    "evaluate": "evaluation.precise",
    "invert": "laplace.inversion",
    "simulate": "simulation.run",
    "simulate_steady": "simulation.steady",
    "solve": "fem.solve",
    "to_function": "evaluation.double",
    "verify": "verification.verify",
}

__all__ = [
    "Unsettled",
    "check",
    "evaluate",
    "invert",
    "plots",
    "simulate",
    "simulate_steady",
    "solve",
    "to_function",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("numerics.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'numerics' has no attribute {name!r}")
    return getattr(import_module(f"numerics.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
