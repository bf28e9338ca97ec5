r"""An author's \newcommand, \def and their like: reading their definitions and their arguments."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from derive.errors import InputError
from derive.reading import limits
from derive.reading.manuscript.files import Place, Token

FROZEN = -1  # The depth of a token that means what it did before any definition.

Tokens = list[Token]


class Malformed(Exception):
    """A definition or a call lacks a part. TeX would stop here; we pass over it."""


class Input:
    """The tokens that are still to be read, with a limit on how many may be put back."""

    def __init__(self) -> None:
        self.stack: Tokens = []
        self.taken: Tokens = []  # Since the last command, so that a malformed call can be undone.
        self.work = 0

    def push(self, tokens: Sequence[Token]) -> None:
        self.work += len(tokens) + 1
        if self.work > limits.EXPANSION:
            raise InputError(f"its macros expand beyond the limit of {limits.EXPANSION} tokens.")
        self.stack += reversed(tokens)

    def take(self) -> Token:
        if not self.stack:
            raise Malformed
        self.taken.append(self.stack.pop())
        return self.taken[-1]

    def skip(self, text: str) -> bool:
        """Take the next token but spaces, if it is this one."""
        upcoming = (n for n, x in enumerate(reversed(self.stack), 1) if not x.text.isspace())
        if not (n := next(upcoming, 0)) or self.stack[-n].text != text:
            return False
        for _ in range(n):
            self.take()
        return True

    def argument(self) -> Tokens:
        """What stands in braces, or else one letter or command."""
        while (token := self.take()).text.isspace():
            pass
        if token.text == "{":
            return self.until("}")
        if token.text == "}":
            raise Malformed
        if token.text.isalnum() and len(token.text) > 1:
            self.taken[-1] = token._replace(text=token.text[0])
            self.stack.append(token._replace(text=token.text[1:]))
        return [self.taken[-1]]

    def optional(self) -> Tokens | None:
        return self.until("]") if self.skip("[") else None

    def until(self, end: str) -> Tokens:
        """All up to a token that stands outside any braces, which is dropped."""
        found: Tokens = []
        depth = 0
        while (token := self.take()).text != end or depth:
            depth += (token.text == "{") - (token.text == "}")
            if depth < 0 or len(found) > limits.ARGUMENT_TOKENS:
                raise Malformed
            found.append(token)
        return found


@dataclass(frozen=True)
class Macro:
    r"""`ends` has an entry for each parameter: the token that ends it, as \def allows, or None."""

    body: Sequence[Token]
    ends: Sequence[str | None] = ()
    default: Tokens | None = None
    opening: Sequence[str] = ()

    def expand(self, call: Token, source: Input) -> Tokens:
        """Read the arguments of a call, and return the body with them in it."""
        if not all(source.skip(text) for text in self.opening):
            raise Malformed
        arguments = []
        for n, end in enumerate(self.ends):
            if n == 0 and self.default is not None:
                given = source.optional()
                arguments.append(_at(call, self.default) if given is None else given)
            else:
                arguments.append(source.until(end) if end else source.argument())
        found: Tokens = []
        for token in _at(call, self.body):
            if re.fullmatch("#[1-9]", token.text) and int(token.text[1]) <= len(arguments):
                found += arguments[int(token.text[1]) - 1]
            elif token.text.isdigit() and found and found[-1].text == "##":
                found[-1:] = [token._replace(text=f"#{token.text[0]}")]
            else:
                found.append(token)
            if len(found) > limits.EXPANSION:
                break
        return found


def builtin(body: str, count: int = 0) -> Macro:
    """A macro whose body has only commands that are not to be expanded again."""
    texts = re.findall(r"\\[a-zA-Z]+|#\d|.", body)
    return Macro([Token(text, Place("", 0), FROZEN) for text in texts], [None] * count)


def read_definition(command: str, source: Input) -> dict[str, Macro]:
    r"""The macros that one of the DEFINITIONS defines. An environment's are \begin{x}, \end{x}."""
    if command in _DEFS:
        return _read_def(source)
    source.skip("*")
    name = text_of(source.argument()).strip()
    if command == r"\DeclareMathOperator":
        operator, opening, closing = builtin(r"\operatorname{}").body
        return {name: Macro([operator, opening, *source.argument(), closing])}
    if command == r"\DeclarePairedDelimiter":
        opening, parameter, closing = builtin("{#1}").body
        left, right = source.argument(), source.argument()
        return {name: Macro([*left, opening, parameter, closing, *right], [None])}
    count = text_of(source.optional() or []).strip() or "0"
    if not re.fullmatch("[0-9]", count):
        raise Malformed
    default = source.optional()
    macro = Macro(source.argument(), [None] * int(count), default)
    if command.endswith("environment"):
        return {rf"\begin{{{name}}}": macro, rf"\end{{{name}}}": Macro(source.argument())}
    return {name: macro}


def text_of(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in tokens)


def _read_def(source: Input) -> dict[str, Macro]:
    name = text_of(source.argument())
    opening: list[str] = []
    ends: list[str | None] = []
    for token in source.until("{"):
        if token.text.startswith("#"):
            ends.append(None)
        elif token.text.isspace():
            continue
        elif not ends:
            opening.append(token.text)
        elif ends[-1] is None:
            ends[-1] = token.text
        else:
            raise Malformed
    return {name: Macro(source.until("}"), ends, None, opening)}


def _at(call: Token, body: Iterable[Token]) -> Tokens:
    """Tokens of a definition, at the place where it is called."""
    return [
        Token(x.text, call.place, FROZEN if x.depth == FROZEN else call.depth + 1) for x in body
    ]


_DEFS = (r"\def", r"\gdef", r"\edef", r"\xdef")
DEFINITIONS = (
    *_DEFS,
    *(rf"\{verb}{noun}" for verb in ("new", "renew") for noun in ("command", "environment")),
    r"\providecommand",
    r"\DeclareRobustCommand",
    r"\DeclareMathOperator",
    r"\DeclarePairedDelimiter",
)
