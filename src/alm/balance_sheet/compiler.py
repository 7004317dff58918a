"""JAX as the simulator needs it: on the processor, on one thread, with compiled programs kept on disk.

One thread fixes the order of every sum, so results do not depend on the number of cores.
"""

import os
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

__all__ = ["jax", "jit", "jnp"]

# JAX reads these when it first computes, not when it is imported.
os.environ["PJRT_NPROC"] = "1"
jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_cpu_enable_async_dispatch", False)

_OPTIONS = {"xla_cpu_multi_thread_eigen": False, "xla_cpu_parallel_codegen_split_count": 1}


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    return jax.jit(function, compiler_options=_OPTIONS)
