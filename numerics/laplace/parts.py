"""A transform taken apart into delayed parts, each with the method that suits it."""

from dataclasses import dataclass

from sympy import Expr, S

from derive.inversion.delays import Endless, beside_delays, split_delays
from derive.inversion.family import Term, family_terms
from numerics.laplace.continuation import continued
from numerics.laplace.far_field import hides_a_delay, require_transform
from numerics.laplace.singularities import Enclosure, enclosure


@dataclass(frozen=True)
class Part:
    """exp(-delay·s)·F(s). It has `terms` if it is of the diffusion family, and otherwise the
    enclosure of its singularities, if they could be located."""

    delay: Expr
    F: Expr
    terms: list[Term] | None = None
    around: Enclosure | None = None


def parts_of(F: Expr, latest: Expr) -> list[Part]:
    """The parts of F that have begun by the time `latest`."""
    if (terms := family_terms(F)) is not None:
        return [_part(S.Zero, F, terms, F, latest)]
    try:
        if any(map(hides_a_delay, beside_delays(F))):
            raise Endless
        delayed = split_delays(F, latest)
    except Endless:
        require_transform(F, F)
        return [Part(S.Zero, F)]
    return [_part(delay, G, family_terms(G), F, latest) for delay, G in delayed.items()]


def _part(delay: Expr, G: Expr, terms: list[Term] | None, whole: Expr, latest: Expr) -> Part:
    if terms is not None and all(map(_is_real, terms)):
        if not all(term.k.is_positive or (term.k == 0 and term.degree < 0) for term in terms):
            require_transform(G, whole)
        if not any(term.k.is_negative for term in terms):
            return Part(delay, G, terms)
    G = continued(G)
    require_transform(G, whole)
    return Part(delay, G, around=enclosure(G, latest) if latest > delay else None)


def _is_real(term: Term) -> bool:
    constants = [term.scale, term.k, *(term.root or ()), *(c for P, _ in term.factors for c in P)]
    return all(c.is_extended_real for c in constants)
