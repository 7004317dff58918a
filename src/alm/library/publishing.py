"""What users keep of the strategies: their files, their tables of mixes, and each judging path's cost."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from alm.arrays import MONTHS_PER_YEAR, Floats
from alm.balance_sheet.attribution import NOMINAL_MATURITIES, REAL_MATURITIES
from alm.balance_sheet.dynamic import conduct
from alm.balance_sheet.dynamic.one_way import period_risks, starting_ratio
from alm.balance_sheet.dynamic.stored import Context, StoredStrategy
from alm.balance_sheet.dynamic.triggers import Table
from alm.balance_sheet.outcome import History, Outcome
from alm.balance_sheet.position import position
from alm.balance_sheet.simulator import accounts_of, history_of
from alm.balance_sheet.strategy import Strategy
from alm.balance_sheet.world import World
from alm.errors import InputError, suggest
from alm.findings import Rows
from alm.library.case import Case
from alm.library.choice import Choice
from alm.library.names import OPTIMISED
from alm.library.paths import Paths

_PATH_COLUMNS = ("cost", "contributions", "refunds", "unpaid", "shortfall", "surplus", "turnover", "agreed")
_RATES = (
    *(f"zero_{years:g}" for years in NOMINAL_MATURITIES),
    *(f"real_zero_{years:g}" for years in REAL_MATURITIES),
)


class Published(NamedTuple):
    stored: dict[str, StoredStrategy]
    columns: dict[str, dict[str, Any]]
    """More for each strategy's row."""
    tables: dict[str, Rows]


def path_table(paths: Paths, outcomes: Mapping[str, Outcome]) -> pa.Table:
    """The cost, shortfall and surplus are as they stand at the horizon. `run_off` is what later years add."""
    tables = []
    for name, whole in outcomes.items():
        own = whole.with_aftermath(0, paths.case.terms.surplus_value)
        keys = {"strategy": pa.repeat(name, len(paths.numbers)), "scenario": paths.numbers}
        columns = {column: getattr(own, column) for column in _PATH_COLUMNS}
        none = np.full(len(own.cost), np.nan)
        columns |= {
            "run_off": whole.cost - own.cost,
            "buy_out_year": pa.array(
                none if own.buy_out_year is None else own.buy_out_year, from_pandas=True
            ),
            "members_loss": own.totals.get("members_loss", np.zeros(len(none))),
        }
        tables.append(pa.table(keys | columns | ({} if own.aimed is None else {"aimed": whole.loss})))
    return pa.concat_tables(tables)


def publish(paths: Paths, strategies: Mapping[str, Strategy]) -> Published:
    """From whole histories on a few of the judging paths."""
    case, world, covariance = paths.case, paths.sample, paths.covariance
    is_growth = [case.kinds[asset] == "growth" for asset in case.names]
    found = Published({}, {}, {f"balance_sheet_{name}": [] for name in ("mixes", "triggers", "policy")})
    mixes, bands, policy = found.tables.values()
    for name, strategy in strategies.items():
        history = history_of(world, case.terms, strategy)
        found.stored[name] = stored(case, name, strategy, world, history)
        row = found.columns[name] = {}
        row["chance_doubles_down"] = conduct.chance_of_doubling_down(world, history, covariance)
        if case.terms.current_mix:
            held = case.limits.weights(case.terms.current_mix)
            row["largest_risk_over_current"] = conduct.largest_risk_over(held, history, covariance)
        row["largest_growth"] = float(history.mixes[:, is_growth].sum(axis=1).max())
        today = dict(zip(case.names, history.mixes[0, :, 0], strict=True))
        mixes += [
            {"strategy": name, "asset": asset, "today": today[asset], "average": average}
            | {
                "amount": case.of_all_assets(today)[asset] * case.initial_assets,
                "is_overlay": asset in case.limits.overlays,
            }
            for asset, average in zip(case.names, history.mixes.mean(axis=(0, 2)), strict=True)
        ]
        added: tuple[float | None, float | None] = None, None
        if isinstance(strategy.rule, Table):
            added = conduct.risk_added_at_triggers(strategy.rule, world, history, covariance)
            bands += [{"strategy": name} | row for row in band_rows(paths, strategy.rule, world, history)]
        row["chance_trigger_adds_risk"], row["risk_added_at_trigger"] = added
        if name == OPTIMISED:
            policy += policy_rows(case, world, history, covariance)
    return found


def stored(case: Case, name: str, strategy: Strategy, world: World, history: History) -> StoredStrategy:
    """`history` is the strategy's own on `world`, and gives the range in which it has been tried."""
    ratios = np.array([now.funding_ratio(np, net=1.0) for now in accounts_of(world, history, world.size)])
    lowest, highest = np.quantile(ratios, [0.001, 0.999], axis=1).tolist()
    seen = (
        world.market.shape[1]
        if world.market is not None and getattr(strategy.rule, "sees_market", False)
        else 0
    )
    context = Context(
        valuation_date=case.valuation_date,
        steps_per_year=world.steps_per_year,
        money_unit=case.money_unit,
        current_mix=dict(case.terms.current_mix) if case.terms.current_mix else None,
        trading_costs=dict(case.terms.trading_costs),
        liability=np.median(world.liability[:-1], axis=1).tolist(),
        cash_growth=np.median(1 / world.discount[:-1], axis=1).tolist(),
        lowest_ratio=lowest,
        highest_ratio=highest,
        market=list(_RATES[:seen]),
        apart={name: own.value for name, own in case.mandate.apart.items()},
    )
    return StoredStrategy(name, strategy, case.limits, context)


def handed_over(choice: Choice, name: str) -> StoredStrategy:
    known = choice.shown if name in choice.shown else choice.strategies
    if name not in known:
        raise InputError(f"These results have no strategy '{name}'. {suggest(name, known)}")
    case, world = choice.paths.case, choice.paths.sample
    return stored(case, name, known[name], world, history_of(world, case.terms, known[name]))


def band_rows(paths: Paths, table: Table, world: World, history: History) -> Rows:
    """A row for each band and asset. `history` is the table's own on `world`."""
    case, scheme = paths.case, paths.case.scheme.settings
    bands = table.bands(scheme.steps_per_year)
    visits, rows = table.visits(accounts_of(world, history, world.size)), []
    risks, start = period_risks(paths.fitting, table.periods), starting_ratio(world)
    for number, band in enumerate(bands):
        later = bands[number + 1 :]
        period = table.periods[round(band.from_year * scheme.steps_per_year)]
        top, starts = later[0].from_ratio if later else None, np.r_[-np.inf, table.edges[period]]
        low, high = -np.inf if band.from_ratio is None else band.from_ratio, np.inf if top is None else top
        place = {
            "measure": table.measure,
            "from_year": band.from_year,
            "to_year": next((b.from_year for b in later if b.from_ratio is None), scheme.horizon_years),
            "from_ratio": band.from_ratio,
            "to_ratio": top,
            "time_in_band": float(visits[period, (low <= starts) & (starts < high)].sum()),
        }
        mix, ratio = (
            dict(zip(case.names, band.weights.tolist(), strict=True)),
            band.from_ratio or min(start, high),
        )
        later_on = case.rolled_forward(round(band.from_year * MONTHS_PER_YEAR))
        hedges = position(later_on, ratio * later_on.value, case.exposures(mix)) if later_on else {}
        place |= {"at_ratio": ratio, "surplus_risk": risks[period](band.weights, ratio)}
        place |= {key: hedges.get(key) for key in ("rate_hedge_ratio", "inflation_hedge_ratio")}
        rows += [
            {"band": number + 1, **place, "asset": asset, "weight": weight} for asset, weight in mix.items()
        ]
    return rows


def policy_rows(case: Case, world: World, history: History, covariance: Floats) -> Rows:
    """The average mix held in each tenth of the paths, ranked by net funding ratio, at three dates."""
    accounts, rows = accounts_of(world, history, world.size), []
    for step in sorted({max(round(world.steps * part), 1) for part in (0.2, 0.5, 0.8)} - {world.steps}):
        now = accounts[step]
        ratios = now.funding_ratio(np, net=1.0)
        uncut = (now.assets - now.contributed + now.refunded) / np.maximum(now.liability, 1e-9)
        mixes = history.mixes[step]
        risks = np.sqrt(np.maximum(np.einsum("ip,ij,jp->p", mixes, covariance, mixes), 1e-12))
        for paths in np.array_split(np.argsort(uncut, kind="stable"), min(10, world.paths)):
            place = {
                "year": step / world.steps_per_year,
                "net_funding_ratio": float(np.median(ratios[paths])),
                "relative_risk": float(risks[paths].mean() / np.median(risks)),
            }
            rows += [
                place | {"asset": asset, "weight": weight}
                for asset, weight in zip(case.names, mixes[:, paths].mean(axis=1).tolist(), strict=True)
            ]
    return rows
