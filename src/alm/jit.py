"""Compile kernels with numba, and keep the machine code in the user's cache folder.

numba's own cache sits beside the source, which may be read-only, and it misses edits to imported files.
Here each state of a kernel module's code, and each kind of processor, has a folder of its own. Writers
take turns, since two that add to one kernel's index at once can mix up its entries.
"""

import fcntl
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from numba.core.registry import cpu_target

from alm.cache import cache_folder
from alm.files import digest
from alm.source import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

# All of fast maths but the flags that assume no NaN or infinity.
_FAST_MATHS = {"contract", "reassoc", "arcp", "nsz", "afn"}


@cache
def _cache_folder(module: str) -> str | None:
    processor = llvmlite.binding.get_host_cpu_features().flatten()
    name = digest([source_hash(module), numba.__version__, processor])[:16]
    return cache_folder(name)


def _compiled(function: Function, **options: Any) -> Function:
    return cast(
        Function,
        cast(Any, numba).njit(fastmath=_FAST_MATHS, error_model="numpy", no_cfunc_wrapper=True, **options)(
            function
        ),
    )


def kernel(function: Function, **options: Any) -> Function:
    """A compiled loop. Call it with one set of argument types, since each set compiles anew."""
    folder = _cache_folder(function.__module__)
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, folder or ""
    try:
        compiled: Any = _compiled(function, cache=bool(folder), **options)
    finally:
        config.CACHE_DIR = before
    if folder and not config.DISABLE_JIT:
        compiled._cache.load_overload = partial(
            _load_if_whole, compiled._cache, compiled._cache.load_overload
        )
        compiled._cache.save_overload = partial(_save_in_turn, compiled._cache.save_overload, folder)
    return cast(Function, compiled)


def _load_if_whole(stored: Any, load: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return load(*arguments)
    except Exception:  # unpickling a damaged file can raise anything
        with suppress(OSError):
            stored.flush()
        return None


def _save_in_turn(save: Callable[..., None], folder: str, *arguments: Any) -> None:
    # A full disk, one without locks, or a damaged index costs only the time to compile again.
    with suppress(Exception), Path(folder, "lock").open("w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        save(*arguments)


def get_ready() -> None:
    """Do now what numba does before it loads its first kernel, which takes half a second."""
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so needs no reference count for each slice of an array."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A helper of kernels that allocates nothing. It is merged into their loops, so these still vectorise."""
    return _compiled(function, forceinline=True, _nrt=False)
