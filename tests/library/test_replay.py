"""Episodes and the walk-forward, on an invented history whose curves are flat."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import alm
from alm.balance_sheet.dynamic.stored import describe
from alm.config.reading import ReadingSettings
from alm.data.episodes import BUILT_IN, read_episodes
from alm.library.judgements import replay as judgements
from alm.library.market import standard
from alm.result_tables import ResultTables

MONTHS = pd.period_range("1979-12", "2003-12", freq="M").astype(str)
MIX = {"cash": 0.1, "bonds": 0.3, "linkers": 0.1, "credit": 0.1, "equities": 0.3, "property": 0.1}
ASSETS = {
    "cash": {"type": "cash"},
    "bonds": {"type": "bonds", "maturity": 12},
    "linkers": {"type": "bonds", "maturity": 35, "real": True},
    "credit": {"type": "credit", "maturity": 7, "spread": np.expm1(0.015)},
    "equities": {"type": "growth", "premium": 0.04, "volatility": 0.16},
    "property": {"type": "growth", "premium": 0.02, "volatility": 0.08},
}
FIXED_ONLY = {"dynamic": False, "frontier": [], "harder_worlds": False}
YEARS_PAID, YEARS = 20, 3
EPISODE = "episode,month,inflation,cash_return,equities_return,zero_10_change\n"


def invented(seed=1):
    random = np.random.default_rng(seed)

    def wander(mean, size):
        return mean + np.convolve(random.normal(0, size, len(MONTHS)), 0.97 ** np.arange(99))[: len(MONTHS)]

    columns = {
        "nominal": wander(0.055, 0.002),
        "real": wander(0.025, 0.0012),
        "spread": wander(0.015, 0.0007),
        "prices": 100 * np.exp(np.cumsum(wander(0.03, 0.003)) / 12),
        "equities": 100 * np.exp(np.cumsum(random.normal(0.006, 0.04, len(MONTHS)))),
    }
    return pd.DataFrame(columns, index=pd.Index(MONTHS, name="month"))


def fund(folder, past, **changes):
    """Its market is the history's last day."""
    past.to_csv(folder / "past.csv")
    history = {"prices": {"file": "past.csv", "column": "prices", "kind": "level"}}
    for kind in ("nominal", "real"):
        pd.DataFrame(dict.fromkeys(("1Y", "5Y", "10Y", "30Y"), past[kind])).to_csv(folder / f"{kind}.csv")
        history[kind] = {"file": f"{kind}.csv", "quote": "zero", "compounding": "continuous"}
    sheet = {
        "valuation_date": "2004-01",
        "funding_ratio": 0.8,
        "blocks": {"level": {"indexation": 0}, "indexed": {"indexation": 1}},
        "horizon_years": YEARS,
        "sponsor": {"recovery_years": 4},
        "limits": {name: {} for name in (*MIX, "matching")},
        "current_mix": MIX,
        "strategies": FIXED_ONLY,
    }
    market = {"history": history, "assets": ASSETS, "paths": 200, "years": YEARS}
    dates = [f"{2004 + year}-12-31" for year in range(YEARS_PAID)]
    flows = pd.DataFrame({"date": dates, "level": 60.0, "indexed": 40.0})
    settings = {"studies": ["balance_sheet"], "market": market, "balance_sheet": sheet | changes}
    return alm.Study(settings, cash_flows=flows, folder=folder)


def walk(first, **more):
    returns = {"equities": {"file": "past.csv", "column": "equities", "kind": "level"}}
    spread = {"file": "past.csv", "column": "spread", "kind": "rate", "unit": "decimal"}
    return {"from": first, "years": YEARS, "returns": returns, "spread": spread} | more


def spreadsheet(past):
    """MIX, from the first row: rebalanced each quarter, with a quarter of any shortfall paid each year."""
    rows, held, account, paid_in = [], {}, 1.0, 0.0
    for month, now in enumerate(past.itertuples()):
        index, contribution, traded = now.prices / past["prices"].iloc[0], 0.0, 0.0
        terms = [year - month / 12 for year in range(1, YEARS_PAID + 1) if 12 * year > month]
        owed = sum(60 * np.exp(-now.nominal * term) + 40 * index * np.exp(-now.real * term) for term in terms)
        if month:
            last = past.iloc[month - 1]

            def rolled(years, before, after):
                return np.exp(years * before - (years - 1 / 12) * after)

            cash, shares = np.exp(last.nominal / 12), now.equities / last.equities
            account *= cash
            held["cash"] *= cash
            held["bonds"] *= rolled(12, last.nominal, now.nominal)
            held["linkers"] *= rolled(35, last.real, now.real) * now.prices / last.prices
            held["credit"] *= rolled(7, last.nominal + last.spread, now.nominal + now.spread)
            held["credit"] *= np.exp(-0.4 * last.spread / 12)
            held["equities"] *= shares
            held["property"] *= (cash + shares) / 2
            if month % 12 == 0:
                held["cash"] -= 60 + 40 * index
                contribution = max(owed - sum(held.values()), 0) / 4
                held["cash"] += contribution
                paid_in += contribution / account
        assets = sum(held.values()) if month else 0.8 * owed
        if month % 3 == 0:
            traded = sum(abs(MIX[name] * assets - own) for name, own in held.items()) / 2
            held = {name: share * assets for name, share in MIX.items()}
        cost = paid_in + (max(owed - assets, 0) - 0.25 * max(assets - owed, 0)) / account
        rows.append((assets, owed, contribution, traded, cost))
    return pd.DataFrame(rows, columns=["assets", "liability", "contributions", "traded", "cost"])


def test_an_episode_from_a_users_file_equals_a_spreadsheet(tmp_path):
    past = invented()
    then = past.loc["1990-06":"1992-02"]
    today = then + (past.iloc[-1] - then.iloc[0]) * [1, 1, 0, 0, 0]
    today["spread"] += 0.015 - then["spread"].iloc[0]
    cash = np.expm1(then["nominal"].shift() / 12)
    moves = {
        "episode": "Mine",
        "inflation": then["prices"].pct_change(),
        "cash_return": cash,
        "equities_return": then["equities"].pct_change(),
        "zero_10_change": then["nominal"].diff(),
        "real_zero_10_change": then["real"].diff(),
        "spread_change": then["spread"].diff(),
    }
    pd.DataFrame(moves).iloc[1:].to_csv(tmp_path / "mine.csv")
    today["equities"] *= np.exp((today["nominal"] - then["nominal"]).shift().fillna(0).cumsum() / 12)
    rows = fund(tmp_path, past).replay(episodes_file="mine.csv").episodes.query("strategy == 'current'")
    assert list(rows["date"]) == list(then.index)
    expected = spreadsheet(today).drop(columns="cost")
    assert expected["contributions"][12] > 10
    np.testing.assert_allclose(rows[expected.columns], expected, atol=1e-3)


def test_a_walk_forward_equals_a_spreadsheet_from_each_start(tmp_path):
    past = invented()
    rows = fund(tmp_path, past).replay(walk_forward=walk(1997, every_years=4)).walk_forward
    assert list(rows["strategy"][:4]) == ["put_forward", "current", "best_fixed", "sixty_forty"]
    current = rows.query("strategy == 'current'").set_index("start")
    assert list(current.index) == ["1997-01", "2001-01"]
    for start, row in current.iterrows():
        expected = spreadsheet(past.loc[f"{int(start[:4]) - 1}-12" :].iloc[: 12 * YEARS + 1])
        assert row["liability"] == pytest.approx(expected["liability"][0], rel=1e-5)
        assert row["cost"] == pytest.approx(expected["cost"].iloc[-1], abs=1e-2)


def test_the_percentile_places_the_outcome_in_the_forecast_of_a_study_made_on_that_day(tmp_path):
    past = invented(2)
    longer = pd.concat(
        [past.set_axis(pd.period_range(end="1979-11", periods=len(past), freq="M").astype(str)), past]
    )
    longer = longer.rename_axis("month").loc["1970-12":]
    longer.loc[:"1979-11", "prices"] *= past["prices"].iloc[0] / past["prices"].iloc[-1]
    row = (
        fund(tmp_path, longer)
        .replay(walk_forward=walk(2001))
        .walk_forward.set_index("strategy")
        .loc["current"]
    )
    then = fund(tmp_path, longer.loc[:"2000-12"])
    costs = (
        then.change({"market.assets.credit.spread": np.expm1(past["spread"]["2000-12"])})
        .evaluate(MIX)
        .paths["cost"]
    )
    # The same draws, in a model that has seen one more month's prices.
    assert row["forecast_percentile"] == pytest.approx(100 * (costs < row["cost"]).mean(), abs=1.5)
    assert 5 < row["forecast_percentile"] < 45 or 55 < row["forecast_percentile"] < 95
    assert row["forecast_mean"] == pytest.approx(costs.mean(), rel=0.01)


def test_nothing_after_a_start_changes_its_strategies(tmp_path, monkeypatch):
    table = {"starts": 1, "effort": 0.05, "triggers": {"one_way": True}}
    fitted = {"history.own": {"file": "past.csv", "column": "equities", "kind": "level"}}
    fitted["market.assets.equities"] = {
        "type": "growth",
        "series": "own",
        "premium": None,
        "volatility": None,
    }

    def replayed(past):
        found = fund(tmp_path, past, strategies=table).change(fitted).replay(walk_forward=walk(1997, to=1997))
        return {name: describe(own) for name, own in found.strategies["1997-01"].items()}, found.walk_forward

    past, later, earlier = invented(), invented(), invented()
    later.loc["1997-01":] = invented(3).loc["1997-01":] * [1, 1, 1, past["prices"]["1997-01"] / 150, 1]
    later.loc["1996-12", "prices"] *= 1.01  # published in January
    earlier.loc["1996-12", "nominal"] += 0.001
    strategies, rows = replayed(past)
    assert {"put_forward", "best_fixed", "triggers"} <= set(strategies)
    assert (replayed(earlier)[1]["forecast_mean"] != rows["forecast_mean"]).all()
    # The built-in figures are of later years too.
    built_in = replace(standard.built_in_facts("USD"), rate_deviation=0.01, inflation_deviations=(0.03, 0.02))
    monkeypatch.setattr(standard, "built_in_facts", lambda currency: built_in)
    monkeypatch.delattr("alm.markets.resampled.model.ResampledModel.generator")  # as are resampled months
    same, other_rows = replayed(later)
    np.testing.assert_equal(same, strategies)
    assert (other_rows["forecast_mean"] == rows["forecast_mean"]).all()
    assert (other_rows["cost"] != rows["cost"]).all()


@pytest.mark.parametrize("currency", ["USD", "GBP"])
def test_a_matched_fund_stays_fully_funded_through_every_episode(tmp_path, currency):
    study = fund(tmp_path, invented(), funding_ratio=1, current_mix={"matching": 1})
    rows = study.change({"market.currency": currency}).replay().episodes.query("strategy == 'current'")
    assert list(rows.groupby("episode", sort=False)["month"].max()) == [24, 3, 31, 16, 3, 10]
    np.testing.assert_allclose(rows["funding_ratio"], 1, atol=1e-9)
    assert rows["liability"].min() < 0.9 * rows["liability"].iloc[0]


def test_a_spike_inside_a_month_calls_for_collateral_although_it_is_gone_by_the_end(tmp_path):
    months = "{0},2022-07,0,0,0,0.004,\n{0},2022-08,0,0,0,-0.001,{1}\n{0},2022-09,0,0,0,-0.003,\n"
    text = EPISODE.replace("\n", ",overshoot\n") + months.format("Calm", "") + months.format("Spike", 0.015)
    (tmp_path / "mine.csv").write_text(text)
    mix = {"cash": 0.3, "equities": 0.7, "ldi": 1.0}
    study = fund(
        tmp_path,
        invented(),
        instruments={"ldi": {"type": "overlay", "of": "bonds"}},
        collateral={"eligible": ["cash"], "buffer": 0.025, "waterfall": ["equities"], "forced_sale_cost": 0},
        limits={name: {} for name in mix},
        current_mix=mix,
    )
    rows = study.replay(episodes_file="mine.csv").episodes.query("strategy == 'current'")
    assets, ends = rows["assets"].iloc[0], rows.query("month == 3").set_index("episode")
    interest = np.exp((3 * invented()["nominal"].iloc[-1] + 0.004 + 0.003) / 12)  # to the quarter's end
    for episode, peak in (("Calm", 0.004), ("Spike", 0.019)):
        needed = assets * (1 - np.exp(-12 * (peak + 0.025)))
        assert ends["collateral"][episode] == pytest.approx(0.3 * assets)
        sold = max(needed - 0.3 * assets, 0) * interest
        assert ends["forced_sales"][episode] == pytest.approx(sold, abs=1e-3)


def test_the_built_in_episodes_are_near_the_month_end_figures():
    """Equities, the long yield and prices. Monthly averages of shares fall by up to five points less."""
    known = [(-37.3, 1.61, 22.1), (-29.6, -0.05, 0.9), (-41.6, -1.08, 6.6), (-50.2, -0.79, 1.6)]
    known += [(-19.4, -0.99, 0.4), (-17.5, 2.51, 6.9)]
    for episode, figures in zip(read_episodes(BUILT_IN["US"], ReadingSettings()), known, strict=True):
        shares, prices = (np.prod(1 + episode.columns[name]) - 1 for name in ("equities_return", "inflation"))
        found = 100 * np.array([shares, episode.columns["zero_20_change"].sum(), prices])
        assert (abs(found - figures) < [5, 0.7, 0.06]).all(), episode.name


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (EPISODE + "A,2008-01,0,0,0,0\nA,2008-04,0,0,0,0", "no row for 2008-02 to 2008-03"),
        (EPISODE + "A,2008-01,0,0,0,0\nA,2008-02,,0,0,0", "no inflation for 2008-02"),
        (EPISODE + "A,2008-01,0,0,0,0\nA,2008-01,0,0,0,0", "2008-01 twice"),
        (EPISODE + "A,2008-01,0,0,-8.5,0", "line 2: equities_return is '-8.5'"),
        (EPISODE + "A,2008-01,0,0,0,", "no change in rates"),
        (EPISODE.replace("_change", "") + "A,2008-01,0,0,0,0", "'zero_10' is unknown"),
        ("", "episode|empty"),
    ],
)
def test_a_faulty_episode_is_refused_with_its_cause(tmp_path, text, fault):
    (path := tmp_path / "mine.csv").write_text(text)
    with pytest.raises(alm.InputError, match=fault):
        read_episodes(path, ReadingSettings())


@pytest.mark.parametrize(
    ("column", "asked", "fault"),
    [
        ("nominal", walk(1997), "the nominal curve has nothing for 1998-03 to 1998-04"),
        ("real", walk(1997), "the real curve has nothing for 1998-03 to 1998-04"),
        ("equities", walk(1997), "returns.equities has nothing for 1998-03 to 1998-04"),
        (None, walk(1997, to=2002), "nothing for 2004-01 to 2004-12"),
        (None, walk(1990), "Start in 1996 or later"),
    ],
)
def test_a_gap_in_a_history_is_refused_with_its_dates(tmp_path, column, asked, fault):
    past = invented()
    past.loc["1998-03":"1998-04", [column] if column else []] = np.nan
    with pytest.raises(alm.InputError, match=fault):
        fund(tmp_path, past).replay(walk_forward=asked)


def judged(starts, years, gain, percentile=50):
    rows = [
        {"start": f"{1900 + start}-01", "strategy": name, "loss": cost, "forecast_percentile": percentile}
        for start in range(starts)
        for name, cost in (("put_forward", 10), ("current", 10 + gain), ("best_fixed", 10))
    ]
    frame = pd.DataFrame(rows).assign(assets=90, liability=100, real_estimated=False)
    replay = {"walk_forward": {"years": years, "every_years": 1}}
    config = {"balance_sheet": {"replay": replay, "objective": {"aim": "cost"}}}
    return list(judgements.findings(ResultTables({"replay_walk_forward": frame}, {"config": config})))


@pytest.mark.parametrize(
    ("starts", "years", "gain", "code", "independent", "clear"),
    [
        (30, 10, 5, "held", 3, False),  # thirty wins, but three tosses of a coin
        (30, 10, -5, "lost", 3, False),
        (29, 5, 5, "held", 6, False),  # one way to pick them leaves five: 1 in 16 by chance
        (30, 5, 5, "held", 6, True),  # 1 in 32
        (30, 5, 0, "held", 6, False),
    ],
)
def test_the_verdict_claims_only_what_independent_windows_support(
    starts, years, gain, code, independent, clear
):
    verdict = judged(starts, years, gain)[0]
    assert (verdict.code, verdict.severity) == (
        f"replay_verdict.{code}",
        "caution" if gain < 0 else "conclusion",
    )
    assert (verdict.figures["independent"], verdict.figures["clear"]) == (independent, clear)


@pytest.mark.parametrize(
    ("starts", "percentile", "narrow"), [(10, 99, False), (20, 99, True), (30, 90, False)]
)
def test_ranges_are_too_narrow_only_if_independent_windows_miss_them(starts, percentile, narrow):
    (found,) = (one for one in judged(starts, 10, 1, percentile) if one.code == "replay.ranges")
    assert found.figures["too_narrow"] == narrow
