"""Pointing at the place in a formula where reading stopped."""

from derive.errors import InputError


def stopped(text: str, position: int, cause: str) -> InputError:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    place = f"line {line}, column {column}" if "\n" in text.strip() else f"column {column}"
    start = max(position - column + 1, position - 30)
    excerpt = text[start : position + 30].split("\n")[0].strip()
    excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
    stop = "" if cause.endswith((".", "?")) else "."
    return InputError(f'at {place} of "{excerpt}": {cause}{stop}')
