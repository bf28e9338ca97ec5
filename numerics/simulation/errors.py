"""What the simulator raises beside plain bad input."""

from derive.errors import InputError


class CannotSimulate(InputError):
    """A valid problem with a formula that the simulator lacks. Other witnesses may still run."""
