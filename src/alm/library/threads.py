"""One thread for linear algebra, as a job of the pipeline has. The cores go to independent fits instead.

More threads add in another order, and training magnifies a change in the last digit.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module

from threadpoolctl import ThreadpoolController

from alm import cores


@contextmanager
def one_thread() -> Iterator[None]:
    """The user's own number of threads returns afterwards."""
    with _libraries().limit(limits=1), cores.using():
        yield


@cache
def _libraries() -> ThreadpoolController:
    import_module("scipy.linalg")  # it brings its own, and only those that are loaded are found
    return ThreadpoolController()
