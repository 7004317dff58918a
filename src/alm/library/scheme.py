"""The scheme: its blocks, their risks and their valuation, on one market."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.blocks import Block, Deferment, Indexation
from alm.balance_sheet.cost_risk import CostRisk
from alm.balance_sheet.crises import DEATH_RATES, Learnt
from alm.balance_sheet.revisions import Revisions, Risk
from alm.balance_sheet.run_offs import RunOff
from alm.balance_sheet.scenarios import Chunk, Scenarios
from alm.config.balance_sheet import SchemeSettings
from alm.errors import InputError
from alm.markets.economy.indices import FurtherIndex
from alm.markets.economy.model import MarketModel
from alm.markets.economy.scenario_file import MarketFile
from alm.mortality.totals import Totals

if TYPE_CHECKING:
    from alm.balance_sheet.liability import Liability

_STORED = ("valuation_date", "amounts", "matched", "seed", "members", "timed")


@dataclass(frozen=True)
class Scheme:
    settings: SchemeSettings
    valuation_date: str
    amounts: dict[str, Floats]
    """By block, for each month from the valuation date."""
    matched: bool
    seed: int
    file: MarketFile
    members: dict[str, Any] = field(default_factory=dict)
    """By block, the fields of its members' `Totals`."""
    timed: bool = False

    def describe(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in _STORED} | {
            "settings": self.settings.plain()
        }

    @classmethod
    def restore(cls, stored: dict[str, Any], file: MarketFile) -> "Scheme":
        settings = SchemeSettings.model_validate(stored["settings"])
        amounts = {name: np.array(stored["amounts"][name]) for name in settings.blocks}
        parts: dict[str, Any] = {"settings": settings, "amounts": amounts, "file": file}
        return cls(**stored | parts)

    @cached_property
    def scenarios(self) -> Scenarios:
        fitting = self.settings.fitting_count(self.file.paths)
        step = MONTHS_PER_YEAR // self.settings.steps_per_year
        return Scenarios(self.file, self.seed, step, self.settings.steps, fitting)

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        return tuple(
            Block(
                name,
                self.amounts[name],
                self._indexation(name),
                block.income,
                not block.income if block.in_liability is None else block.in_liability,
                self._revisions(name),
            )
            for name, block in self.settings.blocks.items()
        )

    @property
    def is_mostly_indexed(self) -> bool:
        outgo = [block for block in self.blocks if not block.income]
        return bool(sum((block.indexation.share - 0.5) * block.outgo.sum() for block in outgo) > 0)

    @cached_property
    def totals(self) -> dict[str, Totals]:
        return {name: Totals.restore(stored) for name, stored in self.members.items()}

    @cached_property
    def closing_columns(self) -> list[str]:
        """Those that value the last liability on the curves; none if that is the basis, or cannot be done."""
        from alm.balance_sheet.bases import market_needs

        needs, curves = market_needs(self.blocks), self.file.curves
        return needs.columns(curves) if not self.liability.basis.is_market and needs.within(curves) else []

    def run_off(self, chunk: Chunk, *, longer_lives: bool = False) -> RunOff:
        liability = self._living_longer if longer_lives else self.liability
        last = liability.closing_market_value(chunk) if self.closing_columns else None
        return replace(liability.run_off(chunk), on_curves=last)

    @cached_property
    def _living_longer(self) -> "Liability":
        def revised(block: Block) -> Block:
            longer = replace(block, payments=self.totals[block.name].under(1 + DEATH_RATES, block.payments))
            after, before = (own.outgo.sum(axis=1) for own in (longer, block))
            ratios = np.divide(after, before, out=np.ones_like(after), where=after * before > 0)
            return replace(block, revision=Learnt(ratios, block.revision))

        blocks = (revised(block) if block.name in self.totals else block for block in self.blocks)
        return replace(self.liability, blocks=tuple(blocks))

    def quoted_rate(self, rate: Any) -> Any:
        """The fixed or averaged rate with its spread, compounded as the settings are."""
        whole = self.liability.basis.with_spread(rate)
        return np.expm1(whole) if self.settings.valuation.compounding == "yearly" else whole

    def _indexation(self, name: str) -> Indexation:
        own = self.settings.blocks[name]
        return Indexation(
            own.indexation or 0.0,
            own.floor,
            own.cap,
            own.margin,
            self._index(name),
            *((own.lag.months, own.lag.past_inflation) if own.lag else (0, 0.0)),
            Deferment(**own.deferment.plain()) if own.deferment else None,
        )

    def _index(self, block: str) -> FurtherIndex | None:
        name = self.settings.blocks[block].index
        if name and not (found := self.file.further_index(name)):
            column = "" if self.file.model else f", and the column {name}_index to your scenarios"
            raise InputError(
                f"balance_sheet.blocks.{block}.index: the market models no index '{name}'. "
                f"Add it to market.indices{column}."
            )
        return found if name else None

    def _revisions(self, name: str) -> Revisions | None:
        members, costs = self.settings.blocks[name].members, self.settings.blocks[name].cost_risk
        risks: tuple[Risk, ...] = ()
        if members:
            risks = self.totals[name].scaled(members.trend_risk, members.chance_deaths).risks(name)
        elif costs and (costs.volatility or costs.drift):
            risks = (CostRisk(name, costs.volatility, costs.drift, costs.correlation),)
        years = math.ceil(len(self.amounts[name]) / MONTHS_PER_YEAR)
        return Revisions(risks, years, self.seed) if risks else None

    @cached_property
    def liability(self) -> "Liability":
        # These load numba, which a stage that only reads stored run-offs can do without.
        from alm.balance_sheet.increases import InflationRisk, risk_of
        from alm.balance_sheet.liability import Liability
        from alm.balance_sheet.valuation import Basis, Insurer

        given = self.settings.valuation
        rate, inflation, ceiling = (
            math.log1p(value) if value is not None and given.compounding == "yearly" else value
            for value in (given.rate, given.inflation, given.ceiling)
        )
        spread = given.spread
        if given.compounding == "yearly" and given.rate is not None and given.basis != "curve":
            spread = math.log1p(spread / (1 + given.rate))  # so that 3.4% plus 1.2% is 4.6%
        basis = Basis(
            given.basis, spread, rate, given.real, inflation, given.maturity, given.average_years, ceiling
        )
        risk = InflationRisk.independent(given.inflation_volatility or 0.0)
        options = [block for block in self.blocks if block.in_liability and not block.indexation.is_linear]
        measurable = self.file.paths > 1 and self.file.months >= MONTHS_PER_YEAR
        if options and measurable and given.inflation_volatility is None:
            months = MONTHS_PER_YEAR * np.arange(1, max(block.years for block in options) + 1)
            if self.file.model is None or isinstance(self.file.model, MarketModel):
                risk = InflationRisk.of(self.file.inflation_covariance(months)[0])
            else:
                whole = any(block.indexation.deferment for block in options)
                risk = risk_of(self.file.model, MONTHS_PER_YEAR // self.file.step, whole=whole)
        step, steps = self.scenarios.step, self.scenarios.steps
        insurer = self.settings.buy_out
        return Liability(
            blocks=self.blocks,
            basis=basis,
            risk=risk,
            step=step,
            steps=steps,
            matched=self.matched,
            timed=self.timed and self.matched,
            buy_out=Insurer(insurer.spread, insurer.loading) if insurer else None,
        )
