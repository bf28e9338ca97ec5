"""A result in every regime that assumptions allow.

Between several walls a result is derived for one regime: the gaps that the problem's own values
keep closed. The others are found by deriving it again at a point that no known regime covers,
until no such point is left.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from random import Random

from sympy import Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.model.predicates import has_constant_drift, has_independent_normals
from derive.problems.problem import problem_of
from derive.reading.entries import symbols_in
from derive.results.result import Result
from numerics.comparison.regions import Region, exclude, regions
from numerics.comparison.samples import holds_at, points

_TRIES = 4  # Points of one region at which a derivation is tried.


def depends_on_regime(result: Result) -> bool:
    """Whether other values of the parameters could give the result another formula."""
    problem = result.problem
    return (
        result.name in ("gap_rates", "velocity", "effective_diffusion", "steady_density")
        and len(problem.boundary) > 1
        and has_constant_drift(problem)
        and has_independent_normals(problem)
        and bool(regime_conditions(result))
    )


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
        for point in points(region, _TRIES, self.rng):
            for known in (*self.found, self.result):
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
    pushes = [push for wall in problem.boundary if not isinstance(push := wall.push, str)]
    return symbols_in([problem.diffusion, problem.drift, problem.normals, problem.mobility, pushes])
