"""What the provisions and private assets come to: today, in a stress, over a whole path, and year by year."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.balance_sheet.book import Book
from alm.balance_sheet.outcome import Outcome
from alm.balance_sheet.position import BASIS_POINT, Move
from alm.balance_sheet.projection import year_ends
from alm.balance_sheet.simulator import simulate
from alm.balance_sheet.strategy import Strategy
from alm.balance_sheet.world import World
from alm.balance_sheet.yield_peaks import MATURITY
from alm.extensions.provisions.collateral import MOST_HEADROOM
from alm.findings import Rows
from alm.library.case import Case
from alm.library.paths import Paths

Columns = dict[str, Any]
_NOTICED = 1e-4  # of the fund's size, or of the hedge: less is what an optimiser leaves of nothing
_QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


def today(case: Case, mix: Mapping[str, float]) -> Columns:
    """Of the mix as it stands, before any refill of its collateral."""
    found: Columns = {}
    realisable = case.initial_assets - sum(
        own.value * own.sale_discount for own in case.mandate.apart.values()
    )
    if case.mandate.sponsor and (default := case.mandate.sponsor.default):
        owed = case.liabilities.buy_out or case.liabilities.value
        found["members_loss_today"] = (1 - default.recovery) * max(owed - realisable, 0)
    if price := case.liabilities.buy_out:
        found |= {"buy_out_price": price, "buy_out_ratio": realisable / price}
    if apart := case.mandate.apart.values():
        found["private_assets"] = sum(own.value for own in apart)
    if terms := case.mandate.collateral:
        book, planned = _book(case, mix), _book(case, mix)
        terms.settle(np, book)
        terms.plan(np, planned)
        moved = {name: amount - planned.amounts[name] for name, amount in book.amounts.items()}
        found |= {
            "collateral": float(book.levels["collateral"]),
            "headroom_bp": _in_points(book.levels["headroom"]),
            "buffer_sales": float(sum(moved[name] for name in terms.waterfall)),
            "buffer_cut": float(sum(moved[name] for name in book.overlays)),
        }
    return found


def in_stress(case: Case, mix: Mapping[str, float], move: Move, peak: float | None) -> Columns:
    """What collateral adds to a move of rates that passes through `peak`."""
    if not (terms := case.mandate.collateral):
        return {}
    rise = float(move.on_log_price(MATURITY, case.scheme.is_mostly_indexed)) / -MATURITY
    terms.settle(np, book := _book(case, mix, rise, max(peak or 0, rise, 0)))
    return {
        "forced_sales": float(book.flows["forced_sales"]),
        "hedge_cut": float(book.levels["hedge_cut"]),
        "collateral_loss": float(sum(book.paid.values())),
    }


def _book(case: Case, mix: Mapping[str, float], rise: float = 0.0, peak: float = 0.0) -> Book:
    outside = {"durations": case.durations, "rises": rise, "peaks": peak}
    amounts = {name: share * case.initial_assets for name, share in case.of_all_assets(mix).items()}
    return Book.of_today(case.names, case.limits.overlays, amounts, outside)


def _in_points(headroom: Any) -> float | None:
    """None if no rise would use the collateral up."""
    return float(headroom) / BASIS_POINT if headroom < MOST_HEADROOM else None


def in_all(paths: Paths, outcome: Outcome, strategy: Strategy) -> Columns:
    """More for a strategy's row, from its outcome on the judging paths."""
    case = paths.case
    found = {f"mean_{cause}": amounts for cause, amounts in outcome.paid.items() if cause != "buy_out"}
    found |= by_path(case, outcome)
    if case.terms.apart and "chance_of_buy_out" in found:
        free = (replace(part, numbers=part.numbers | {"sale_discount": 0.0}) for part in case.terms.apart)
        terms = replace(case.terms, apart=tuple(free))
        liquid = Outcome.joined([simulate(world, terms, strategy) for world in paths.judging()])
        found["chance_of_buy_out_if_liquid"] = by_path(case, liquid)["chance_of_buy_out"]
    row = means(found)
    if "members_loss" in found:
        row["tail_members_loss"] = float(
            risk.tail_terms(found["members_loss"], case.objective.tail_level).mean()
        )
    return row


def means(by_path: Mapping[str, Floats]) -> Columns:
    row: Columns = {}
    for name, values in by_path.items():
        error = risk.standard_error(values) if len(values) > 1 else 0.0
        row |= {name: float(values.mean()), f"{name}_error": float(error)}
    return row


def by_path(case: Case, outcome: Outcome) -> dict[str, Floats]:
    """The measures on which strategies are compared besides their cost."""
    found, totals = {}, outcome.totals
    if outcome.buy_out_year is not None and case.scheme.settings.buy_out:
        date = case.mandate.objective.by_year or case.scheme.settings.horizon_years
        found["chance_of_buy_out"] = (outcome.buy_out_year <= date + 1e-9) * 1.0
    if "members_loss" in totals:
        found |= {"members_loss": totals["members_loss"], "members_loss_share": totals["benefits_lost"]}
        found["chance_of_default"] = totals["default"]
    if "forced_sales" in totals:
        found["chance_of_forced_sale"] = (totals["forced_sales"] > _NOTICED * case.initial_assets) * 1.0
    return found


class Course:
    """One strategy's, by year, gathered from chunks of paths."""

    def __init__(self) -> None:
        self._means, self._spreads = (
            defaultdict[str, list[Floats]](list),
            defaultdict[str, list[Floats]](list),
        )

    def add(self, world: World, outcome: Outcome) -> None:
        if not (history := outcome.history) or history.running is None:
            return
        dates, tracked = year_ends(world.steps, world.steps_per_year), history.tracked
        lasts, means = np.array(dates[1:]) - 1, {}

        def so_far(rows: Any) -> Floats:
            return np.cumsum(rows, axis=0)[lasts]

        if "buy_out_ratio" in tracked:
            means["chance_bought_out"] = 1 - history.running[lasts + 1]
        if "members_loss" in tracked:
            means["chance_of_default"] = so_far(tracked["default"])
            means["members_loss"] = so_far(tracked["members_loss"] * world.discount[1:])
            if "buy_out_ratio" in tracked:
                ends = -np.diff(history.running, axis=0)
                means["chance_bought_out_before_default"] = so_far(ends * (1 - tracked["default"].cumsum(0)))
        if "forced_sales" in tracked:
            sold = tracked["forced_sales"] > _NOTICED * world.size
            means["chance_of_forced_sale"] = np.logical_or.reduceat(sold, dates[:-1])
            means["chance_ever_forced_sale"] = so_far(sold) > 0
            means["chance_ever_hedge_cut"] = so_far(tracked["hedge_cut"] > _NOTICED) > 0
            self._spreads["headroom_bp"].append(tracked["headroom"][lasts] / BASIS_POINT)
        if "private_assets" in tracked:
            means["chance_ever_private_sale"] = so_far(tracked["sale_discounts"] > 1e-9 * world.size) > 0
            share = tracked["private_assets"] / np.maximum(history.assets[1:], 1e-9 * world.size)
            self._spreads["private_share"].append(share[lasts])
        if "expenses" in tracked:
            means["expenses"] = np.add.reduceat(tracked["expenses"], dates[:-1])
        for name, rows in means.items():
            self._means[name].append(rows)

    def by_year(self) -> Rows:
        """From the first year's end. Quantiles are of the paths that are still running."""
        columns: Columns = {
            name: np.hstack(parts).mean(axis=1).tolist() for name, parts in self._means.items()
        }
        for name, parts in self._spreads.items():
            known = [row[np.isfinite(row)] for row in np.hstack(parts)]
            for key, level in _QUANTILES.items():
                columns[f"{name}_{key}"] = [
                    float(np.quantile(row, level)) if len(row) else None for row in known
                ]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
