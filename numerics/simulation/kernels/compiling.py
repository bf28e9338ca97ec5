"""How kernels are compiled, and where their machine code is kept."""

from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba

# Kernels allocate nothing, so they can do without reference counts, for which threads would queue.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def fingerprint(folder: Path) -> str:
    """A digest of the source in `folder`, the same on every system."""
    sources = sorted(path.read_text("utf-8") for path in folder.rglob("*.py"))
    return sha256("".join(sources).encode()).hexdigest()[:16]


_KERNELS = fingerprint(Path(__file__).parent)


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return numba.njit(function, **options)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk.

    The cache lies beside the source or, where that is read-only, in the user's cache folder.
    """
    # Numba watches only a function's own file, not those of the functions that it calls.
    function.__qualname__ += f"_{_KERNELS}"
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # No folder can be written, so each process compiles.
        compiled.enable_caching()
    return compiled
