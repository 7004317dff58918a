"""The plausible range of every numeric setting. Outside it a value gets a warning, and still runs.

A setting's type refuses what has no meaning. These ranges catch what has one, but is most likely a slip:
0.5 for 0.5%, or an amount in another unit. Everything here takes the config as `Config.plain()` gives it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from alm.errors import InputError
from alm.findings import Finding
from alm.studies.names import STUDIES, of_each_study

Tree = Mapping[str, Any]
Key = tuple[str, ...]


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    is_decimal: bool = False
    """Whether a user may have written it in percent."""
    of_assets: bool = False
    """Whether the ends are multiples of the fund's assets. An amount of 0 is the same in any unit."""
    most: float = math.inf
    """Above this no run would end, so it is refused."""


def _decimal(low: float, high: float) -> Range:
    return Range(low, high, is_decimal=True)


def _paths(high: float) -> Range:
    """Few paths show in the standard errors."""
    return Range(1, high, most=100_000_000)


_ANY = Range(-math.inf, math.inf)
_SHARE = Range(0, 1)
_CORRELATION = Range(-1, 1)
_INTEREST = _decimal(-0.03, 0.2)
_REAL_RATE = _decimal(-0.05, 0.12)
_INFLATION = _decimal(-0.03, 0.15)
_RETURN = _decimal(-0.05, 0.25)
_PREMIUM = _decimal(-0.05, 0.15)
_SPREAD = _decimal(-0.03, 0.06)
_VOLATILITY = _decimal(0, 0.6)
_RATE_VOLATILITY = _decimal(0, 0.08)
_RATE_MOVE = _decimal(-0.08, 0.08)
_FALL_OR_RISE = _decimal(-0.9, 1)
_FUNDING = _decimal(0.2, 3)
_TRIGGER = _decimal(-1, 3)
_WEIGHT = _decimal(-2, 3)
_YEARS = Range(0, 100)
_PER_YEAR = Range(1, 12)
_CALENDAR_YEAR = Range(1700, 2200)
_CURVES = ("market.nominal_curve|real_curve", "market.history.nominal|real")
_MEMBERS = "balance_sheet.blocks.*.members"
_KNOWN = "decommissioning.strategies"

# In a pattern, * stands for any one name or place in a list, and | separates choices. The first match holds.
RANGES: dict[str, Range] = {
    "seed": _ANY,
    "ranks": Range(1, 4096),
    "history.*.bond_maturity": Range(1, 50),
    "market.history.prices.bond_maturity": Range(1, 50),
    **{f"{'*.' * depth}year_end": _PER_YEAR for depth in range(2, 7)},
    # The market
    **{f"{curve}.rates.*": _decimal(-0.05, 0.25) for curve in _CURVES},
    **{f"{curve}.coupons_per_year": _PER_YEAR for curve in _CURVES},
    **{f"{curve}.last_liquid_point": Range(5, 150) for curve in _CURVES},
    **{f"{curve}.ultimate_rate": _decimal(-0.01, 0.1) for curve in _CURVES},
    **{f"{curve}.alpha": Range(0.02, 1) for curve in _CURVES},
    "market.breakeven": _INFLATION,
    "market.model.decay": Range(0.15, 2),
    "market.model.level_decay": Range(0, 0.1),
    "market.model.level_reversion|inflation_reversion|spread_reversion|long_run_speed": Range(0, 2),
    "market.model.volatilities.*": _decimal(0, 0.06),
    "market.model.correlations.*.*": _CORRELATION,
    "market.model.term_premium|inflation_premium|bond_premium": _decimal(-0.02, 0.03),
    "market.model.rate_floor": _decimal(-0.05, 0.02),
    "market.model.inflation_deviation": _decimal(0.003, 0.06),
    "market.model.correlation_swing": _SHARE,
    "market.model.regime_years": _YEARS,
    "market.model.block_years": Range(1, 20),
    **{f"market.indices.{own}.spread": _decimal(-0.03, 0.05) for own in ("*", "*.changes.*")},
    **{f"market.indices.{own}.volatility": _RATE_VOLATILITY for own in ("*", "*.changes.*")},
    "market.model.long_run_short_rate": _INTEREST,
    "market.model.long_run_inflation": _INFLATION,
    "market.assets.*.maturity": Range(0.25, 60),
    "market.assets.*.spread": _decimal(0, 0.12),
    "market.assets.*.spread_volatility|default_share": _SHARE,
    "market.assets.*.premium": _PREMIUM,
    "market.assets.*.expected_return": _RETURN,
    "market.assets.*.volatility": _VOLATILITY,
    "market.assets.*.premium_error": _decimal(0, 0.05),
    "market.correlations.*.*": _CORRELATION,
    "market.growth_correlation": _SHARE,
    "market.crashes.per_year": Range(0.02, 4),
    "market.crashes.share": _SHARE,
    "market.maturities.*": _YEARS,
    "market.paths|martingale_paths": _paths(1_000_000),
    "market.years": Range(1, 150),
    "market.steps_per_year": _PER_YEAR,
    # The balance sheet. Its assets are the fund's size, which the study checks against the liability.
    "balance_sheet.assets": _ANY,
    "balance_sheet.funding_ratio": _FUNDING,
    "balance_sheet.horizon_years": _YEARS,
    "balance_sheet.steps_per_year": _PER_YEAR,
    "balance_sheet.fitting_paths": _paths(500_000),
    "balance_sheet.blocks.*.indexation": _SHARE,
    "balance_sheet.blocks.*.floor": _decimal(-0.1, 0.06),
    "balance_sheet.blocks.*.cap": _decimal(0, 0.15),
    "balance_sheet.blocks.*.lag.months": Range(1, 18),
    "balance_sheet.blocks.*.lag.past_inflation": _decimal(-0.05, 0.2),
    "balance_sheet.blocks.*.deferment.years": Range(1, 50),
    "balance_sheet.blocks.*.deferment.floor": _decimal(-0.1, 0.06),
    "balance_sheet.blocks.*.deferment.cap": _decimal(0, 0.15),
    "balance_sheet.blocks.*.deferment.headroom": _SHARE,
    "balance_sheet.blocks.*.margin": _decimal(-0.05, 0.08),
    "balance_sheet.blocks.*.scale": _decimal(0.2, 5),
    "balance_sheet.blocks.*.shift_years": Range(-50, 50),
    "balance_sheet.blocks.*.cost_risk.volatility": _decimal(0, 0.25),
    "balance_sheet.blocks.*.cost_risk.drift": _decimal(-0.05, 0.08),
    "balance_sheet.blocks.*.cost_risk.correlation": _SHARE,
    f"{_MEMBERS}.divide_by": Range(1e-3, 1e12),
    f"{_MEMBERS}.table_year": Range(1950, 2060),
    f"{_MEMBERS}.multiplier": Range(0.4, 2.5),
    f"{_MEMBERS}.improvement_rate": _decimal(-0.01, 0.04),
    f"{_MEMBERS}.spouse_younger_by": Range(-5, 12),
    f"{_MEMBERS}.trend_risk": Range(0, 4),
    f"{_MEMBERS}.deaths.ages.*": Range(0, 120),
    f"{_MEMBERS}.deaths.years|leave_out.*": _CALENDAR_YEAR,
    f"{_MEMBERS}.deaths.clip": Range(0, 10),
    "balance_sheet.valuation.rate": _decimal(-0.04, 0.15),
    "balance_sheet.valuation.ceiling": _decimal(0, 0.15),
    "balance_sheet.valuation.spread": _SPREAD,
    "balance_sheet.valuation.inflation": _INFLATION,
    "balance_sheet.valuation.inflation_volatility": _RATE_VOLATILITY,
    "balance_sheet.valuation.maturity": Range(1, 60),
    "balance_sheet.valuation.average_years": Range(0, 30),
    "balance_sheet.sponsor.target|refund_above": _FUNDING,
    "balance_sheet.sponsor.recovery_years": Range(0, 50),
    "balance_sheet.sponsor.reviews_per_year": _PER_YEAR,
    "balance_sheet.sponsor.yearly_cap": Range(0.0005, 5, of_assets=True),
    "balance_sheet.sponsor.schedule.*": Range(0.00002, 5, of_assets=True),
    "balance_sheet.surplus_value": _SHARE,
    "balance_sheet.limits|groups.*.min|max": _WEIGHT,
    "balance_sheet.current_mix.*": _WEIGHT,
    "balance_sheet.hedge.interest|inflation": Range(0, 1.5),
    "balance_sheet.hedge.interest|inflation.min|max": Range(0, 1.5),
    "balance_sheet.trading_costs.*": _decimal(0, 0.06),
    "balance_sheet.instruments.*.fee": _decimal(0, 0.04),
    "balance_sheet.instruments.*.financing_spread": _decimal(-0.005, 0.02),
    "balance_sheet.instruments.*.maturity": Range(1, 60),
    "balance_sheet.instruments.*.value|uncalled": Range(0.0002, 1, of_assets=True),
    "balance_sheet.instruments.*.age|life": Range(0, 40),
    "balance_sheet.instruments.*.calls.*": _SHARE,
    "balance_sheet.instruments.*.bow": Range(0.5, 8),
    "balance_sheet.instruments.*.premium": _decimal(-0.03, 0.08),
    "balance_sheet.instruments.*.crash_slowdown": _SHARE,
    "balance_sheet.instruments.*.sale_discount": _decimal(0, 0.6),
    "balance_sheet.collateral.buffer|operational_buffer": _decimal(0, 0.06),
    "balance_sheet.collateral.cut_below": _decimal(0, 0.025),
    "balance_sheet.collateral.forced_sale_cost": _decimal(0, 0.15),
    "balance_sheet.collateral.sudden": _SHARE,
    "balance_sheet.expenses.yearly": Range(0.00002, 0.05, of_assets=True),
    "balance_sheet.expenses.of_assets": _decimal(0, 0.025),
    "balance_sheet.buy_out.spread": _decimal(-0.015, 0.02),
    "balance_sheet.buy_out.loading": _decimal(-0.05, 0.25),
    "balance_sheet.sponsor.interest": _decimal(0, 0.1),
    "balance_sheet.sponsor.default.yearly_rate": _decimal(0, 0.2),
    "balance_sheet.sponsor.default.crash_multiple": Range(1, 20),
    "balance_sheet.sponsor.default.recovery": _SHARE,
    "balance_sheet.financing_spread": _decimal(0, 0.04),
    "balance_sheet.objective.tail_level": Range(0.5, 0.999),
    "balance_sheet.objective.by_year": _YEARS,
    "balance_sheet.objective.miss_cost": Range(0, 3),
    "balance_sheet.objective.tail_weight": _SHARE,
    "balance_sheet.stresses.*.rates|inflation|spreads|peak": _RATE_MOVE,
    "balance_sheet.stresses.*.rates|inflation.*": _RATE_MOVE,
    "balance_sheet.stresses.*.growth": _FALL_OR_RISE,
    "balance_sheet.stresses.*.assets.*": _decimal(-1, 1),
    "balance_sheet.stresses.*.overrun": _decimal(-0.5, 2),
    "balance_sheet.stresses.*.delay_years": Range(-50, 50),
    "balance_sheet.stresses.*.death_rates": _decimal(-0.5, 0.5),
    "balance_sheet.strategies.starts": Range(1, 20),
    "balance_sheet.strategies.effort": Range(0, 30),
    "balance_sheet.strategies.triggers.bands|periods": Range(1, 10),
    "balance_sheet.strategies.triggers.mix_step|ratio_step": Range(0.001, 0.25),
    "balance_sheet.strategies.own_table.bands.*.from_year": _YEARS,
    "balance_sheet.strategies.own_table.bands.*.from_ratio": _TRIGGER,
    "balance_sheet.strategies.own_table.bands.*.mix.*": _WEIGHT,
    "balance_sheet.strategies.own.*.shares.*": _WEIGHT,
    "balance_sheet.strategies.max_turnover": Range(0.005, 4),
    "balance_sheet.strategies.frontier.*": _SHARE,
    "balance_sheet.strategies.least_gain": _SHARE,
    "balance_sheet.strategies.least_gain_of_liability": _decimal(0, 0.05),
    "balance_sheet.strategies.triggers|own_table.buffer": _decimal(0, 0.25),
    "balance_sheet.objective.tie_break": Range(0, 50),
    "balance_sheet.replay.proxies.*": Range(0, 2),
    "balance_sheet.replay.walk_forward.from|to": _CALENDAR_YEAR,
    "balance_sheet.replay.walk_forward.every_years|years": Range(1, 50),
    "balance_sheet.replay.walk_forward.returns.*.income": _decimal(0, 0.1),
    "balance_sheet.replay.walk_forward.returns.*.bond_maturity": Range(1, 50),
    "balance_sheet.replay.walk_forward.spread.bond_maturity": Range(1, 50),
    # Decommissioning. The liability is the fund's size, and the study checks the penalty against it.
    "fund.initial_liability": _ANY,
    "penalties.*.*": _ANY,
    "fund.funding_ratio": _FUNDING,
    "fund.discount_rate": _REAL_RATE,
    "fund.inflation": _INFLATION,
    "fund.risk_free_rate": _INTEREST,
    "fund.horizon_years": _YEARS,
    "fund.checks_per_year": _PER_YEAR,
    "fund.min_equity_share|max_equity_share": _SHARE,
    "equity_models.*.drift": _RETURN,
    "equity_models.*.volatility": _decimal(0.02, 0.6),
    "equity_models.*.eta": _decimal(0, 0.2),
    "equity_models.*.alpha0|initial_index": _ANY,  # on a scale of the user's choice
    "decommissioning.accuracy": Range(0.5, 16),
    "decommissioning.paths|fitting_paths": _paths(5_000_000),
    "decommissioning.constant_mix": _SHARE,
    "decommissioning.trading_cost": _decimal(0, 0.02),
    "decommissioning.trigger_table.bands": Range(1, 12),
    "decommissioning.trigger_table.share_step": Range(0.01, 0.5),
    f"{_KNOWN}.*.share|first_share|last_share|rising_share|falling_share|calm_share|turbulent_share": _SHARE,
    f"{_KNOWN}.*.sensitivity|multiplier": Range(0, 20),
    f"{_KNOWN}.*.average_years|calm_years|turbulent_years|term_years": _YEARS,
    f"{_KNOWN}.*.volatility|calm_volatility|turbulent_volatility": _decimal(0.02, 0.8),
    f"{_KNOWN}.*.floor|threshold": _decimal(0, 1.5),
    f"{_KNOWN}.trend_following.months": Range(1, 120),
    "decommissioning.own_rules.*.coefficients.*": Range(-1000, 1000),
    "decommissioning.own_rules.*.ratios.*": _TRIGGER,
    "decommissioning.own_rules.*.shares.*": _SHARE,
    "decommissioning.stresses.premium_factor": _SHARE,
    "decommissioning.stresses.extra_volatility": _decimal(0, 0.3),
    "decommissioning.bootstrap.block_months": Range(1, 240),
    "decommissioning.moving_rate.window_years": Range(0, 30),
    "decommissioning.moving_rate.spread": _SPREAD,
    # The scenario generator
    "esg.paths": _paths(1_000_000),
    "esg.horizon_years": Range(1, 150),
    "esg.*.speed": Range(0, 24),
    "esg.inflation.mean": _INFLATION,
    "esg.real_long_rate.mean": _REAL_RATE,
    "esg.real_short_rate.term_premium": _SPREAD,
    "esg.inflation|real_short_rate|real_long_rate.volatility": _decimal(0, 0.15),
    "esg.equities|bonds|property.volatility": _VOLATILITY,
    "esg.equities|bonds|property.drift|mean": _RETURN,
    "esg.equities.jump_intensity": Range(0, 12),
    "esg.equities.jump_mean": _decimal(-0.6, 0.3),
    "esg.equities.jump_volatility": _VOLATILITY,
    "esg.equities.garch_alpha|garch_beta": _SHARE,
    "esg.property.income": _decimal(0, 0.12),
    "esg.initial.inflation": _decimal(-0.05, 0.25),
    "esg.initial.short_rate|long_rate": _INTEREST,
    "esg.initial.property": _decimal(-0.35, 0.35),
    "esg.initial.equity_volatility": _decimal(0, 1),
    "esg.correlations.*.*": _CORRELATION,
    "esg.copula.degrees_of_freedom": Range(2, 200),
    "esg.rate_floor|inflation_floor": _decimal(-0.1, 0.04),
    # The pension reserve. It is the fund's size, which the study checks against the liability.
    "pension.opening_reserve": _ANY,
    "pension.first_year": Range(0, 2200),  # a table may number its years from 0
    "pension.current_mix.*": _SHARE,
    "pension.limits.*.min|max": _SHARE,
    "pension.mesh": Range(0.0001, 0.5),
    "pension.rebalances_per_year": _PER_YEAR,
    "pension.horizon_years|projection_years": _YEARS,
    "pension.other_horizons.*": _YEARS,
    "pension.liability.years": _YEARS,
    "pension.liability.benefit_indexation|contribution_indexation": Range(0, 1.5),
    "pension.ranking.risk_level|max_ruin_probability|min_holding": _SHARE,
    "pension.ranking.max_cvar|max_surplus_cvar": Range(-0.2, 2),
    "pension.stresses.*.shocks.*": _decimal(-1, 1),
    "pension.stresses.*.inflation|long_rate": _decimal(-0.08, 0.1),
    "pension.ldi.target_return": _RETURN,
    "pension.ldi.expected_returns.*": _RETURN,
    "pension.ldi.liability_weight": _SHARE,
    # Solvency
    "solvency.mu": _PREMIUM,
    "solvency.sigma": _decimal(0.02, 0.6),
    "solvency.theta": _decimal(0, 0.25),
    "solvency.delta": _decimal(-0.05, 0.12),
    "solvency.withdrawal_benefit": _SHARE,
    "solvency.paths": _paths(1_000_000),
}
_CURVE_UNITS = {"percent": 100, "basis_points": 10_000}
_MOST_LISTED = 4


@dataclass(frozen=True)
class Doubt:
    key: str
    values: tuple[float, ...]
    """Those outside the range: the one that is set, or some that are swept."""
    range: Range
    """In the setting's own unit."""
    topic: str
    sweep: str | None = None
    """The sweep or grid that holds them."""

    @property
    def statement(self) -> str:
        listed = ", ".join(map(_written, self.values[:_MOST_LISTED]))
        if len(self.values) > _MOST_LISTED:
            listed += f" and {len(self.values) - _MOST_LISTED:,} more"
        found = f"{self.sweep} sets {self.key} to {listed}" if self.sweep else f"{self.key} is {listed}"
        whose = " for a fund of this size" * self.range.of_assets
        ends = f"{_written(self.range.low)} to {_written(self.range.high)}"
        return f"{found}, outside the plausible range of {ends}{whose}."

    @property
    def remedy(self) -> str:
        value = self.values[0]
        if self.range.of_assets:
            return "Check that it is in the unit of the cash flows."
        if self.range.is_decimal and self.range.low <= value / 100 <= self.range.high:
            return f"It means {100 * value:g}%; for {value:g}% write {value / 100:g}."
        return "Check that you meant it."

    def finding(self) -> Finding:
        figures = {
            "key": self.key,
            "values": list(self.values),
            "low": self.range.low,
            "high": self.range.high,
        }
        return Finding(
            "implausible_setting", "warning", self.statement, figures, self.topic, remedy=self.remedy
        )


@cache
def range_of(key: Key) -> Range | None:
    """None for a key that alm does not know, such as a plug-in's."""
    for pattern, found in RANGES.items():
        steps = pattern.split(".")
        if len(steps) == len(key) and all(
            step == "*" or name in step.split("|") for step, name in zip(steps, key, strict=True)
        ):
            return found
    return None


def doubts(config: Tree, assets: float | None = None) -> list[Doubt]:
    """Of the settings that the studies use. `assets` are the balance sheet's, if the config lacks them."""
    topics, unused = _topics(config), _unused(config)
    leaves = dict(_leaves(config))
    given: list[tuple[Key, list[Any], str | None]] = [(key, [value], None) for key, value in leaves.items()]
    dotted = {".".join(key): key for key in leaves}  # a user's own name may itself hold a dot
    for study in config["studies"]:
        for kind in ("sweeps", "grid"):
            swept = config[study].get(kind) or {}
            given += [(dotted.get(key) or (*key.split("."),), swept[key], f"{study}.{kind}") for key in swept]
    found = []
    for key, values, sweep in given:
        if key[0] not in topics or any(key[: len(start)] == start for start in unused):
            continue
        if within := _own_range(key, leaves, assets):
            numbers = [value for value in values if type(value) in (int, float)]
            odd = [value for value in numbers if not within.low <= value <= within.high]
            if odd := [value for value in odd if value or not within.of_assets]:
                found.append(Doubt(".".join(key), tuple(odd), within, topics[key[0]], sweep))
    return found


def require_possible(config: Tree) -> None:
    for doubt in doubts(config):
        if (value := max(doubt.values)) > doubt.range.most:
            raise InputError(
                f"{f'{doubt.sweep}: ' if doubt.sweep else ''}{doubt.key}: found {_written(value)}; the limit "
                f"is {_written(doubt.range.most)}, since such a run would take days or fill the disk. "
                f"Few studies need more than {_written(doubt.range.high)}."
            )


def _own_range(key: Key, leaves: Mapping[Key, Any], assets: float | None) -> Range | None:
    found = range_of(key)
    if found and found.of_assets:
        size = leaves.get(("balance_sheet", "assets")) or assets
        if not size:
            return None
        return replace(found, low=float(f"{found.low * size:.2g}"), high=float(f"{found.high * size:.2g}"))
    if found and key[-2:-1] == ("rates",) and (size := _CURVE_UNITS.get(leaves.get((*key[:-2], "unit"), ""))):
        return Range(found.low * size, found.high * size)
    return found


def _topics(config: Tree) -> dict[str, str]:
    """The groups that the studies read, each with the topic that its warnings go under."""
    topics = {"ranks": config["studies"][0]}
    for name, study in of_each_study("alm.studies").items():
        if name in config["studies"]:
            topics = {group: group if group in STUDIES else name for group in study.SETTINGS} | topics
    return topics


def _unused(config: Tree) -> list[Key]:
    """Settings within those groups that have no effect on this run."""
    studies, fund = set(config["studies"]), config["decommissioning"]
    unused: list[Key] = [
        ("equity_models", name) for name in config["equity_models"] if name not in fund["models"]
    ]
    drawn = studies | ({config["pension"]["scenarios"]} if "pension" in studies else set())
    if "decommissioning" in studies and fund["moving_rate"]["enabled"]:
        drawn.add("esg")
    if "esg" not in drawn or config["esg"]["scenario_file"]:
        unused.append(("esg",))
    if not drawn & {"market", "balance_sheet"}:
        unused.append(("market",))
    if config["market"]["scenario_file"]:
        unused += [("market", key) for key in config["market"] if key != "assets"]
        unused.append(("balance_sheet", "fitting_paths"))
    return unused


def _leaves(tree: Any, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    if isinstance(tree, Mapping | list):
        for name, branch in tree.items() if isinstance(tree, Mapping) else enumerate(tree):
            yield from _leaves(branch, (*key, str(name)))
    else:
        yield key, tree


def _written(value: float) -> str:
    return f"{value:,.12g}" if abs(value) >= 10_000 else f"{value:.12g}"
