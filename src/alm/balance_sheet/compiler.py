"""JAX as the simulator needs it: on the processor, on one thread, with compiled programs kept on disk.

One thread fixes the order of every sum, so results do not depend on the number of cores.
"""

import os
import platform
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp

from alm.cache import cache_folder
from alm.files import digest

__all__ = ["jax", "jit", "jnp"]

_OPTIONS = {"xla_cpu_multi_thread_eigen": False, "xla_cpu_parallel_codegen_split_count": 1}


def _processor() -> str:
    """What the machine code may use, since a cluster's nodes share one cache."""
    described = Path("/proc/cpuinfo")
    lines = described.read_text(encoding="utf-8").splitlines() if described.exists() else []
    return next((line for line in lines if line.startswith(("flags", "Features"))), platform.processor())


# JAX reads these when it first computes, not when it is imported.
os.environ["PJRT_NPROC"] = "1"
jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_cpu_enable_async_dispatch", False)
jax.config.update(
    "jax_compilation_cache_dir", cache_folder(f"jax-{digest([jax.__version__, _processor()])[:12]}")
)
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
# An entry that is half written, or cannot be, costs only the time to compile again.
warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    return jax.jit(function, compiler_options=_OPTIONS)
