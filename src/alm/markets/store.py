"""Scenario files: Parquet with a row per scenario and date, written and read in chunks.

In memory a column is an array of shape (dates, paths); row 0 is the start, where returns are zero.
Format 1 has a row for every month. Format 2 has one every `step` months, and is written only where that is
more than one.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from alm.arrays import Floats, Ints
from alm.errors import InputError, suggest
from alm.files import MemoryFile, writing

FORMAT_VERSION = 2
KEYS = ("scenario", "month")
_METADATA_KEY = b"alm"


def write_scenarios(
    path: Path,
    blocks: Iterable[Mapping[str, Floats]],
    *,
    settings: Mapping[str, Any],
    units: Mapping[str, str],
    step: int = 1,
    numbers: Ints | None = None,
) -> None:
    """Write each block as a row group. `units` names and describes the columns.

    Scenarios are counted from 0, unless `numbers` are given.
    """
    about = {"format_version": 1, "settings": settings, "units": units}
    if step > 1:
        about |= {"format_version": 2, "step": step}
    fields = [pa.field(key, pa.int32(), nullable=False) for key in KEYS]
    fields += [pa.field(name, pa.float32(), nullable=False) for name in units]
    schema = pa.schema(fields, metadata={_METADATA_KEY: json.dumps(about, sort_keys=True)})
    with writing(path) as temporary, ExitStack() as stack:
        # The two counters shrink to almost nothing as differences, and the rest by a fifth with like bytes
        # together. In memory that is not worth the time.
        packed = {} if isinstance(path, MemoryFile) else units
        writer = pq.ParquetWriter(
            stack.enter_context(temporary.open("wb")),
            schema,
            compression=dict.fromkeys(units, "none") | dict.fromkeys([*KEYS, *packed], "zstd"),
            use_dictionary=False,
            column_encoding=dict.fromkeys(KEYS, "DELTA_BINARY_PACKED")
            | dict.fromkeys(packed, "BYTE_STREAM_SPLIT"),
            write_statistics=list(KEYS),
            write_page_checksum=True,
        )
        stack.enter_context(writer)
        first = 0
        for block in blocks:
            dates, paths = block[next(iter(units))].shape
            own = np.arange(first, first + paths) if numbers is None else numbers[first : first + paths]
            columns = [
                np.repeat(own.astype(np.int32), dates),
                np.tile(np.arange(dates, dtype=np.int32) * np.int32(step), paths),
                *(np.ascontiguousarray(block[name].T, dtype=np.float32).ravel() for name in units),
            ]
            table = pa.Table.from_arrays([_to_arrow(column) for column in columns], schema=schema)
            writer.write_table(table, row_group_size=dates * paths)
            first += paths


def arrow_source(path: Path) -> Any:
    return pa.BufferReader(path.content) if isinstance(path, MemoryFile) else path


def _to_arrow(values: Any) -> Any:
    # pa.array and to_numpy import pandas, which costs more than reading a whole file.
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])


class ScenarioFile:
    """A file that `write_scenarios` made."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._file = pq.ParquetFile(arrow_source(path), page_checksum_verification=True, pre_buffer=False)
            about = json.loads(self._file.schema_arrow.metadata[_METADATA_KEY])
        except (OSError, pa.ArrowException, KeyError, TypeError) as error:
            raise self._damaged() from error
        if about["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} has format version {about['format_version']}. Upgrade alm to read it.")
        self.settings: dict[str, Any] = about["settings"]
        self.units: dict[str, str] = about["units"]
        self.months: int = self._file.metadata.row_group(0).column(1).statistics.max
        self.step: int = about.get("step", 1)
        self.dates = self.months // self.step + 1
        self.paths: int = self._file.metadata.num_rows // self.dates

    def numbers(self) -> Ints:
        """Each scenario's, in order."""
        groups = (self._read(group, KEYS[:1]) for group in range(self._file.metadata.num_row_groups))
        return np.concatenate([group[KEYS[0]][:: self.dates].copy() for group in groups])

    def chunks(self, columns: Sequence[str], paths: int = 10_000) -> Iterator[dict[str, Floats]]:
        """The columns for about `paths` scenarios at a time, in order, as float32."""
        for name in columns:
            if name not in self.units:
                raise InputError(f"{self.path} has no column '{name}'. {suggest(name, self.units)}")
        metadata, dates = self._file.metadata, self.dates
        sizes = [metadata.row_group(group).num_rows // dates for group in range(metadata.num_row_groups)]
        per_chunk = max(paths // sizes[0], 1)
        for start in range(0, len(sizes), per_chunk):
            own = sizes[start : start + per_chunk]
            chunk: dict[str, Floats] = {name: np.empty((dates, sum(own)), np.float32) for name in columns}
            for group, (size, end) in enumerate(zip(own, np.cumsum(own), strict=True), start):
                for name, values in self._read(group, columns).items():
                    chunk[name][:, end - size : end] = values.reshape(size, dates).T
            yield chunk

    def _read(self, group: int, columns: Sequence[str]) -> dict[str, Any]:
        try:
            table = self._file.read_row_group(group, columns=list(columns), use_threads=False)
        except (OSError, pa.ArrowException) as error:
            raise self._damaged() from error
        return {
            name: np.concatenate([np.from_dlpack(part) for part in table[name].chunks]) for name in columns
        }

    def _damaged(self) -> InputError:
        return InputError(f"{self.path} is not a whole alm scenario file. Delete it and run again.")
