"""The program `boundary-drift`."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from io import TextIOWrapper
from typing import Annotated

from typer import Exit, Option, Typer

# Only the command that is asked for gets imported, so `show` never waits for NumPy.
COMMANDS = {
    "reproduce": "numerics.commands.reproduce",
    "list": "derive.commands.list",
    "show": "derive.commands.show",
    "latex": "derive.commands.latex",
    "eval": "numerics.commands.eval",
    "verify": "numerics.commands.verify",
    "check": "numerics.commands.check",
    "invert": "numerics.commands.invert",
    "simulate": "numerics.commands.simulate",
    "solve": "numerics.commands.solve",
    "examples": "derive.commands.examples",
}
# Libraries read these from the environment as they load. A user's own setting goes first.
LIBRARY_SETTINGS = {
    "OPENBLAS_THREAD_TIMEOUT": "16",  # Or its idle threads spin for 0.1 s after each job.
    "SYMPY_CACHE_SIZE": "10000",  # The checks of one problem outgrow the default of 1,000.
}


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Searching the objects of SymPy and Numba for garbage takes a fifth of a short run."""
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        # This makes all objects old, or the next collection would search every one at once.
        gc.freeze()
        gc.unfreeze()
        gc.set_threshold(*thresholds)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Each warning as one line, without the source that raised it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("default", category=UserWarning)
        warnings.showwarning = lambda text, *_, **__: print(f"warning: {text}", file=sys.stderr)
        yield


@_rare_collections()
@_plain_warnings()
def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    for variable, value in LIBRARY_SETTINGS.items():
        os.environ.setdefault(variable, value)
    from derive.errors import InputError  # Only now, as it loads SymPy.

    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every terminal has α or √.
    sys.set_int_max_str_digits(0)  # Exact results can be long. The reader limits what comes in.
    program = Typer(
        context_settings={"help_option_names": ["-h", "--help"]},
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    program.callback()(_about)
    for name in [name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS:
        module = import_module(COMMANDS[name])
        program.command(name, context_settings=getattr(module, "CONTEXT", None))(module.command)
    if arguments[1:2] == ["-h"]:  # Later on it may be a formula, for a command that takes one.
        arguments = [arguments[0], "--help"]
    try:
        program(arguments, prog_name="boundary-drift")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def _print_version(is_asked: bool) -> None:
    from derive.version import installed_version

    if is_asked:
        print(f"boundary-drift {installed_version()}")
        raise Exit


def _about(
    version: Annotated[
        bool, Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Derive, verify and simulate anisotropic diffusion against reflecting walls."""
