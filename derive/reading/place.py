"""Pointing at the place in a formula where reading stopped."""

from derive.errors import InputError


def error_at(text: str, position: int, cause: str) -> InputError:
    """An error that quotes the text round a position."""
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    place = f"line {line}, column {column}" if "\n" in text.strip() else f"column {column}"
    start = max(position - column + 1, position - 30)
    excerpt = text[start : position + 30].split("\n")[0].strip()
    excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
    stop = "" if cause.endswith((".", "?")) else "."
    return InputError(f'at {place} of "{excerpt}": {cause}{stop}')


def decimal_comma(written: str) -> str:
    """What to say about 0,5, and about 1,000, which may be a thousand."""
    whole, fraction = written.replace("{,}", ",").split(",")
    whole = whole.replace(".", "")
    thousands = len(fraction) == 3 and whole.lstrip("-") != "0"
    other = f", or {whole}{fraction} if it groups thousands" if thousands else ""
    return f"{written} has a decimal comma. Write {whole}.{fraction}{other}."
