import io

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from alm.balance_sheet import packed
from alm.errors import InputError
from alm.markets.store import ScenarioFile, write_scenarios


@pytest.fixture
def stored(tmp_path):
    values = np.random.default_rng(0).random((2, 13, 25)).astype(np.float32)
    blocks = ({"a": values[0, :, at : at + 10], "b": values[1, :, at : at + 10]} for at in (0, 10, 20))
    write_scenarios(tmp_path / "s.parquet", blocks, settings={"seed": 1}, units={"a": "first", "b": "second"})
    return tmp_path / "s.parquet", values


@pytest.mark.parametrize("paths", [1, 20, 1000])
def test_any_chunking_reads_the_same_values(stored, paths):
    file = ScenarioFile(stored[0])
    assert (file.paths, file.months, file.settings) == (25, 12, {"seed": 1})
    assert np.array_equal(np.hstack([chunk["b"] for chunk in file.chunks(["b"], paths)]), stored[1][1])


def test_pandas_reads_a_row_per_scenario_and_month(stored):
    wide = pd.read_parquet(stored[0]).pivot(index="month", columns="scenario", values="a")
    assert np.array_equal(wide, stored[1][0])


def test_a_truncated_or_altered_file_is_refused(stored):
    whole = stored[0].read_bytes()
    column = pq.ParquetFile(stored[0]).metadata.row_group(0).column(2)
    at = column.data_page_offset + column.total_compressed_size // 2
    for damaged in (whole[:-50], whole[:at] + b"1234" + whole[at + 4 :]):
        stored[0].write_bytes(damaged)
        with pytest.raises(InputError, match="not a whole alm scenario file"):
            list(ScenarioFile(stored[0]).chunks(["a"]))


def test_packed_arrays_come_back_to_the_bit_and_plain_ones_still_open():
    values = np.random.default_rng(0).lognormal(size=(60, 500))
    values[0, :3] = -0.0, np.nan, np.inf
    arrays = [values, values.T, values[:, :1].astype(np.float32), np.zeros(0), np.array(["a", "b"])]
    file = io.BytesIO()
    packed.save(file, values)
    assert file.tell() < 0.95 * values.nbytes
    for array in arrays[1:]:
        packed.save(file, array)
    np.save(file, values)
    file.seek(0)
    for array in [*arrays, values]:
        found = packed.load(file)
        assert (found.dtype, found.shape, found.tobytes()) == (array.dtype, array.shape, array.tobytes())
