"""What bad input raises."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the value and the remedy.

    Examples
    --------
    >>> derive.Problem("x", 1, ["x > 1", "x < 0"])
    Traceback (most recent call last):
    derive.errors.InputError: walls: x > 1, x < 0 leave no room: no point lies inside them all.
    """


class NoSuchResult(InputError, AttributeError):
    """A result that the problem lacks. As results are attributes, `hasattr` says False."""


class UndefinedFormula(InputError):
    """A formula that can be read, but has no value, as one that divides by zero."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `name`, after a space; or nothing."""
    spelled = {option.lower(): option for option in known}
    nearest = get_close_matches(name.lower(), spelled, n=1, cutoff=0.5)
    return f" Did you mean {spelled[nearest[0]]}?" if nearest else ""


def no_such_symbol(name: str, known: Collection[str]) -> InputError:
    return InputError(
        f"there is no symbol {name} here.{suggestion(name, known)} "
        f"The symbols are {', '.join(known) or 'none'}."
    )
