import os
import subprocess
import sys

import pytest

SCRIPT = """
import numpy as np
from alm.fund.solver.check import inject
inject(np.zeros((1, 1, 2)), np.zeros(1), np.ones(2), np.ones((4, 1, 2)))
print(sum(inject.stats.cache_hits.values()))
"""


def cache_hits(cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return int(subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment))


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_an_emptied_cache_file_is_compiled_again(tmp_path, pattern):
    assert cache_hits(tmp_path) == 0
    for path in tmp_path.rglob(pattern):
        path.write_bytes(b"")
    assert [cache_hits(tmp_path) for _ in range(2)] == [0, 1]


def test_a_kernel_compiles_once_even_where_the_users_cache_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert [cache_hits(tmp_path / "file/cache") for _ in range(2)] == [0, 1]
    assert list(tmp_path.glob(".snakemake/numba/*/lock"))
