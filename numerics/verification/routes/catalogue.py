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

ROUTES = [
    paper.FORMULAS,
    steps.ROUTE,
    equations.ROUTE,
    paper.TRANSFORM,
    transforms.ROUTE,
    paper.FIGURE,
    in_time.ROUTE,
    pushes.ROUTE,
    long_times.ROUTE,
    steady.ROUTE,
    findings.ROUTE,
    fem.ROUTE,
]
