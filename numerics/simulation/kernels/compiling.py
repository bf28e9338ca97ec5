"""How kernels are compiled, and where their machine code is kept."""

import os
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba

_HERE = Path(__file__).parent
FINGERPRINT = sha256(
    b"".join(path.read_text("utf-8").encode() for path in sorted(_HERE.glob("*.py")))
).hexdigest()[:16]

# Kernels allocate nothing, so they can do without reference counts, for which threads would queue.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    # Numba watches only a function's own file, not those of the functions that it calls.
    config: Any = numba.config
    chosen = config.CACHE_DIR
    config.CACHE_DIR = os.path.join(chosen or _HERE / "__pycache__", FINGERPRINT)
    try:
        with suppress(RuntimeError):  # No folder can be written, so each process compiles.
            compiled.enable_caching()
    finally:
        config.CACHE_DIR = chosen
    return compiled
