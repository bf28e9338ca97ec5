"""How kernels are compiled, and where their machine code is kept."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels allocate nothing, so they can do without reference counts, for which threads would queue.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def fingerprint(folder: Path) -> str:
    """A digest of the source in `folder`, the same on every system."""
    sources = sorted(path.read_text("utf-8") for path in folder.rglob("*.py"))
    return sha256("".join(sources).encode()).hexdigest()[:16]


_KERNELS = fingerprint(Path(__file__).parent)


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, and copy its code into each caller."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(function, **options))


def routine(function: Function) -> Function:
    """Compile a long function that only kernels call. To copy its code would slow the compiler."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(function, **options))


def kernel(function: Function) -> Function:
    """Compile a function that Python or a kernel calls. It releases the GIL, and is cached.

    The cache lies beside the source or, where that is read-only, in the user's cache folder.
    """
    # Numba watches only a function's own file, not those of the functions that it calls.
    function.__qualname__ += f"_{_KERNELS}"
    compiled: Any = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError, OSError):  # No folder can be written, so each process compiles.
        compiled._cache = _ExpendableCache(function)
    return cast(Function, compiled)


class _ExpendableCache(FunctionCache):
    """Numba's cache, except that a damaged file or a full disk only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own cache first loads the compiler and its allocator. Kernels call on neither.
        try:
            entry = self._cache_file.load(self._index_key(sig, target_context.codegen()))
            # LLVM would crash on damaged machine code, or run it.
            if entry and sha256(entry[1]).digest() == entry[0]:
                return self._impl.rebuild(target_context, pickle.loads(entry[1]))
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            self._impl.locator.ensure_cache_path()
            code = dumps(self._impl.reduce(data))
            self._cache_file.save(self._index_key(sig, data.codegen), (sha256(code).digest(), code))
