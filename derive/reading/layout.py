"""What surrounds a formula in a manuscript: environments, labels, spacing, a left-hand side.

Layout is overwritten with spaces, never cut, so that columns in messages stay true.
"""

import re

from derive.reading.place import stopped

_ENVIRONMENT = r"(?:equation|align|aligned|eqnarray|gather|gathered|multline|split|displaymath)\*?"
_LAYOUT = re.compile(
    rf"""(?P<rows>\\\\)(?:\[\s*-?[\d.]+\s*[a-z]{{2}}\s*\])?
    | (?<![\w)\\])%[^\n]*
    | \\(?:begin|end)\{{{_ENVIRONMENT}\}}
    | \\(?:label|tag\*?|hspace\*?)\{{[^{{}}]*\}}
    | \\(?:left|right)\s*\.
    | \\(?:left|right)(?![a-zA-Z]|\s*\|)
    | \\(?:[bB]igg?[lrm]?|q?quad|nonumber|notag|(?:display|text)style|limits)(?![a-zA-Z])
    | (?<!\{{)\\,(?!\}}) | \\[;:!\s\[\]()] | [$~\u200b\ufeff]
    """,
    re.VERBOSE,
)
_BRACES = r"\{[^{}]*\}"
_RAISED_FIRST = re.compile(rf"(\^(?:[0-9O]|{_BRACES}))(_(?:{_BRACES}|[^\W_](?!\w)))")
_RELATION = re.compile(
    r"(?P<open>\{|\\begin\{cases\})|(?P<close>\}|\\end\{cases\})"
    r"|(?P<relation>(?<![<>!=]):?=(?!=)|->|[→≈∼]|\\(?:simeq|sim|approx|equiv|to|rightarrow)(?![a-zA-Z]))"
)
_ARROW = r"(?:\\to|\\rightarrow|->|→)"
_LIMIT = re.compile(rf"\(\s*t\s*{_ARROW}\s*(\\infty|∞|oo|0)\s*\)")
_DECORATION = re.compile(
    r"\\lim_\{[^{}]*\}|[_^]\{(?:[^{}]|\{[^{}]*\})*\}|\\begin\{array\}\{\w*\}"
    r"|\\(?:langle|rangle|lr|rl|hat|tilde|dot|bar|vec|math[a-z]+|boldsymbol|operatorname|Var|Cov)\b"
    r"|\b(?:Var|Cov)\b|[{}<>⟨⟩&]|\\\\"
)
_QUANTITY = re.compile(r"\s*\\?[^\W\d]\w*\s*(?:\([\w\s,;\\]*\))?\s*")


def is_latex(text: str) -> bool:
    return any(mark in text for mark in "\\{$")


def without_layout(text: str) -> str:
    if is_latex(text):
        text = _LAYOUT.sub(lambda m: (m["rows"] or "").ljust(len(m[0])), text)
    text = _RAISED_FIRST.sub(r"\2\1", text)  # D^2_A is D_A^2.
    return text.replace("\ufeff", " ").replace("\u200b", " ")


def sides(original: str) -> tuple[str, str, str | None]:
    """The left-hand side, the text with only the right one left, and the t that a limit names."""
    text, limit = without_layout(original), None
    if found := _LIMIT.search(text):
        text = text[: found.start()].ljust(found.end()) + text[found.end() :]
        limit = "0" if found[1] == "0" else "∞"
    depth = 0
    for mark in _RELATION.finditer(text):
        depth += bool(mark["open"]) - bool(mark["close"])
        if mark["relation"] and depth == 0:
            left = text[: mark.start()]
            if not _QUANTITY.fullmatch(_DECORATION.sub(" ", left).strip()):
                # Dropping the 2 of "2c(t) = ..." would change the claim.
                raise stopped(original, mark.start(), "the left-hand side must be just a name")
            return left.strip(), " " * mark.end() + text[mark.end() :], limit
    return "", text, limit
