"""The fund, its terms and its worlds, for the stages that fit, judge and describe strategies."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from alm.arrays import MONTHS_PER_YEAR
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.run_offs import MATCHING, RunOff, read_run_offs
from alm.balance_sheet.scenarios import FITTING
from alm.balance_sheet.terms import Sponsor, Terms
from alm.balance_sheet.world import World
from alm.config.balance_sheet import ILLUSTRATIVE_FUNDING_RATIO, MandateSettings
from alm.errors import InputError
from alm.markets.economy.scenario_file import JUDGING, MarketFile
from alm.markets.economy.worlds import WORLDS
from alm.stages.common.balance_sheet_scheme import Scheme
from alm.stages.settings.balance_sheet import BalanceSheetCase
from alm.streams import stream
from alm.workflow.task import Result, Task

# Units differ by factors of a thousand, so these lie between a real fund and a mistake.
_LEAST_RATIO, _MOST_RATIO = 0.01, 50


@dataclass(frozen=True)
class Case:
    scheme: Scheme
    mandate: MandateSettings
    objective: Objective
    stored: Result

    @property
    def valuation_date(self) -> str:
        return self.scheme.valuation_date

    @property
    def money_unit(self) -> str:
        return self.mandate.money_unit

    @property
    def harder_worlds(self) -> dict[str, str]:
        """Their descriptions by name. A user's own scenarios have none."""
        return {name: world.description for name, world in WORLDS.items()} if self.scheme.file.model else {}

    @cached_property
    def initial_liability(self) -> float:
        return self.stored.load("liability")

    @cached_property
    def initial_assets(self) -> float:
        owed, assets = self.initial_liability, self.mandate.assets
        if assets is None:
            if owed <= 0:
                raise InputError(
                    f"balance_sheet.funding_ratio: the liability is {owed:,.6g}, so a ratio says nothing. "
                    "Give `assets` instead."
                )
            return owed * (self.mandate.funding_ratio or ILLUSTRATIVE_FUNDING_RATIO)
        self._require_one_unit(assets)
        return assets

    @cached_property
    def names(self) -> tuple[str, ...]:
        file, mandate = self.scheme.file, self.mandate
        known = list(dict.fromkeys([*file.assets, "cash", MATCHING]))
        mandate.require_assets(known, "it to market.assets" if file.model else "the column {}_return")
        every = [*file.assets, *[MATCHING] * self.scheme.matched, *(mandate.current_mix or ())]
        return tuple(sorted(set(mandate.held or every), key=known.index))

    @cached_property
    def kinds(self) -> dict[str, str]:
        described = {name: asset.type for name, asset in self.scheme.file.assets.items()}
        return {"cash": "cash"} | described | {MATCHING: "bonds"}

    @cached_property
    def limits(self) -> Limits:
        return self.mandate.limits_on(self.names, self.terms.cash)

    @cached_property
    def terms(self) -> Terms:
        mandate, mix = self.mandate, self.mandate.current_mix
        cash = [name for name in self.names if self.kinds[name] == "cash"]
        return Terms(
            sponsor=Sponsor(**mandate.sponsor.plain()) if mandate.sponsor else None,
            surplus_value=mandate.surplus_value,
            trading_costs=mandate.trading_costs,
            cash="cash" if "cash" in cash else next(iter(cash), None),
            financing_spread=mandate.financing_spread,
            current_mix=mix and {name: weight / sum(mix.values()) for name, weight in mix.items()},
        )

    def fitting(self, paths: int | None = None, harder: str | None = None) -> World:
        """At most `paths` of those set aside for fitting, in no order."""
        if self.scheme.file.model:
            return World.joined([world for world, _ in self.worlds(FITTING, harder, paths)])
        world = World.joined([world for world, _ in self.worlds(FITTING)])
        return world.take(stream(self.scheme.seed, "balance_sheet", "order").permutation(world.paths)[:paths])

    def judging(self, harder: str | None = None, paths: int | None = None) -> Iterator[World]:
        return (world for world, _ in self.worlds(JUDGING, harder, paths))

    def worlds(
        self, purpose: str, harder: str | None = None, paths: int | None = None
    ) -> Iterator[tuple[World, RunOff]]:
        """Chunk by chunk. A harder world's liability is worked out here, and the others' is read."""
        scenarios, left = self.scheme.scenarios, paths or self.scheme.scenarios.count(purpose)
        stored = read_run_offs(self.stored.folder / f"{purpose}.npy")
        for chunk in scenarios.chunks(purpose, scenarios.world_columns(self.names), harder):
            found = self.scheme.liability.run_off(chunk) if harder else next(stored)
            world = scenarios.world(chunk, found, self.names, self.initial_assets)
            yield (world if world.paths <= left else world.take(slice(left))), found
            if (left := left - world.paths) <= 0:
                return

    def _require_one_unit(self, assets: float) -> None:
        blocks = self.scheme.blocks
        owed, what = self.initial_liability, "a liability of"
        small = assets < _LEAST_RATIO * owed
        if any(block.income for block in blocks):  # a scheme that pays as it goes may hold little
            outgo = [block.payments for block in blocks if not block.income]
            small = small and assets < _LEAST_RATIO * sum(paid[:MONTHS_PER_YEAR].sum() for paid in outgo)
            if not small:
                owed, what = sum(paid.sum() for paid in outgo), "payments that add up to"
        if owed > 0 and assets and (small or assets > _MOST_RATIO * owed):
            raise InputError(
                f"balance_sheet.assets: {assets:,.6g} stands against {what} {owed:,.6g}, so the assets "
                "look to be in another unit than the cash flows. Give both in the same unit; `money_unit` "
                "converts nothing. If the figures are right, give `funding_ratio` instead."
            )


def load_case(task: Task[BalanceSheetCase]) -> Case:
    """The job needs `world` and `market`."""
    stored, mandate, penalty = task.needs["world"], task.settings.mandate, task.settings.penalty
    scheme = Scheme.restore(stored.load("scheme"), MarketFile(task.needs["market"].artifact))
    aim = mandate.objective
    return Case(
        scheme,
        mandate,
        Objective(aim.tail_level, aim.tail_weight, tuple(penalty) if penalty else None),
        stored,
    )
