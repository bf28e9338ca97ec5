"""What surrounds a formula in a manuscript: environments, labels, spacing, a left-hand side.

Layout is overwritten with spaces, never cut, so that columns in messages stay true.
"""

import re

from derive.reading.dialect import COMMENT, Dialect, dialect_of
from derive.reading.place import error_at

_ENVIRONMENT = r"(?:equation|align|aligned|eqnarray|gather|gathered|multline|split|displaymath)\*?"
_LAYOUT = re.compile(
    rf"""(?P<rows>\\\\)(?:\[\s*-?[\d.]+\s*[a-z]{{2}}\s*\])?
    | (?<![\w)\\])%[^\n]*
    | \\(?:begin|end)\{{{_ENVIRONMENT}\}}
    | \\(?:label|tag\*?|[hv]space\*?|[hv]?phantom|(?:text)?color)
      \s*\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}
    | \\m?kern\s*-?[\d.]+\s*[a-z]{{2}} | \{{\}}(?=\s*(?:[-+=&]|\\times|\\cdot)) | (?<=[-+=&])\{{\}}
    | \\(?:left|right)\s*\.
    | \\(?:left|right|middle)(?![a-zA-Z]|\s*\|)
    | \\(?:[bB]igg?[lrm]?|q?quad|nonumber|notag|(?:no)?limits)(?![a-zA-Z])
    | \\(?:display|text|script)style(?![a-zA-Z])
    | \\(?:boxed|smash|ensuremath|mathstrut|(?:allow|display)break|(?:thin|en)space)(?![a-zA-Z])
    | (?<!\{{)\\,(?!\}}) | \\[;:!>\s\[\]()] | [$~\u200b\ufeff]
    """,
    re.VERBOSE,
)
# \left\{ \begin{array} ... \end{array} \right. is a list of cases.
_ARRAY_OF_CASES = re.compile(
    r"(\\left\s*\\\{\s*\\begin\{array\}\{[lcr ]*\})((?:(?!\{array\}).)*)\\end\{array\}"
    r"(?=\s*\\right\s*\.)",
    re.DOTALL,
)
_MATLAB_CONTINUATION = re.compile(r"\.\.\.(?=[^\S\n]*\n)")
_BRACES = r"\{[^{}]*\}"
_RAISED_FIRST = re.compile(rf"(\^(?:[0-9O]|{_BRACES}))(_(?:{_BRACES}|[^\W_](?!\w)))")
_RELATION = re.compile(
    r"(?P<open>\{|\\begin\{d?cases\})|(?P<close>\}|\\end\{d?cases\})|(?P<clause>\s(?:where|for|if)\s)"
    r"|(?P<relation>(?<![<>!=~]):?=(?!=)|->|[→≈∼]|\\(?:simeq|sim|approx|equiv|to|rightarrow)(?![a-zA-Z]))"
)
_ARROW = r"(?:\\to|\\rightarrow|->|→)"
_LIMIT = re.compile(rf"\(\s*t\s*{_ARROW}\s*(\\infty|∞|oo|0)\s*\)")
_DECORATION = re.compile(
    r"\\lim_\{[^{}]*\}|[_^]\{(?:[^{}]|\{[^{}]*\})*\}|\\begin\{array\}\{\w*\}"
    r"|\\(?:langle|rangle|lr|rl|hat|tilde|dot|bar|vec|math[a-z]+|boldsymbol|operatorname|Var|Cov)\b"
    r"|\b(?:Var|Cov)\b|[{}<>⟨⟩&]|\\\\"
)
_QUANTITY = re.compile(r"\s*\\?[^\W\d]\w*\s*(?:\([\w\s,;\\]*\))?\s*")


def without_layout(text: str) -> str:
    """The text with all that does not change its value blanked out."""
    dialect = dialect_of(text)
    if dialect is Dialect.LATEX:
        text = _ARRAY_OF_CASES.sub(
            lambda m: blank(m[1], r"\begin{cases}") + m[2] + r"\end{cases}", text
        )
        text = _LAYOUT.sub(lambda m: blank(m[0], m["rows"] or ""), text)
    else:
        marks = COMMENT if dialect is Dialect.MATHEMATICA else _MATLAB_CONTINUATION
        text = marks.sub(lambda m: blank(m[0]), text)
    text = _RAISED_FIRST.sub(r"\2\1", text)  # D^2_A is D_A^2.
    return text.replace("\ufeff", " ").replace("\u200b", " ")


def blank(text: str, start: str = "") -> str:
    """As many spaces as the text has characters, with its line ends kept, after `start`."""
    return start + re.sub(r"[^\n]", " ", text[len(start) :])


def only(text: str, start: int, end: int) -> str:
    """A part of the text, at the line and column that it has in the whole."""
    return blank(text[:start]) + text[start:end]


def sides(original: str) -> tuple[str, str, str | None]:
    """The left-hand side, the text with only the right one left, and the t that a limit names."""
    text, limit = without_layout(original), None
    if found := _LIMIT.search(text):
        text = text[: found.start()].ljust(found.end()) + text[found.end() :]
        limit = "0" if found[1] == "0" else "∞"
    depth = 0
    for mark in _RELATION.finditer(text):
        if mark["clause"] and depth == 0:
            break
        depth += bool(mark["open"]) - bool(mark["close"])
        if mark["relation"] and depth == 0:
            left = text[: mark.start()]
            if not _QUANTITY.fullmatch(_DECORATION.sub(" ", left).strip()):
                # Dropping the 2 of "2c(t) = ..." would change the claim.
                raise error_at(original, mark.start(), "the left-hand side must be just a name")
            return left.strip(), only(text, mark.end(), len(text)), limit
    return "", text, limit
