"""Put measured mixes in order, and tell whether the leader's margin is more than sampling error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from alm import risk
from alm.arrays import Bools, Floats, Ints
from alm.errors import InputError
from alm.pension.limits import TOLERANCE
from alm.pension.names import RISK_LEVELS
from alm.pension.projection import Outlook, project
from alm.pension.search import path_values

AtHorizon = Mapping[str, Floats]
"""Measures at one horizon, with a value per mix."""


@dataclass(frozen=True, kw_only=True)
class Preference:
    criterion: str
    opening_reserve: float
    risk_level: float = 0.95
    max_cvar: float | None = None
    """As a share of the opening reserve."""
    max_ruin_probability: float | None = None
    min_holding: float = 0.0
    max_surplus_cvar: float | None = None
    """As a share of the opening reserve."""

    @property
    def cvar(self) -> str:
        return f"cvar_{RISK_LEVELS[self.risk_level]}"

    @property
    def surplus_cvar(self) -> str:
        return f"surplus_{self.cvar}"

    @property
    def measure(self) -> str:
        risks = {"cvar": self.cvar, "surplus_cvar": self.surplus_cvar, "ruin": "ruin_probability"}
        return risks.get(self.criterion, f"mean_{self.criterion}")

    @property
    def sign(self) -> int:
        """Makes the measure a cost."""
        return -1 if self.measure.startswith("mean_") else 1

    def eligible(self, mixes: Floats, measures: AtHorizon) -> Bools:
        return np.all([values <= most for _, values, most in self._conditions(mixes, measures)], axis=0)

    def require_some(self, mixes: Floats, measures: AtHorizon) -> None:
        """Name the first condition that leaves no mix, and the nearest that can be had."""
        left = np.ones(len(mixes), bool)
        for key, values, most in self._conditions(mixes, measures):
            best = values[left].min()
            if best > most:
                among = "within the limits" if left.all() else "that meets the other conditions"
                raise InputError(
                    f"pension.ranking.{key}: no mix {among} meets {getattr(self, key):g}. The nearest "
                    f"gives {abs(best) if key == 'min_holding' else best:.4g}. Relax it, or widen the limits."
                )
            left &= values <= most

    def _conditions(self, mixes: Floats, measures: AtHorizon) -> list[tuple[str, Floats, float]]:
        conditions = [
            ("min_holding", -mixes.min(axis=1), TOLERANCE - self.min_holding),
            ("max_cvar", measures[self.cvar] / self.opening_reserve, self.max_cvar),
            ("max_ruin_probability", measures["ruin_probability"], self.max_ruin_probability),
        ]
        if self.max_surplus_cvar is not None:
            shares = measures[self.surplus_cvar] / self.opening_reserve
            conditions.append(("max_surplus_cvar", shares, self.max_surplus_cvar))
        return [(key, values, most) for key, values, most in conditions if most is not None]

    def ranks(self, measures: AtHorizon, eligible: Bools) -> Ints:
        """From 1 for the best, and 0 where not eligible. The richer mix wins a tie."""
        order = np.lexsort((-measures[_tie_break(measures)], self.sign * measures[self.measure]))
        ranks = np.zeros(len(eligible), int)
        ranks[order[eligible[order]]] = np.arange(1, eligible.sum() + 1)
        return ranks

    def places(self, outsiders: AtHorizon, measures: AtHorizon, eligible: Bools) -> Ints:
        """The rank that each further mix would take among the eligible ones."""
        ahead, level = _compare(outsiders, measures, self.measure, self.sign)
        richer, _ = _compare(outsiders, measures, _tie_break(measures), -1)
        return 1 + ((ahead | (level & richer)) & eligible).sum(axis=1)

    def gaps(self, mixes: Floats, outlook: Outlook, horizons: Sequence[int]) -> tuple[Floats, Floats]:
        """How far each mix trails the first, and the paired standard error, each as (horizons, mixes)."""
        values = (path_values(project(mix[None], outlook, horizons), horizons, self.measure) for mix in mixes)
        first = next(values)
        gaps, errors = np.zeros((2, len(horizons), len(mixes)))
        for number, own in enumerate(values, 1):
            behind = self.sign * (own - first)[:, 0]
            gaps[:, number], errors[:, number] = behind.mean(axis=-1), risk.standard_error(behind)
        return gaps, errors


def _tie_break(measures: AtHorizon) -> str:
    """There is no funding ratio once nothing is owed."""
    return "mean_reserve" if np.isnan(measures["mean_funding_ratio"]).any() else "mean_funding_ratio"


def _compare(outsiders: AtHorizon, measures: AtHorizon, name: str, sign: int) -> tuple[Bools, Bools]:
    """Which mixes are ahead of each outsider, and which level with it, as (outsiders, mixes)."""
    own, others = sign * outsiders[name][:, None], sign * measures[name]
    level = np.isclose(others, own, rtol=1e-10, atol=0)
    return (others < own) & ~level, level
