"""The result tables and the manifest: all that the report may read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Results:
    tables: Mapping[str, pd.DataFrame]
    manifest: Mapping[str, Any]

    @property
    def config(self) -> Mapping[str, Any]:
        return self.manifest["config"]

    def has(self, name: str) -> bool:
        return name in self.tables

    def table(self, name: str, **where: Any) -> pd.DataFrame:
        """The rows whose columns equal the given values."""
        frame = self.tables[name]
        kept = np.ones(len(frame), bool)
        for column, value in where.items():
            kept &= np.asarray(frame[column].array == value)
        rows = frame.take(np.flatnonzero(kept))
        rows.index = pd.RangeIndex(len(rows))
        return rows

    def table_if_any(self, name: str, **where: Any) -> pd.DataFrame:
        """The same, or an empty frame if the run has no such table."""
        return self.table(name, **where) if self.has(name) else pd.DataFrame()
