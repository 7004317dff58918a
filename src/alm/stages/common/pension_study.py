"""What the pension stages share: the scheme and its yearly scenarios, stored once, and their stresses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from alm.arrays import Floats
from alm.config.pension import LimitSettings, StressSettings
from alm.files import read_json, write_json, writing
from alm.pension.economy import Curves, Economy
from alm.pension.limits import Limits
from alm.pension.names import CENTRAL
from alm.pension.scheme import Scheme

_ARRAYS = ("returns", "inflation", "long_rate")
_CURVES = ("rates", "offsets", "weights")


@dataclass(frozen=True)
class Study:
    assets: Sequence[str]
    first_year: int
    scheme: Scheme
    economy: Economy
    linked_years: Mapping[str, float] = field(default_factory=dict)
    """The maturity of each index-linked class."""

    def save(self, folder: Path) -> None:
        about = {"assets": self.assets, "first_year": self.first_year, "scheme": asdict(self.scheme)}
        about |= {"has_curves": self.economy.curves is not None, "linked_years": self.linked_years}
        write_json(folder / "study.json", about)
        arrays = {name: getattr(self.economy, name) for name in _ARRAYS}
        if self.economy.curves:
            arrays |= {name: getattr(self.economy.curves, name) for name in _CURVES}
        for name, values in arrays.items():
            with writing(folder / f"{name}.npy") as temporary, temporary.open("wb") as file:
                np.save(file, values, allow_pickle=False)

    @classmethod
    def load(cls, folder: Path) -> "Study":
        about = read_json(folder / "study.json")
        flows = {name: np.array(about["scheme"][name]) for name in ("contributions", "benefits")}

        def stored(names: Sequence[str]) -> dict[str, Any]:
            return {name: np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r")) for name in names}

        economy = Economy(
            **stored(_ARRAYS), curves=Curves(**stored(_CURVES)) if about["has_curves"] else None
        )
        scheme = Scheme(**about["scheme"] | flows)
        return cls(about["assets"], about["first_year"], scheme, economy, about["linked_years"])

    def vector(self, by_asset: Mapping[str, float]) -> Floats:
        return np.array([by_asset.get(asset, 0.0) for asset in self.assets])

    def named(self, weights: Floats) -> dict[str, float]:
        return dict(zip(self.assets, weights.tolist(), strict=True))

    def limits(self, by_asset: Mapping[str, LimitSettings]) -> Limits:
        limits = [by_asset[asset] for asset in self.assets]
        return Limits(np.array([one.min for one in limits]), np.array([one.max for one in limits]))

    def economies(self, stresses: Mapping[str, StressSettings]) -> Iterator[tuple[str, Economy]]:
        """The central case, then each stress by name."""
        yield CENTRAL, self.economy
        for name, stress in sorted(stresses.items()):
            # Or a stress of inflation would move the liability and not its hedge.
            linked = {
                asset: (1 + stress.inflation) ** years - 1 for asset, years in self.linked_years.items()
            }
            shocks = self.vector(linked | stress.shocks)
            yield name, self.economy.stressed(shocks, stress.inflation, stress.long_rate)
