"""One display as a list of relations: its lines joined, and its side remarks set apart."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from derive.reading.words import GROUP

ARROW = r"(?:\\(?:to|(?:long)?rightarrow)(?![a-zA-Z])|->|→)"
_EXACT = r"(?<![<>!])[:]?=|≡|\\(?:equiv|coloneqq|triangleq)(?![a-zA-Z])"
_ROUGH = r"[≈≃∼∝]|\\(?:simeq|sim|approx|cong|asymp|propto)(?![a-zA-Z])"
_SIGN = (
    rf"\\(?:stackrel|overset|underset)\s*{GROUP}\s*\{{\s*(?:{_EXACT}|{_ROUGH}|{ARROW})\s*\}}"
    rf"|\\xrightarrow\s*(?:\[[^\]]*\])?\s*{GROUP}|{_EXACT}|{_ROUGH}|{ARROW}"
)
_ALIGNMENT = r"(?:split|aligned|gathered|alignedat|multlined|array)"
_MARK = re.compile(
    rf"""(?P<label>\\label\s*\{{(?P<name>[^{{}}]*)\}}) | %(?P<check>\w*)\n
    | (?P<blank>\\tag\*?\s*{GROUP} | \\(?:notag|nonumber)(?![a-zA-Z]) | \\eqno[^\n]*)
    | (?P<row>\\\\\*?(?:\[\s*-?[\d.]*\s*(?:[a-z]{{2}}|\\[a-z]+)\s*\])?
        | \\(?:short)?intertext\s*{GROUP})
    | (?P<begin>\\begin\s*\{{{_ALIGNMENT}\}}(?:\[[tbc]\])?(?:(?<=a[yt]\}}){GROUP}|(?<=\]){GROUP})?)
    | (?P<end>\\end\s*\{{{_ALIGNMENT}\}})
    | (?P<sign>(?:&\s*)?(?:{_SIGN})(?:\s*&)?)
    | \\(?:text(?:rm|it|normal)?|mbox|mathrm)\s*\{{(?P<words>(?:[^{{}}]|\{{[^{{}}]*\}})*)\}}
    | (?P<gap>\\q?quad(?![a-zA-Z]) | \\hspace\*?{GROUP} | &)
    | (?P<stop>; | (?<!\d), | ,(?!\d)
        | (?<!\\left)(?<!\\right)\.(?!\d) | \\(?:(?:Long)?[rR]ightarrow|implies|iff)\b)
    | (?P<open>[({{\[] | \\\{{ | \\begin\s*\{{\w+\*?\}})
    | (?P<close>[)}}\]] | \\\}} | \\end\s*\{{\w+\*?\}})
    | \\[a-zA-Z]+ | \\.
    """,
    re.VERBOSE,
)
_BOXED = re.compile(rf"\\(?:boxed|lefteqn)\s*({GROUP})")
_SPACING = re.compile(r"\\[,;:!> \n]|~|\\(?:displaystyle|q?quad)(?![a-zA-Z])")
_INEQUALITY = re.compile(
    r"[<>≤≥≠∈]|\\(?:[lg]eq?|[lg]t|neq?|in|gg|ll|[lg]eqslant|forall)(?![a-zA-Z])"
)
_ANGLES = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)\s*[<>]")
_OPERATOR = r"[-+−*/×·]|\\(?:times|cdot|pm|mp)(?![a-zA-Z])"
_OPENS_WITH_OPERATOR = re.compile(rf"(?:\s|\{{\}}|\\(?:left|[bB]igg?l?)\s*\.)*({_OPERATOR})")
_ENDS_WITH_OPERATOR = re.compile(rf"(?:{_OPERATOR})(?:\s|\{{\}}|\\right\s*\.)*$")
_IN_BRACKETS = re.compile(r"\s*(?:\\left)?[(\[]([^()]*?)(?:\\right)?[)\]]\s*")
_CONDITIONAL_WORDS = ("for", "if", "when", "as", "at", "provided")
_LINKING_WORDS = ("and", "where", "with", "so", "hence", "thus")


@dataclass
class Relation:
    """`sides` joined by `signs`, as in a = b ≈ c. Without a sign there is one side.

    `remarks` are the conditions and words that follow it. `row` is the same for relations that
    share a line. `result` is the name that a comment "% check: NAME" gave it.
    """

    sides: list[str] = field(default_factory=lambda: [""])
    signs: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    row: int = 0
    label: str | None = None
    result: str | None = None


@dataclass
class _Piece(Relation):
    """What stands between two separators. `after` names those that came before it."""

    after: set[str] = field(default_factory=set)
    is_aligned: bool = False

    @property
    def text(self) -> str:
        return "".join(x + y for x, y in zip(self.sides, [*self.signs, ""], strict=True))


def split_relations(display: str) -> list[Relation]:
    """The relations in the body of a display."""
    found: list[Relation] = []
    line, label, result = -1, None, None
    for piece in _pieces(_BOXED.sub(lambda boxed: boxed[1][1:-1], display)):
        last = found[-1] if found else None
        label, result = piece.label or label, piece.result or result
        if not piece.text.strip():
            # A label belongs to its own line, or to the last if only labels follow.
            if last and label and not last.label and (piece.row == line or "end" in piece.after):
                last.label, label = label, None
            continue
        if last and _is_remark(piece, last):
            for relation in (x for x in found[-20:] if x.row == last.row):
                relation.remarks.append(_without_brackets(piece.text).strip())
        elif last and _continues(piece, last):
            last.sides[-1] += f" {piece.sides[0]}"
            last.sides += piece.sides[1:]
            last.signs += piece.signs
        elif "words" not in piece.after or piece.signs:
            row = last.row if last and piece.row == line else piece.row
            found.append(Relation(piece.sides, piece.signs, [], row, None, result))
            result = None
        if found:
            found[-1].label, label = found[-1].label or label, None
        line = piece.row
    return found


def _pieces(text: str) -> Iterator[_Piece]:
    """Cut at each separator that stands outside all brackets."""
    piece, at, depth, row = _Piece(), 0, 0, 0
    alignments: list[bool] = []  # For each that is open, whether it only aligns lines.
    for mark in _MARK.finditer(text):
        piece.sides[-1] += text[at : mark.start()]
        kind, at = mark.lastgroup, mark.end()
        if kind == "begin":
            is_table = re.search(
                r"(?:[(\[|]|\\\{)\s*$", text[max(mark.start() - 20, 0) : mark.start()]
            )
            alignments.append(not (is_table and "array" in mark[0]))
            kind = "blank" if alignments[-1] else "open"
        elif kind == "end":
            kind = "blank" if alignments and alignments.pop() else "close"
        elif kind == "words":
            kind = _kind_of_words(mark["words"])
            kind = None if kind == "words" and mark[0].startswith(r"\mathrm") else kind
        elif mark[0] == r"\{" and re.match(r"\s*\\begin", text[at : at + 20]):
            kind = None  # The brace before a list of cases is closed by nothing.
        depth = max(depth + (kind == "open") - (kind == "close"), 0)
        if kind == "label":
            piece.label = piece.label or mark["name"].strip()
        elif kind == "blank":
            piece.sides[-1] += " "
        elif kind == "check" and (depth or piece.text.strip()):
            piece.result = piece.result or mark["check"]
        elif depth or kind in (None, "open", "close"):
            piece.sides[-1] += " " if _SPACING.fullmatch(mark[0]) else mark[0]
        elif kind == "sign":
            piece.is_aligned |= "&" in mark[0] and not piece.signs
            piece.signs.append(mark[0].replace("&", " "))
            piece.sides.append("")
        elif kind == "check":
            piece.result = mark["check"]
        else:
            yield piece
            row += kind == "row"
            after = {kind or ""} | (set() if piece.text.strip() else piece.after)
            piece = _Piece(row=row, after=after)
            if kind == "words":
                yield _Piece([mark["words"].replace("$", " ")], row=row, after=after)
                piece.after = {"gap"}
    piece.sides[-1] += text[at:]
    piece.after = piece.after | (set() if piece.text.strip() else {"end"})
    yield piece


def _kind_of_words(words: str) -> str | None:
    r"""What a \text{...} is: a condition's first word, a link, other prose, or a name (None)."""
    bare = _SPACING.sub(" ", words).strip(" ,.:").lower()
    if bare in _CONDITIONAL_WORDS:
        return "for"
    if bare in _LINKING_WORDS or not bare:
        return "stop"
    return "words" if bare == "otherwise" or re.search(r"[\s()$]", bare) else None


def _is_remark(piece: _Piece, last: Relation) -> bool:
    if piece.after & {"for", "words"}:
        return True
    text = piece.text
    is_beside = "row" not in piece.after or "stop" in piece.after
    if _IN_BRACKETS.fullmatch(text):
        is_condition = _INEQUALITY.search(text) or re.search(_SIGN, text)
        is_number = re.fullmatch(r"\s*\([A-Z]?[\d.]+[a-z]?\)\s*", text) and "gap" in piece.after
        return bool(is_condition or is_number or "stop" in piece.after)
    if re.match(rf"\s*t\s*{ARROW}", text):
        return True
    is_inequality = not piece.signs and _INEQUALITY.search(_ANGLES.sub(" ", text))
    return bool(is_inequality and is_beside and last.signs and r"\begin" not in text)


def _continues(piece: _Piece, last: Relation) -> bool:
    """Whether a piece goes on with the relation before it, as a continued line does."""
    operator = _OPENS_WITH_OPERATOR.match(piece.sides[0])
    if "stop" in piece.after or last.remarks:
        return bool(not piece.sides[0].strip() or (operator and not piece.signs))
    tail = last.sides[-1][-60:]
    is_open = not last.sides[-1].strip() or _ENDS_WITH_OPERATOR.search(tail)
    if is_open or not piece.signs or not piece.sides[0].strip():
        return True
    is_cut_short = not last.signs and not _INEQUALITY.search(_ANGLES.sub(" ", last.sides[0]))
    return bool(operator and (is_cut_short or not (piece.is_aligned and operator[1] in "-−")))


def _without_brackets(text: str) -> str:
    return found[1] if (found := _IN_BRACKETS.fullmatch(text)) else text
