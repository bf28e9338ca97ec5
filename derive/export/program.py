"""A formula as a list of assignments that is safe in double precision, in any language."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from sympy import Expr, I, Integral, Piecewise, Sum, Symbol, Tuple, cse, numbered_symbols, true
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.export.cancellation import digits_test
from derive.export.functions import erfcx, without_own_functions
from derive.export.integrals import Integrals, Integrand, inline_bound_shorthands
from derive.export.series import with_series
from derive.export.tails import round_constants, stabilise, steps_as_cases
from derive.export.ties import Ties
from derive.formula import Formula
from derive.model.domain import as_test, entry_tests, requirements
from derive.model.system import System
from derive.reading.entries import entries
from derive.shorthands import Shorthands, shorthands_in, substitute
from derive.symbols import InternalSymbol, s, t

ENOUGH_DIGITS = InternalSymbol("more digits than doubles keep here, as its terms cancel")


@dataclass(frozen=True)
class Program:
    """A function, as far as all languages agree on it.

    Attributes
    ----------
    integrands
        By the name under which the other formulas call their integrals.
    tests
        For each requirement on the arguments, the test for it.
    warnings
        For each quantity on whose sign the value jumps, the test that rounding has decided.
    entries, entry_tests
        Row by row. An entry whose test fails has no value.
    is_stable
        Whether its derivation wrote it for doubles, so that nothing need watch its digits. One that
        is cut from infinite sums is still watched.
    exact_entries, exact_shorthands
        The same function with nothing rewritten or rounded, for evaluation with many digits.
    """

    name: str
    arguments: tuple[Symbol, ...]
    defaults: Mapping[Symbol, Expr]
    integrands: dict[str, Integrand]
    assignments: dict[InternalSymbol, Expr]
    tests: dict[Boolean, Boolean]
    warnings: dict[Expr, Boolean]
    entries: tuple[Expr, ...]
    entry_tests: tuple[Boolean, ...]
    shape: tuple[int, ...]
    is_stable: bool
    exact_entries: tuple[Expr, ...]
    exact_shorthands: Shorthands

    @property
    def formulas(self) -> Tuple:
        """All that the function computes."""
        integrands = (f.formula for f in self.integrands.values())
        tests = (*self.tests.values(), *self.warnings.values(), *self.entry_tests)
        return Tuple(*integrands, *self.assignments.values(), *tests, *self.entries)


def program_of(name: str, formula: Formula, system: System | None = None) -> Program:
    """The program for a system's formula, or without `system` for a formula on its own."""
    defaults = system.parameters if system else {}
    applies = entry_tests(formula, system) if system else [true] * len(entries(formula.value))
    exact = _without_steps(formula)
    rewritten = _without_steps(formula.for_doubles(formula)) if formula.for_doubles else exact

    ties = Ties(formula.shorthands, defaults)
    tests = {x: _test_of(x, system, ties) for x in requirements(formula, system)} if system else {}
    safe = _safe_comparisons(exact, rewritten, ties)
    exact_entries, exact_shorthands = _entries_and_shorthands(exact, safe, ties)
    parts, shorthands = _entries_and_shorthands(rewritten, safe, ties)

    if not formula.for_doubles:
        parts, shorthands = _with_series(parts, shorthands)

    checks = Tuple(*tests.values(), *ties.warnings.values(), *applies)
    rewriter = _Rewriter(shorthands, merges=not formula.for_doubles)
    for symbol, value in shorthands_in(Tuple(*parts, *tests, checks), shorthands).items():
        rewriter.assign(symbol, value)
    parts = [rewriter.rewrite(entry) for entry in parts]
    tests = {condition: rewriter.integrals.extract(test) for condition, test in tests.items()}
    integrands = rewriter.integrands()

    computed = Tuple(*parts, *tests, *tests.values(), checks)
    free = Tuple(computed, *rewriter.assignments.values()).free_symbols - set(rewriter.assignments)
    first = (t, s, *(system.coordinates if system else ()))
    rest = sorted(free - set(first), key=lambda x: (x in defaults, x.name))
    return Program(
        name=name,
        arguments=(*(x for x in first if x in free), *rest),
        defaults=defaults,
        integrands=integrands,
        assignments=shorthands_in(computed, rewriter.assignments),
        tests=tests,
        warnings=ties.warnings,
        entries=tuple(parts),
        entry_tests=tuple(applies),
        shape=formula.shape,
        is_stable=formula.for_doubles is not None
        and not Tuple(*exact_shorthands.values()).has(Sum),
        exact_entries=tuple(exact_entries),
        exact_shorthands=shorthands_in(Tuple(*exact_entries), exact_shorthands),
    )


def with_digits_test(program: Program) -> Program:
    """The program with the further requirement ENOUGH_DIGITS, if its terms can cancel."""
    if program.is_stable or program.integrands or s in program.arguments:
        return program
    distinct = enumerate(dict.fromkeys(x for x in program.entries if not x.is_Atom), 1)
    names = {entry: InternalSymbol(f"entry{i}") for i, entry in distinct}
    parts = tuple(names.get(entry, entry) for entry in program.entries)
    assignments = program.assignments | {name: entry for entry, name in names.items()}
    sizes, test = digits_test(parts, assignments)
    if test is true or any(applies is not true for applies in program.entry_tests):
        return program
    tests = program.tests | {ENOUGH_DIGITS: test}
    return replace(program, assignments={**assignments, **sizes}, tests=tests, entries=parts)


class _Rewriter:
    """Turns formulas into their forms for doubles, and collects the assignments that they need."""

    def __init__(self, shorthands: Shorthands, merges: bool) -> None:
        self.shorthands, self.integrals = shorthands, Integrals()
        self.mergeable = {x: f for x, f in shorthands.items() if merges and not f.has(Integral)}
        self.assignments: dict[InternalSymbol, Expr] = {}
        self.constants: dict[Symbol, Expr] = {}
        self.complex_symbols = {s}
        self.names: Iterator[InternalSymbol] = numbered_symbols("part", InternalSymbol, start=1)

    def assign(self, symbol: InternalSymbol, value: Expr) -> None:
        self.assignments[symbol] = self.rewrite(value)
        if value.has(I, *self.complex_symbols):
            self.complex_symbols.add(symbol)
        if value.free_symbols <= self.constants.keys() and not value.has(Integral):
            self.constants[symbol] = substitute(without_own_functions(value), self.constants)

    def rewrite(self, formula: Expr) -> Expr:
        formula = self.integrals.extract(inline_bound_shorthands(formula, self.shorthands))
        formula = self._for_doubles(formula)
        if not formula.has(erfcx):
            return formula
        # The cases on either side of erfcx share their costly parts.
        common, (formula,) = cse(formula, self.names)
        self.assignments.update(common)
        return formula

    def integrands(self) -> dict[str, Integrand]:
        return {
            name: replace(f, formula=self._for_doubles(f.formula))
            for f, name in self.integrals.names.items()
        }

    def _for_doubles(self, formula: Expr) -> Expr:
        stable = stabilise(formula, self.complex_symbols, self.mergeable)
        return round_constants(stable, self.constants)


def _without_steps(formula: Formula) -> Formula:
    shorthands = {x: steps_as_cases(value) for x, value in formula.shorthands.items()}
    return replace(formula, value=steps_as_cases(formula.value), shorthands=shorthands)


def _with_series(parts: list[Expr], shorthands: Shorthands) -> tuple[list[Expr], Shorthands]:
    replaced = {}
    for entry in dict.fromkeys(parts):
        replaced[entry], more = with_series(entry, shorthands)
        shorthands = {**shorthands, **more}
    return [replaced[entry] for entry in parts], shorthands


def _test_of(condition: Boolean, system: System, ties: Ties) -> Boolean:
    """Rounding must not refuse what a condition allows, such as a start on the wall."""
    if (test := as_test(condition, system)) is not condition:
        return test
    comparisons = sorted(test.atoms(Relational), key=str)
    return test.xreplace({x: ties.comparison(x, snap="=" in x.rel_op) for x in comparisons})


def _safe_comparisons(exact: Formula, rewritten: Formula, ties: Ties) -> dict[Boolean, Boolean]:
    """A replacement for each comparison that chooses between the formula's own cases."""

    def parts_of(formula: Formula) -> Tuple:
        value = Tuple(*entries(formula.value))
        return Tuple(value, *shorthands_in(value, formula.shorthands).values())

    parts = parts_of(exact)
    bound = {x for integral in parts.atoms(Integral) for x in integral.variables}
    own = parts.atoms(Relational) & parts_of(rewritten).atoms(Relational)
    special = Tuple(*(part for case in exact.special_cases for part in case)).atoms(Relational)
    comparisons = sorted((x for x in own | special if not x.has(*bound)), key=str)
    safe = {x: ties.comparison(x) for x in comparisons}
    ties.warn_of_jumps(cases for cases in parts.atoms(Piecewise) if cases.has(*own))
    return {x: test for x, test in safe.items() if test != x}


def _entries_and_shorthands(
    formula: Formula, safe: Mapping[Boolean, Boolean], ties: Ties
) -> tuple[list[Expr], Shorthands]:
    """The entries with the special cases put first, and the comparisons replaced by safe ones."""

    def safely(expr: Expr) -> Expr:
        return expr.xreplace(safe)

    parts = list(map(safely, entries(formula.value)))
    if special := [(entries(value), safely(where)) for value, where in formula.special_cases]:
        parts = [
            Piecewise(
                *((safely(values[i]), where) for values, where in special),
                (entry, True),
                evaluate=False,
            )
            for i, entry in enumerate(parts)
        ]
    return parts, ties.assignments | {x: safely(value) for x, value in formula.shorthands.items()}
