"""The list of routes: first those that need only formulas, then those that simulate."""

from numerics.verification.routes import (
    equations,
    fem,
    findings,
    in_time,
    long_times,
    paper,
    pushes,
    steady,
    steps,
    transforms,
)

# Two processes work from the two ends. The routes that need the fewest derivations come last.
ROUTES = [
    paper.FORMULAS,
    steps.ROUTE,
    equations.ROUTE,
    paper.TRANSFORM,
    transforms.ROUTE,
    in_time.ROUTE,
    pushes.ROUTE,
    long_times.ROUTE,
    steady.ROUTE,
    paper.FIGURE,
    findings.ROUTE,
    fem.ROUTE,
]
