"""JAX as the simulator needs it: on the processor, with compiled programs kept on disk.

JAX's threads and its cache are settings of the whole process, which may be a user's. So alm has a device and
a cache of its own, and configures nothing.
"""

import hashlib
import math
import os
import platform
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental.serialize_executable import deserialize_and_load, serialize
from jaxlib.xla_client import make_cpu_client

from alm import cores
from alm.cache import cache_folder
from alm.errors import AlmError
from alm.files import digest, writing

__all__ = ["for_programs", "jax", "jit", "jnp", "once"]

_THREADS = "PJRT_NPROC"
# One thread fixes the order of every sum, so results do not depend on the number of cores.
_OPTIONS = {
    "xla_cpu_multi_thread_eigen": False,
    "xla_cpu_parallel_codegen_split_count": 1,
    "xla_cpu_prefer_vector_width": 512,  # where the processor has it
    "xla_disable_hlo_passes": "cse_barrier_expander",  # which would undo `once`
}
_ALIGNMENT = 64  # bytes
_COMPILING = threading.Lock()


def once(values: Any) -> Any:
    """The same arrays, stored. Otherwise the compiler repeats a long chain in each place that uses it."""
    return jax.lax.optimization_barrier(values)


def for_programs(values: Any, kind: type) -> Any:
    """A copy of that type, laid out so that a program reads it in place at every call."""
    shape = np.shape(values)
    size = math.prod(shape) * np.dtype(kind).itemsize
    room = np.empty(size + _ALIGNMENT, np.uint8)
    first = -room.ctypes.data % _ALIGNMENT
    array: Any = room[first : first + size].view(kind).reshape(shape)
    array[...] = values
    return array


@cache
def _device(lane: int) -> Any:
    """alm's own, on one thread: the simulator's steps are too small to gain from handing work over.

    Work that runs side by side has one for each lane.
    """
    before = os.environ.get(_THREADS)
    os.environ[_THREADS] = "1"  # read only while the client is made
    try:
        client: Any = make_cpu_client(asynchronous=False, num_devices=1)
        return client.devices()[0]
    finally:
        del os.environ[_THREADS]
        os.environ.update({} if before is None else {_THREADS: before})


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Every leaf of its arguments must be an array: of numpy, or from such a program in the same lane."""
    # With its unused arguments kept, a program's text says all that there is to it.
    traced = jax.jit(function, keep_unused=True, compiler_options=_OPTIONS)
    compiled, loaded = dict[Any, Any](), dict[Any, Any]()

    def call(*arguments: Any) -> Any:
        leaves, tree = jax.tree.flatten(arguments)
        key, lane = (tree, *((leaf.shape, leaf.dtype) for leaf in leaves)), cores.lane.get()
        if (key, lane) not in loaded:
            with _COMPILING:
                device = _device(lane)
                if key not in compiled:
                    lowered = traced.lower(*jax.device_put(arguments, device))
                    compiled[key] = _machine_code(lowered), lowered.in_tree, lowered.out_tree
                code, given, returned = compiled[key]
                loaded[key, lane] = deserialize_and_load(code, given, returned, device.client, [device])
        return loaded[key, lane](*arguments)

    return call


def _machine_code(lowered: Any) -> bytes:
    """A stored program starts with its own checksum. One that is damaged is compiled and stored again."""
    folder = _folder()
    if folder is None:
        return serialize(lowered.compile())[0]
    path = Path(folder, digest([lowered.as_text(), _OPTIONS]))
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == hashlib.sha256(stored[32:]).digest():
            return stored[32:]
    content: bytes = serialize(lowered.compile())[0]
    with suppress(AlmError), writing(path) as temporary:  # a full disk costs only the time to compile again
        temporary.write_bytes(hashlib.sha256(content).digest() + content)
    return content


@cache
def _folder() -> str | None:
    return cache_folder(f"programs-{digest([jax.__version__, jax.lib.__version__, _processor()])[:12]}")


def _processor() -> str:
    """What the machine code may use, since a cluster's nodes share one cache."""
    described = Path("/proc/cpuinfo")
    lines = described.read_text(encoding="utf-8").splitlines() if described.exists() else []
    return next((line for line in lines if line.startswith(("flags", "Features"))), platform.processor())
