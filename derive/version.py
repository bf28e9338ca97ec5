"""The version of the installed package."""

from functools import cache


@cache
def installed_version() -> str:
    """The version that records and reports name."""
    from importlib.metadata import version

    return version("boundary-drift")
