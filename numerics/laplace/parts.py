"""A transform taken apart into delayed parts, each with the method that suits it."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr, S

from derive.inversion.delays import DelaysNotListed, factors_beside_delays, split_delays
from derive.inversion.family import Term, family_terms
from derive.inversion.polynomials import is_positive
from derive.timeout import run_with_timeout
from numerics.laplace.continuation import continue_leftward
from numerics.laplace.far_field import hides_a_delay, require_transform
from numerics.laplace.singularities import enclose_singularities
from numerics.laplace.winding import Funnel

SECONDS_TO_LOCATE = 3

_HIGHEST_POWER = 100


@dataclass(frozen=True)
class Part:
    """exp(-delay·s)·F(s). It has `terms` if it is of the diffusion family, and otherwise
    `funnels` around its singularities, if they could be located."""

    delay: Expr
    F: Expr
    terms: list[Term] | None = None
    funnels: Sequence[Funnel] = ()


def parts_of(F: Expr, latest: Expr) -> list[Part]:
    """Return the parts of F that have begun by the time `latest`."""
    if (terms := family_terms(F)) is not None:
        return [_part(S.Zero, F, terms, F, latest)]
    try:
        if any(map(hides_a_delay, factors_beside_delays(F))):
            raise DelaysNotListed
        parts = split_delays(F, latest)
    except DelaysNotListed:
        require_transform(F, F)
        return [Part(S.Zero, F)]
    return [_part(d, G, None if G is F else family_terms(G), F, latest) for d, G in parts.items()]


def _part(delay: Expr, G: Expr, terms: list[Term] | None, whole: Expr, latest: Expr) -> Part:
    if terms is not None and all(map(_suits_saddle, terms)):
        if not all(is_positive(term.k) or (term.k == 0 and term.degree < 0) for term in terms):
            require_transform(G, whole)
        if not any(is_positive(-term.k) for term in terms):
            return Part(delay, G, terms)
    G = continue_leftward(G)
    require_transform(G, whole)
    if not latest > delay:
        return Part(delay, G)
    funnels = run_with_timeout(SECONDS_TO_LOCATE, lambda: enclose_singularities(G, latest), ())
    return Part(delay, G, funnels=funnels)


def _suits_saddle(term: Term) -> bool:
    """Whether it is real, and has no power so high that it moves the saddle far off."""
    if term.root is not None and term.degree < -_HIGHEST_POWER:
        return False
    constants = [term.scale, term.shift, term.k, *(term.root or ())]
    constants += [c for P, _ in term.factors for c in P]
    return all(c.is_Rational or c.is_extended_real for c in constants)
