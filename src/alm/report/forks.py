"""Drawing in several processes. Forks inherit the pieces, so only what is drawn is pickled."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

_inherited: Sequence[Callable[[], Any]] = ()


def in_forks(pieces: Sequence[Callable[[], Any]], most: int) -> list[Any]:
    """What each gives, in order."""
    # Only Linux says which cores are ours, and only there is a fork safe.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    if (processes := min(cores, most, len(pieces))) <= 1:
        return [piece() for piece in pieces]
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _begin, (pieces,)) as pool:
        return [*pool.map(_do, range(len(pieces)))]


def _begin(pieces: Sequence[Callable[[], Any]]) -> None:
    global _inherited
    _inherited = pieces

    def end_with_parent() -> None:  # or the workers of a killed job would wait for work forever
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _do(place: int) -> Any:
    return _inherited[place]()
