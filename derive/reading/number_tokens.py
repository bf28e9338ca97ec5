"""Numbers as tokens, unless what follows them makes them ambiguous."""

import re

from derive.errors import InputError
from derive.reading.dialect import Dialect
from derive.reading.place import decimal_comma
from derive.reading.stream import TokenStream
from derive.reading.words import LETTER

_FORTRAN_EXPONENT = re.compile(r"\.?([dD])([-+−]?[0-9]+)")
_IMAGINARY = re.compile(r"[ij](?!\w)")
_DECIMAL_COMMA = re.compile(r"(?:,|\{,\})[0-9]+")
_LETTER_AS_TIMES = re.compile(r"\s*[xX]\s*10\s*(?:\^|\*\*|[⁻⁰¹²³⁴-⁹])")


def emit_number(stream: TokenStream, found: re.Match[str]) -> None:
    if stream.owed[-1]:
        return stream.emit("NUMBER", found[0][0], stream.at + 1)
    digits, after = found[0], found.end()
    if (comma := _DECIMAL_COMMA.match(stream.text, after)) and not stream.in_list():
        raise InputError(decimal_comma(digits + comma[0]))
    if _LETTER_AS_TIMES.match(stream.text, after):
        raise InputError(f"the x is ambiguous. Write {digits}*10^..., or {digits}*x*10^...")
    if (fortran := _FORTRAN_EXPONENT.match(stream.text, after)) and not stream.latex:
        letter, power = fortran.groups()
        if (name := letter + (power if power.isdigit() else "")) not in stream.names:
            product = f"{digits}*{name}" + ("" if power.isdigit() else f" {power[0]} {power[1:]}")
            raise InputError(
                f"{digits}{fortran[0]} is ambiguous. Write {digits}e{power}, or {product}"
            )
    unit = _IMAGINARY.match(stream.text, after)
    if unit and not stream.latex and (i := unit[0]) not in stream.names:
        raise InputError(f"{digits}{i} is ambiguous. Write {digits}*sqrt(-1), or {digits}*{i}")
    if stream.is_after("POWER") or stream.is_after("POWER", "MINUS"):
        unbraced = stream.is_after("POWER") and len(digits) > 1
        runs_on = stream.dialect is Dialect.PLAIN and re.match(
            LETTER, stream.text[after : after + 1]
        )
        if unbraced if stream.latex else runs_on:
            raise InputError("it is ambiguous where this exponent ends. Put it in brackets")
    # Python's "2." is a number, and a full stop after it changes nothing.
    dot = digits.isdigit() and re.match(r"\.(?![.\w*/^])", stream.text[after : after + 2])
    return stream.emit("NUMBER", digits.replace("−", "-"), after + bool(dot))
