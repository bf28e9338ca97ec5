"""The list of routes. Each random route draws from a stream of its own."""

from numerics.verification.routes import (
    equations,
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
    paper.ROUTE,
    steps.ROUTE,
    equations.ROUTE,
    transforms.ROUTE,
    pushes.ROUTE,
    in_time.ROUTE,
    long_times.ROUTE,
    steady.ROUTE,
    findings.ROUTE,
]
