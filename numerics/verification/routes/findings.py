"""The notes on the paper."""

from derive.model.predicates import is_conormal, is_dimer
from numerics.verification.findings import findings
from numerics.verification.routes.route import Route

ROUTE = Route(
    "the findings", lambda dimer, paths, rng: findings(paths, rng), (is_dimer, is_conormal)
)
