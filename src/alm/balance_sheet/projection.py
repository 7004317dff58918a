"""One strategy's course by year, gathered from chunks of paths."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from alm.arrays import Floats
from alm.balance_sheet.attribution import surplus_moves
from alm.balance_sheet.outcome import Outcome
from alm.balance_sheet.world import World

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
_DUST = 1e-9
"""Of the fund's size: rounding error, which is no shortfall."""


def year_ends(steps: int, steps_per_year: int) -> list[int]:
    """The start, each anniversary, and the horizon."""
    return [*range(0, steps, steps_per_year), steps]


def first_year(world: World) -> World:
    """A copy, so that the later steps can be let go."""
    steps = min(world.steps_per_year, world.steps)
    dated = {name: rows for name, rows in vars(world).items() if name != "discount" and np.ndim(rows) > 1}
    return replace(
        world, **{name: rows[: len(rows) - world.steps + steps].copy() for name, rows in dated.items()}
    )


@dataclass
class Projection:
    parts: dict[str, list[Floats]] = field(default_factory=dict)
    first_mix: Floats = field(default_factory=lambda: np.zeros(0))
    cost_parts: list[dict[str, Floats]] = field(default_factory=list)
    """By chunk, as `tail_sources.cost_parts` gives them."""

    def add(self, world: World, outcome: Outcome) -> None:
        history, dates, dust = (
            outcome.history,
            year_ends(world.steps, world.steps_per_year),
            _DUST * world.size,
        )
        assert history is not None
        assets, owed = history.assets[dates], world.liability[dates]

        def by_year(flows: Floats) -> Floats:
            return np.pad(np.add.reduceat(flows, dates[:-1]), ((1, 0), (0, 0)))

        paid = by_year(history.contributions)
        agreed = by_year(0 * history.contributions if history.agreed is None else history.agreed)
        # Trading costs can overdraw a fund that has been wound up, which misses no payment.
        ran_out = np.cumsum(by_year(history.unpaid * (world.payments > 0)), axis=0) > dust
        first = slice(dates[1])
        surplus = history.assets[: dates[1] + 1] - world.liability[: dates[1] + 1]
        found: dict[str, Any] = {
            "assets": assets,
            "funding_ratio": (assets / np.where(owed > dust, owed, np.nan)),
            "contributions": np.where(paid > dust, paid, 0),
            "asked": np.where(paid - agreed > dust, paid - agreed, 0),
            "agreed": agreed.sum(axis=1, keepdims=True),
            "refunds": by_year(history.refunds).sum(axis=1, keepdims=True),
            "liability": owed.sum(axis=1, keepdims=True),
            "funded": (assets >= owed - dust) & ((owed > dust) | ~ran_out),
            "ran_out": ran_out,
            "cost": outcome.cost,
            "holdings": history.holdings[first].copy(),
            "changes": np.diff(surplus, axis=0) - history.contributions[first] + history.refunds[first],
        }
        self.first_mix = history.mixes[0, :, 0].copy()
        for name, values in found.items():
            self.parts.setdefault(name, []).append(values)

    def whole(self, name: str) -> Floats:
        return np.concatenate(self.parts[name], axis=-1)

    def by_year(self, cap: float | None = None) -> list[dict[str, Any]]:
        """In the money of each day, after the sponsor has paid. Contributions are those of the year."""
        funded, pays = self.whole("funded"), self.whole("asked") > 0
        columns: dict[str, Any] = {
            "chance_fully_funded": funded.mean(axis=1),
            "chance_ever_fully_funded": np.logical_or.accumulate(funded).mean(axis=1),
            "chance_ran_out": self.whole("ran_out").mean(axis=1),
            "chance_of_contribution": pays.mean(axis=1),
            "chance_ever_contribution": np.logical_or.accumulate(pays).mean(axis=1),
            **{
                f"{name}_mean": self.whole(name).sum(axis=1) / funded.shape[1]
                for name in ("liability", "refunds", "agreed")
            },
        }
        columns["total_contributions_q95"] = np.quantile(
            self.whole("contributions").cumsum(axis=0), 0.95, axis=1
        )
        if cap:
            capped = self.whole("asked") >= cap * (1 - _DUST)
            columns["chance_cap_reached"] = np.logical_or.accumulate(capped).mean(axis=1)
        summaries = [
            [_summary(name, values) for values in self.whole(name)]
            for name in ("funding_ratio", "contributions", "assets")
        ]
        return [
            {name: float(values[year]) for name, values in columns.items()} | ratio | paid | assets
            for year, (ratio, paid, assets) in enumerate(zip(*summaries, strict=True))
        ]

    def first_year_moves(
        self, world: World, kinds: Mapping[str, str], revised: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        """The change in the surplus by source, over the `first_year` of all the chunks."""
        steps = [
            surplus_moves(
                world, step, holdings, change, kinds, {name: rows[step] for name, rows in revised.items()}
            )
            for step, (holdings, change) in enumerate(
                zip(self.whole("holdings"), self.whole("changes"), strict=True)
            )
        ]
        return {source: np.sum([step[source] for step in steps], axis=0) for source in steps[0]}


def _summary(name: str, values: Floats) -> dict[str, float | None]:
    """A funding ratio needs a liability, so paths without one are left out."""
    known = values[np.isfinite(values)].astype(float)
    found = [known.mean(), *np.quantile(known, list(QUANTILES.values()))] if len(known) else [None] * 6
    return {
        f"{name}_{key}": None if number is None else float(number)
        for key, number in zip(("mean", *QUANTILES), found, strict=True)
    }


def cost_bins(costs: Mapping[str, Floats], count: int = 40) -> list[dict[str, Any]]:
    """The same bins for every strategy. The outer ones take in the half percent beyond them."""
    low, high = np.quantile(np.concatenate(list(costs.values())), [0.005, 0.995])
    if high - low <= 1e-6 * max(abs(low), abs(high)):
        return []
    edges = np.linspace(low, high, count + 1)
    return [
        {"strategy": name, "low": float(start), "high": float(end), "share": float(paths / len(cost))}
        for name, cost in costs.items()
        for start, end, paths in zip(
            edges, edges[1:], np.histogram(np.clip(cost, low, high), edges)[0], strict=False
        )
    ]
