"""The notes on the paper."""

from numerics.verification.findings import findings
from numerics.verification.routes.paper import PAPERS_DIMER
from numerics.verification.routes.route import Route

ROUTE = Route("the findings", lambda dimer, paths, rng: findings(paths, rng), PAPERS_DIMER)
