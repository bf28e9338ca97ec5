"""Formulas that the grammar would take one way, and a reader might take another."""

from collections.abc import Iterator
from itertools import pairwise

from lark import Token, Tree

from derive.reading.dialect import Dialect

Node = Tree | Token
_ARGUMENT = "the function's argument is ambiguous. Put it in brackets"


def ambiguities(tree: Tree, dialect: Dialect) -> Iterator[tuple[Node, str]]:
    """Each place among a node's children that has two readings, and what to write instead."""
    if tree.data == "power":
        base, sign, exponent = tree.children
        if _lacks_brackets(base):
            yield sign, _ARGUMENT
        if base.data == "name" and _is_zero(exponent):
            yield sign, "^0 is ambiguous: as a power it gives 1. For a name, use _0"
        inner = _strip_signs(exponent)
        if inner.data == "power" and ".^" in (sign, inner.children[1]):
            yield sign, "a.^b.^c is ambiguous. Write (a.^b).^c or a.^(b.^c)"
    if tree.data == "term":
        yield from _in_product(tree.children, dialect)


def first_token(node: Node) -> Token:
    while isinstance(node, Tree):
        node = node.children[0]
    return node


def _last_token(node: Node) -> Token:
    while isinstance(node, Tree):
        node = node.children[-1]
    return node


def _in_product(parts: list[Node], dialect: Dialect) -> Iterator[tuple[Node, str]]:
    for left, sign, right in zip(parts, parts[1:], parts[2:], strict=False):
        if not (_is_slash(sign) and isinstance(left, Tree) and isinstance(right, Tree)):
            continue
        if _is_call(left) and _lacks_brackets(left) and not _is_call(right):
            yield sign, _ARGUMENT
    for before, (left, right) in zip([None, *parts], pairwise(parts), strict=False):
        if isinstance(left, Token) or isinstance(right, Token):
            continue
        # Mathematica itself writes 1/2 x for x/2.
        if (
            _is_slash(before)
            and dialect is not Dialect.MATHEMATICA
            and right.data != "differential"
        ):
            yield right, "a/bc is ambiguous. Write a/(b*c) or (a/b)*c"
        if _last_token(left).type == first_token(right).type == "NUMBER":
            yield right, "two numbers stand side by side. Join them, or write *"
        if _lacks_brackets(left) and right.data not in ("call", "differential"):
            yield right, _ARGUMENT
        is_numeric = right.data == "fraction" and all(map(_is_whole, right.children[1:]))
        if is_numeric and _is_whole(_strip_signs(left)):
            yield right, r"a whole number before a fraction is ambiguous. Write + or \cdot"


def _is_slash(node: Node | None) -> bool:
    return isinstance(node, Token) and node.type == "SLASH"


def _strip_signs(node: Tree) -> Tree:
    while node.data == "with_sign":
        node = node.children[-1]
    return node


def _strip_brackets(node: Tree) -> Tree:
    while node.data == "group":
        node = node.children[1]
    return node


def _is_call(node: Tree) -> bool:
    return bool(_strip_signs(node).data == "call")


def _is_whole(node: Tree) -> bool:
    return (
        first_token(node) != "("
        and _strip_brackets(node).data == "number"
        and (first_token(_strip_brackets(node)).isdigit())
    )


def _is_zero(exponent: Tree) -> bool:
    """x^0 and x^{(0)} are a starting value in a manuscript."""
    inner = _strip_brackets(exponent)
    return inner.data == "number" and first_token(inner) == "0"


def _lacks_brackets(node: Tree) -> bool:
    node = _strip_signs(node)
    is_plain_root = node.data == "root" and node.children[0] == "√"
    return (node.data == "call" or is_plain_root) and node.children[-1].data != "group"
