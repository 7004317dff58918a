"""Independent pieces of work on several cores. Each is done whole by one thread, so no result changes."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Piece = TypeVar("Piece")
Done = TypeVar("Done")

_MOST = 4  # Python's own part of the work runs on one at a time, so more gain nothing
_CORES = ContextVar("cores", default=1)
lane = ContextVar("lane", default=0)
"""Tells apart the threads that work side by side, from 0."""


@contextmanager
def using(cores: int | None = None) -> Iterator[None]:
    """By default as many as OMP_NUM_THREADS says, or else those that the process may run on."""
    token = _CORES.set(min(cores or _allowed() or 1, _MOST))
    try:
        yield
    finally:
        _CORES.reset(token)


def _allowed() -> int | None:
    if (wanted := os.environ.get("OMP_NUM_THREADS", "")).isdecimal():
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def side_by_side(work: Callable[[Piece], Done], pieces: Iterable[Piece]) -> list[Done]:
    """In the order of `pieces`. Outside `using`, and within another piece, they are done in turn."""
    pieces = list(pieces)
    if (threads := min(_CORES.get(), len(pieces))) < 2:
        return [*map(work, pieces)]
    lanes = iter(range(threads))

    def begin() -> None:
        _CORES.set(1)
        lane.set(next(lanes))

    with ThreadPoolExecutor(threads, initializer=begin) as pool:
        return [*pool.map(work, pieces)]
