"""Arrays in a file, one after another, with floats compressed and no value changed.

The last digits of random numbers do not compress. Their signs and exponents do, once like bytes lie together.
"""

from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa


def save(file: BinaryIO, array: Any) -> None:
    """Floats go as two arrays: their width and shape, and then their bytes. Text goes as it is."""
    if array.dtype.kind != "f" or not array.size:
        np.save(file, array)
        return
    planes = np.ascontiguousarray(array).view(np.uint8).reshape(-1, array.itemsize).T
    np.save(file, np.array([array.itemsize, *array.shape]))
    np.save(file, np.frombuffer(pa.compress(planes.ravel(), "zstd"), np.uint8))


def load(file: BinaryIO) -> Any:
    if (head := np.load(file)).dtype.kind != "i":
        return head
    width, *shape = head.tolist()
    array = np.empty(shape, f"f{width}")
    planes = np.frombuffer(pa.decompress(np.load(file), array.nbytes, "zstd"), np.uint8).reshape(width, -1)
    for column, plane in zip(array.view(np.uint8).reshape(-1, width).T, planes, strict=True):
        column[:] = plane  # far quicker than one transposed copy
    return array
