import re
import string

import pytest
from sympy import Symbol
from sympy.core.function import AppliedUndef

from derive import Problem
from derive.printing.letters import SUBSTITUTES
from derive.printing.markup import WORDS, parse, split_math
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.printing.prose import plain_text
from derive.printing.user_latex import LETTERS
from derive.problems.catalogue import all_steps
from derive.results.document import document
from derive.symbols import InternalSymbol
from numerics import check, to_function

FIXED = {"s", "t", "pi", "d", "e", "i", "delta"}
EVERY_LETTER = sorted({*string.ascii_letters, *LETTERS} - {"s", "t", "e", "pi", "Pi", "x", "y"})


def floor(names, **more):
    """A tilted floor whose drift along the wall is the sum of the names."""
    drift = [sum(map(Symbol, names)), -1]
    return Problem(["x", "y"], [[2, 1], [1, 1]], "y > 0", drift, start=[0, 1], **more)


def letters_in(atoms, is_index=False):
    """The letters that stand for variables. A capital in a subscript is a label."""
    for atom in atoms:
        is_labelled = any(x.head in WORDS or x.head.isupper() for x in atom.sub or ())
        if atom.letter and not is_labelled and not (is_index and atom.letter.isupper()):
            yield atom.letter
        if not atom.letter and atom.head not in WORDS:
            yield from (x for part in atom.arguments for x in letters_in(part, is_index))
        yield from letters_in(atom.sub or (), bool(atom.letter))
        yield from letters_in(atom.sup or ())


def our_letters(problem, notation):
    """All letters that the derivations print by themselves, in sentences and in formulas."""
    tex, found = Printer(notation), []
    for step in all_steps(problem):
        found += [x for x, is_math in split_math(notation.sentence(step.sentence)) if is_math]
        sides = (side for equation in step.equations for side in equation[:2])
        found += [tex(x) for side in sides for x in side.atoms(InternalSymbol, AppliedUndef)]
    return {letter for x in set(found) for letter in letters_in(parse(x))}


def test_the_prose_uses_the_wavenumber_of_the_formulas():
    problem = Problem(["x", "y"], [[2, "k"], ["k", 1]], "y > 0", [0, "-g"], start=[0, 1])
    source, text = document(all_steps(problem)), str(problem.wall_density.steps)
    assert r"e^{-i\kappa u}" in source
    assert r"\kappa=0" in source
    assert "$k=0$" not in source
    assert "kappa = 0" in text
    assert "aux" not in source + text


@pytest.mark.parametrize("name", ["oblique_plane", "single_file", "cavity", "ring", "hindered"])
def test_the_table_lists_every_letter_that_a_derivation_uses(name, example):
    assert our_letters(example(name), Notation()) - FIXED <= set(SUBSTITUTES)


def test_no_substitute_is_a_letter_of_ours():
    assert not {x for others in SUBSTITUTES.values() for x in others} & set(SUBSTITUTES)


@pytest.mark.parametrize("names", [["k", "g"], ["w", "u", "alpha", "L", "c"], ["w_0", "F_w", "D"]])
def test_letters_that_differ_stay_different_and_none_is_the_users(names):
    problem = floor(names)
    before, after = (our_letters(problem, x) for x in (Notation(), Notation(problem)))
    assert len(after) == len(before)
    assert not after & {name.partition("_")[0] for name in names}


def test_a_problem_may_take_every_letter():
    values = dict.fromkeys(EVERY_LETTER, 1) | {"tilt": "+".join(map(str, EVERY_LETTER))}
    problem = floor(["tilt"], parameters=values)
    tex, notation = Printer(Notation(problem)), Notation(problem)
    sides = [side for step in all_steps(problem) for x in step.equations for side in x[:2]]
    symbols = {x.name: x for side in sides for x in side.atoms(InternalSymbol)}.values()
    theirs = [*problem.symbols, *problem.coordinates]
    assert not set(map(tex, symbols)) & set(map(tex, theirs))
    assert not set(map(notation.name, symbols)) & set(map(notation.name, theirs))
    assert notation.sentence(r"$e^{-iku}\,du$") == (
        r"$e^{-\mathrm{i}\check{k}\check{u}}\,\mathrm{d}\check{u}$"
    )
    assert check(problem.local_time, problem.local_time.export("latex")).proved


def test_a_substituted_letter_reads_back_and_leaves_the_arguments_alone():
    problem = Problem(["x", "y"], ["alpha", "w"], "y > 0", [0, "-c"], start=[0, "w_0"])
    result = problem.wall_density
    assert result.latex().startswith(r"\sigma(t) = ")
    assert check(result, result.latex()).proved
    assert {x.name for x in result.expr.free_symbols} == {"t", "w", "c", "w_0"}
    assert to_function(result)(t=1e3, w=2, c=3, w_0=1) == pytest.approx(1.5)


def test_what_the_users_latex_looks_like_is_taken_too():
    problem = floor(["Pe"], latex={"Pe": r"\alpha"})
    assert r"\alpha" not in problem.wall_density.latex()


def test_the_prose_follows_the_users_latex_for_a_symbol_of_ours():
    notation = Notation(floor(["a"], latex={"alpha": r"\bar D"}))
    assert notation.sentence(r"$2\alpha t$") == r"$2{\bar D} t$"


def test_an_isotropic_tensor_keeps_its_letter():
    assert Notation(Problem(["x", "y"], "D", "y > 0")).math("𝐃") == r"\mathbf{D}"
    assert Notation(Problem(["x", "y"], ["D", 1], "y > 0")).math("𝐃") == r"\mathbf{K}"


def test_a_label_changes_only_if_the_user_has_that_very_symbol():
    assert Notation(floor(["v", "B"])).math("𝐯+v_B") == r"\mathbf{V}+v_{B}"
    assert Notation(floor(["v_B"])).math("v_B") == "V_{B}"


@pytest.mark.parametrize("name", ["dimer", "single_file", "ring", "hindered"])
def test_steps_in_a_terminal_hold_no_latex(name, example):
    assert not re.findall(r"[$\\]|[^\x00-\x7f]", re.sub("[éô–]", "", str(all_steps(example(name)))))


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\hat{\tilde P}=\int_0^\infty e^{-st}P\,dt", "P_hat_tilde = integral_0^oo e^(-s t) P dt"),
        (r"\nabla\cdot(𝐃\nabla g)", "div(D grad g)"),
        (r"\frac{a+b}{2\alpha}\geq r_-", "(a + b)/(2 alpha) >= r_minus"),
        (r"\langle X_{\mathrm{cm}}\rangle\sim 12 t", "<X_cm> ~ 12 t"),
    ],
)
def test_mathematics_in_a_sentence_is_spelled_out(tex, text):
    assert plain_text(f"So ${tex}$.") == f"So {text}."
