"""One letter, one meaning: where the user has a letter of ours, ours becomes a free one.

A letter changes wherever our LaTeX has it: in bold, under accents, with indices, and as an index.
So derivations write their usual letters, and know nothing of this.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping

from derive.printing.markup import BOLD, WORDS, Atom, Atoms, parse, walk
from derive.reading.names import LETTER_COMMANDS

# Every letter that a derivation uses, with the conventional ones that may take its place.
# Those that come first choose first. A test finds any letter that is missing here.
_TABLE = """
    w zeta y Z, u chi y Y, k kappa K, D K H, b B V, v V W, n nu H, X Y Z, P W Psi, J Y,
    g Phi chi, c sigma nu, L Lambda, l ell, F V B, alpha kappa K, beta B, gamma omega,
    eta H, r nu, p omega, q nu, A B Z, rho sigma, lambda kappa nu,
    mu nu, z zeta Z, xi zeta chi, tau sigma, psi chi Psi, phi Phi, f Psi, M W, U W V,
    Q Z, R K, N H, G K H, Pi Xi, I E, S Sigma, Omega V, a ell, x, h, m, C, T, Delta, theta, epsilon,
    j, varphi
"""
SUBSTITUTES = {letter: others for letter, *others in map(str.split, _TABLE.split(","))}
_SPARE = (  # noqa: SIM905
    "kappa nu sigma omega zeta chi Lambda Xi Sigma Phi Psi Upsilon B E H K V W Y Z"
).split()
# These keep their letter, and are told from the user's by their form.
_UPRIGHT = {
    "d": r"\mathrm{d}",
    "e": r"\mathrm{e}",
    "i": r"\mathrm{i}",
    "delta": r"\delta_{\mathrm{D}}",
}

_LETTER = "|".join([*sorted(LETTER_COMMANDS, key=len, reverse=True), "[a-zA-Z]"])
# The names of our own that have a letter as their stem, written without underscores.
_OUR_NAMES = re.compile(
    rf"(?!F$)({_LETTER})(?:hat|tilde|bar|star|plus|minus|(?:[uw]\d*)+|[ijn]+)*"
    r"|(w|u|k|xi|c|L|lambda|I|p|rho)\d+|(v)B|(D)eff|(P)(?:L|steady)"
)


def choose_substitutes(names: Collection[str]) -> dict[str, str]:
    """The LaTeX that replaces each letter of ours, given the names of the user's symbols."""
    matches = (_OUR_NAMES.fullmatch(name.replace("_", "")) for name in names)
    taken = {found[found.lastindex or 0] for found in matches if found} - {"s", "t", "pi"}
    in_use = {word for name in names for word in re.findall(r"^[a-zA-Z]+|(?<=_)[a-z]+", name)}
    substitutes = {letter: tex for letter, tex in _UPRIGHT.items() if letter in {"d", *taken}}
    for letter in dict.fromkeys([*SUBSTITUTES, *sorted(taken)]):
        if letter in taken and letter not in substitutes:
            name, tex = next(x for x in _candidates(letter) if not {x[0]} & {*in_use, *names})
            substitutes[letter] = tex
            in_use.add(name)
    return substitutes


def replace_letters(
    atoms: Atoms,
    substitutes: Mapping[str, str],
    is_taken: Callable[[Atom], bool],
    is_index: bool = False,
) -> Atoms:
    """Our mathematics with its letters substituted.

    A label, as in v_B or D_eff, makes a symbol of its own, which changes only if it `is_taken`.
    """

    def inside(part: Atoms, is_index: bool = is_index) -> Atoms:
        return replace_letters(part, substitutes, is_taken, is_index)

    def replace(atom: Atom) -> Atom:
        letter = atom.letter
        stays = is_index and _is_label(atom)
        if letter in substitutes and any(map(_is_label, walk(atom.sub or ()))):
            stays = stays or not is_taken(atom)
        if letter and letter in substitutes and not stays:
            base = _with_letter(atom, parse(substitutes[letter])[0])
        elif letter or atom.head in WORDS:
            base = atom
        else:
            base = atom._replace(arguments=tuple(map(inside, atom.arguments)))
        sub = inside(atom.sub, is_index=bool(letter)) if atom.sub else base.sub
        return base._replace(sub=sub, sup=atom.sup and inside(atom.sup))

    return tuple(map(replace, atoms))


def _candidates(letter: str) -> Iterator[tuple[str, str]]:
    """Names with their LaTeX, best first. Should all letters be in use, accents make more."""
    for name in (*SUBSTITUTES.get(letter, ()), *_SPARE):
        yield name, _letter_tex(name)
    name, tex = letter, _letter_tex(letter)
    while True:
        name, tex = f"{name}_check", rf"\check{{{tex}}}"
        yield name, tex


def _letter_tex(name: str) -> str:
    return name if len(name) == 1 else "\\" + name


def _is_label(atom: Atom) -> bool:
    return atom.head in WORDS or atom.head.isupper()


def _with_letter(atom: Atom, letter: Atom) -> Atom:
    """The atom with another letter under its accents."""
    if not atom.arguments:
        return letter
    (inner,) = (x for x in atom.arguments[0] if x.head != " ")
    # \mathbf leaves small Greek letters as they are.
    head = r"\boldsymbol" if atom.head in BOLD and len(letter.head) > 1 else atom.head
    return Atom(head, ((_with_letter(inner, letter),),))
