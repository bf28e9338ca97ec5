"""Why the finite elements give no numbers."""

from derive.errors import InputError


class NotConverged(ArithmeticError):
    """The problem is well posed, but the solver found no value that can be trusted."""


class NoSteadyState(InputError):
    """The density keeps spreading or moving in a direction that matters."""
