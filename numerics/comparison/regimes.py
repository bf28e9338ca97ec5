"""A result in every regime that assumptions allow.

Between several walls a result is derived for one regime: the gaps that the problem's own values
keep closed. So is a layer's, for the signs of its parameters. The others are found by deriving it
again at a point that no known regime covers, until no such point is left.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from random import Random

from sympy import And, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.model.predicates import WEDGE, meets
from derive.problems.problem import problem_of
from derive.reading.entries import symbols_in
from derive.results.result import Result
from numerics.comparison.regions import Region, exclude, regions, restrict
from numerics.comparison.samples import holds_at, points

_OF_ANY_MOTION = ("gap_rates", "velocity", "effective_diffusion")
_TRIES = 4  # Points of one region at which a derivation is tried.


def depends_on_regime(result: Result) -> bool:
    """Whether other values of the parameters could give the result another formula."""
    at_long_times = result.name in (*_OF_ANY_MOTION, "steady_density")
    return at_long_times and bool(regime_conditions(result))


def exists_in_every_regime(result: Result) -> bool:
    """Whether a region without a result is a gap in our formulas, and not in the physics.

    Between flat walls any constant drift has long times. A steady state need not exist.
    """
    return result.name in _OF_ANY_MOTION and meets(WEDGE, result.problem)


def regime_conditions(result: Result) -> list[Boolean]:
    """The result's own conditions on the parameters, in plain symbols."""
    own = map(result.formula.expand, result.formula.conditions)
    return [c for c in own if set() < c.free_symbols <= set(result.problem.symbols)]


class RegimeSearch:
    """Iterating gives the result in each regime that the conditions allow, each once.

    A time limit may stop it anywhere: `uncovered` always holds all that is left.
    """

    def __init__(self, result: Result, conditions: Sequence[Boolean]) -> None:
        self.result, self.rng = result, Random(0)
        symbols = Tuple(*conditions, *regime_conditions(result)).free_symbols
        self.pending = deque(regions(symbols | parameters_of_motion(result), conditions))
        self.found: list[Result] = []
        self.without_result: list[Region] = []

    @property
    def uncovered(self) -> list[Region]:
        return [*self.without_result, *self.pending]

    def __iter__(self) -> Iterator[Result]:
        own = regime_conditions(self.result)
        if restrict(list(self.pending), And(*own)):
            self.found.append(self.result)
            yield self.result
            self.pending = deque(exclude(list(self.pending), own))
        while self.pending:
            region = self.pending[0]
            result = self._result_in(region)
            if result is None:
                self.without_result.append(region)
            else:
                if result not in self.found:
                    self.found.append(result)
                    yield result
                self.pending += exclude([region], regime_conditions(result))
            self.pending.popleft()

    def _result_in(self, region: Region) -> Result | None:
        """The result whose regime holds a point of the region, if there is one."""
        problem = problem_of(self.result)
        for point in points(region, _TRIES, self.rng, moderate=True):
            for known in self.found:
                if all(holds_at(c, point) for c in regime_conditions(known)):
                    return known
            try:
                values = {x: value for x, value in point.items() if x in problem.symbols}
                result = problem.with_values(values).result(self.result.name)
            except InputError:
                continue
            if all(holds_at(c, point) for c in regime_conditions(result)):
                return result
        return None


def parameters_of_motion(result: Result) -> set[Symbol]:
    """The parameters that a regime can depend on: all but those of the start and the tangent."""
    problem = result.problem
    formulas = [x for key, x in problem.formulas.items() if key not in ("start", "tangent")]
    return symbols_in(formulas) - set(problem.coordinates)
