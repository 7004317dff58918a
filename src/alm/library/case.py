"""The fund, its terms and its worlds, for the steps that fit, judge and describe strategies."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet import parts
from alm.balance_sheet.aftermath import Aftermath
from alm.balance_sheet.dynamic.one_way import RISK_PATHS
from alm.balance_sheet.liability import Liability
from alm.balance_sheet.limits import Limits
from alm.balance_sheet.objective import Objective
from alm.balance_sheet.position import BASIS_POINT, Move, Today, position
from alm.balance_sheet.run_offs import MATCHING, RunOff
from alm.balance_sheet.scenarios import FITTING
from alm.balance_sheet.swaps import swap_of
from alm.balance_sheet.terms import Aim, Sponsor, Terms
from alm.balance_sheet.watched import Watched
from alm.balance_sheet.world import World
from alm.config.balance_sheet import MandateSettings
from alm.config.balance_sheet_defaults import ILLUSTRATIVE_FUNDING_RATIO
from alm.config.balance_sheet_parts import SponsorSettings
from alm.errors import InputError
from alm.extensions.provisions.provision import Provision
from alm.library.agreed import Agreed, agreed
from alm.library.given import CaseGiven
from alm.library.names import LONGER_LIVES
from alm.library.owed import Liabilities
from alm.library.scheme import Scheme
from alm.markets.economy.assets import Asset
from alm.markets.economy.scenario_file import JUDGING
from alm.markets.economy.simulate import PRICE_INDEX
from alm.markets.economy.worlds import worlds_of
from alm.streams import stream

# Units differ by factors of a thousand, so these lie between a real fund and a mistake.
_LEAST_RATIO, _MOST_RATIO = 0.01, 50


@dataclass(frozen=True)
class Case:
    given: CaseGiven
    liabilities: Liabilities
    on_curves: bool = False
    """Whether its worlds end at the horizon on the curves, whatever the objective says."""

    @property
    def scheme(self) -> Scheme:
        return self.liabilities.scheme

    @property
    def mandate(self) -> MandateSettings:
        return self.given.mandate

    @cached_property
    def objective(self) -> Objective:
        aim, penalty = self.mandate.objective, self.given.penalty
        return Objective(aim.tail_level, aim.tail_weight, tuple(penalty) if penalty else None, aim.tie_break)

    @property
    def valuation_date(self) -> str:
        return self.scheme.valuation_date

    @property
    def money_unit(self) -> str:
        return self.mandate.money_unit

    @property
    def harder_worlds(self) -> dict[str, str]:
        """Their descriptions by name. A user's own scenarios have none."""
        model = self.scheme.file.model
        return {name: world.description for name, world in worlds_of(model).items()} if model else {}

    @cached_property
    def initial_assets(self) -> float:
        owed, assets = self.liabilities.unmoved, self.mandate.assets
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
        every = [
            *file.assets,
            *[MATCHING] * self.scheme.matched,
            *(name for name in mandate.instruments if name not in mandate.apart),
            *(mandate.current_mix or ()),
        ]
        return tuple(sorted(set(mandate.held or every), key=[*known, *mandate.instruments].index))

    @cached_property
    def kinds(self) -> dict[str, str]:
        described = {name: asset.type for name, asset in self.scheme.file.assets.items()}
        kinds = {"cash": "cash"} | described | {MATCHING: "bonds"}
        followed = {name: self.mandate.followed(name) for name in (*self.names, *self.mandate.apart)}
        return kinds | {name: "bonds" if swap_of(own) else kinds[own] for name, own in followed.items()}

    @cached_property
    def limits(self) -> Limits:
        return self.mandate.limits_on(self.names, self.terms.cash, self._hedge_ratios)

    @cached_property
    def fitting_limits(self) -> Limits:
        """Those, and the most of today's two buffers of collateral that any mix within them can meet."""
        if not (terms := self.mandate.collateral):
            return self.limits
        whole, given = self.of_all_assets(dict.fromkeys(self.names, 1.0)), self.limits.describe()
        for rise in (terms.buffer + terms.operational_buffer, terms.buffer):
            kept = np.exp(-self.durations * rise)
            spare = [
                own - 1 if name in self.limits.overlays else own * whole[name] * (name in terms.eligible)
                for name, own in zip(self.names, kept, strict=True)
            ]
            with suppress(InputError):
                return Limits.of(
                    **given | {"hedges": given.get("hedges", {}) | {"collateral": (spare, 0, None)}}
                )
        return self.limits

    def _hedge_ratios(self, risk: str) -> list[float] | None:
        """By asset, what a whole share adds to today's ratio. None if the liability has no such risk."""

        def ratio(mix: dict[str, float]) -> Any:
            return position(self.today, self.initial_assets, self.exposures(mix))[f"{risk}_hedge_ratio"]

        if (apart := ratio({})) is None:
            return None
        # The shares that are paid for add up to 1, so they can carry what is held apart from the mix.
        return [ratio({name: 1.0}) - apart * (name in self.mandate.overlays) for name in self.names]

    @cached_property
    def terms(self) -> Terms:
        mandate, mix = self.mandate, self.mandate.current_mix
        own = {name: mandate.instruments[name] for name in self.names if name in mandate.instruments}
        cash = [name for name in self.names if self.kinds[name] == "cash" and name not in own]
        return Terms(
            sponsor=self._sponsor(),
            surplus_value=mandate.surplus_value,
            trading_costs=mandate.trading_costs,
            cash="cash" if "cash" in cash else next(iter(cash), None),
            financing_spread=mandate.financing_spread,
            current_mix=mix and {name: weight / mandate.funded_total(mix) for name, weight in mix.items()},
            instruments=tuple(parts.instrument(one, self.names.index(name)) for name, one in own.items()),
            apart=tuple(parts.instrument(*pair) for pair in zip(mandate.apart.values(), count())),
            provisions=tuple(map(parts.provision, self.provisions.values())),
            aim=self._aim(),
        )

    @cached_property
    def provisions(self) -> dict[str, Provision]:
        """By their keys, in the order in which they act."""
        mandate = self.mandate
        mandate.require_room(self.initial_assets)
        if mandate.expenses and mandate.expenses.yearly and PRICE_INDEX not in self.scheme.file.columns:
            raise InputError(
                f"balance_sheet.expenses.yearly rises with prices, but {self.scheme.file.name} has no column "
                f"{PRICE_INDEX}. Add it, or use `of_assets`."
            )
        given = {
            "collateral": mandate.collateral,
            "expenses": mandate.expenses,
            "sponsor.default": mandate.sponsor and mandate.sponsor.default,
            "buy_out": self.scheme.settings.buy_out,
        }
        return {key: own for key, own in given.items() if isinstance(own, Provision)}

    def _aim(self) -> Aim | None:
        wanted = self.mandate.objective
        if wanted.aim == "buy_out":
            return Aim({"cost": 1}, wanted.by_year, wanted.miss_cost * abs(self.liabilities.buy_out or 0))
        return Aim({"cost": 0, wanted.aim: 1}) if wanted.aim != "cost" else None

    @cached_property
    def agreed(self) -> Agreed | None:
        rule = self.mandate.sponsor
        return agreed(rule.schedule, self.scheme) if rule and rule.schedule else None

    def _sponsor(self) -> Sponsor | None:
        if not (rule := self.mandate.sponsor):
            return None
        common = rule.plain(*SponsorSettings.model_fields.keys() - {"schedule", "default"})
        by_step, outstanding, _ = self.agreed or ((), (), 0)
        return Sponsor(**common, rule=parts.funding_rule(rule), agreed=by_step, outstanding=outstanding)

    @cached_property
    def aftermath(self) -> Aftermath | None:
        if self.on_curves:
            return Aftermath(0.0, self.scheme.seed)
        if not self.mandate.objective.run_off:
            return None
        chunks = [world for world, _ in self._worlds(FITTING, None, RISK_PATHS)]
        return Aftermath.of(
            World.joined(chunks), self.limits, self.liabilities.years_at_risk, self.scheme.seed
        )

    @cached_property
    def today(self) -> Today:
        return self.valued(self.scheme.liability)

    def valued(self, liability: Liability) -> Today:
        file = self.scheme.file
        return Today.of(liability, file.curves, self._start, {"cash": Asset("cash"), **file.assets})

    @cached_property
    def _start(self) -> dict[str, Floats]:
        return self.scheme.scenarios.start()

    def rolled_forward(self, months: int) -> Today | None:
        """The payments that are left after so many months, on today's curves. None if there are none."""
        blocks = [own.after(months) for own in self.scheme.blocks]
        left = tuple(block for block in blocks if block.in_liability and block.payments.any())
        return self.valued(replace(self.scheme.liability, blocks=left)) if left else None

    def of_all_assets(self, mix: Mapping[str, float]) -> dict[str, float]:
        """A mix as shares of all of today's assets, with what is held apart."""
        apart = {name: own.value / self.initial_assets for name, own in self.mandate.apart.items()}
        liquid, overlays = 1 - sum(apart.values()), self.mandate.overlays
        return {name: share * (1 if name in overlays else liquid) for name, share in mix.items()} | apart

    @cached_property
    def durations(self) -> Floats:
        """Today's, by asset, to a rise of nominal and real yields together."""
        moves = Move(rates=BASIS_POINT), Move(rates=-BASIS_POINT)
        up, down = (
            [self.today.asset_return(self.mandate.followed(name), move) for name in self.names]
            for move in moves
        )
        return (np.log1p(down) - np.log1p(up)) / (2 * BASIS_POINT)

    def exposures(self, mix: Mapping[str, float]) -> dict[str, float]:
        """A mix by the market's assets, with each instrument counted as the one that it follows."""
        found: dict[str, float] = defaultdict(float)
        for name, share in self.of_all_assets(mix).items():
            found[self.mandate.followed(name)] += share
        return dict(found)

    def fitting(self, paths: int | None = None, harder: str | None = None) -> World:
        """At most `paths` of those set aside for fitting, in no order."""
        if self.scheme.file.model:
            return World.joined([world for world, _ in self.worlds(FITTING, harder, paths)])
        world = World.joined([world for world, _ in self.worlds(FITTING, harder)])
        return world.take(stream(self.scheme.seed, "balance_sheet", "order").permutation(world.paths)[:paths])

    def judging(self, harder: str | None = None, paths: int | None = None) -> Iterator[World]:
        return (world for world, _ in self.worlds(JUDGING, harder, paths))

    def worlds(
        self, purpose: str, harder: str | None = None, paths: int | None = None
    ) -> Iterator[tuple[World, RunOff]]:
        """Chunk by chunk."""
        for world, found in self._worlds(purpose, harder, paths):
            if self.aftermath and world.scenarios is not None:
                on_curves = None if found.on_curves is None else found.on_curves[: world.paths]
                world = replace(
                    world, aftermath=self.aftermath.beyond(world.liability[-1], on_curves, world.scenarios)
                )
            yield world, found

    def _worlds(self, purpose: str, harder: str | None, paths: int | None) -> Iterator[tuple[World, RunOff]]:
        """A harder world's liability is worked out here, and the others' is read."""
        scenarios, left = self.scheme.scenarios, paths or self.scheme.scenarios.count(purpose)
        stored = iter(() if harder else self.liabilities.run_offs(purpose))
        followed = [*map(self.mandate.followed, self.names)]
        wanted = bool(self.mandate.collateral), self.mandate.sees_crashes
        apart = [own.follows for own in self.mandate.apart.values()]
        market = None if harder == LONGER_LIVES else harder
        watched = Watched(scenarios, followed, self.scheme.is_mostly_indexed, *wanted, market)
        columns = [*scenarios.world_columns([*followed, *apart]), *watched.columns]
        if harder:
            columns += [*self.scheme.liability.columns(self.scheme.file.curves), *self.scheme.closing_columns]
        for chunk in scenarios.chunks(purpose, [*dict.fromkeys(columns)], market):
            found = (
                self.liabilities.in_harder_world(harder, chunk, longer_lives=not market)
                if harder
                else next(stored)
            )
            world = watched.added_to(
                scenarios.world(chunk, found, followed, self.initial_assets), chunk, found
            )
            world = replace(world, names=self.names, overlays=self.limits.overlays)
            if apart:
                world = replace(world, apart=scenarios.world(chunk, found, apart, 0).returns)
            yield (world if world.paths <= left else world.take(slice(left))), found
            if (left := left - world.paths) <= 0:
                return

    def _require_one_unit(self, assets: float) -> None:
        blocks = self.scheme.blocks
        owed, what = self.liabilities.value, "a liability of"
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
