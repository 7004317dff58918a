"""What the fund owes, how it is hedged, and its risk over a year."""

import math

import pandas as pd

from alm.library.judgements.view import SOURCES, View, strategy_name
from alm.report import plots, style
from alm.report.blocks import Block, Chart, Heading, Table, Text
from alm.report.sections.balance_sheet.colours import colours
from alm.text.numbers import MISSING, fixed, percent
from alm.text.wording import counted, label, share, spaced, years


def blocks(view: View) -> list[Block]:
    return [
        Heading("What the fund owes"),
        cash_flows(view),
        _blocks(view),
        Heading("Today's hedges and risk"),
        _hedges(view),
        *sensitivities(view),
        *_surplus_risk(view),
    ]


def appendix(view: View) -> list[Block]:
    texts = [
        "In each step the fund trades to its mix, earns the returns, settles the step's cash flows and is "
        "revalued; then, at a review, the sponsor pays or takes a refund. What the fund cannot pay counts as "
        "a contribution. Costs are discounted at each path's own return on cash."
    ]
    if view.counts_run_off:
        texts.append(
            "After the horizon the fund is taken to run off in the safest mix that its limits allow. The "
            "final shortfall or surplus is against the cost of that: the liability on the curves, where the "
            "scenarios have them, and a random allowance for the risk that no mix removes."
        )
    if "matching" in set(view.table("mixes")["asset"]):
        texts.append(
            "Matching is the zero-coupon bonds that match the expected payments. It assumes that nominal and "
            "index-linked bonds of every maturity can be bought on the curves, even beyond the longest "
            "that is issued. It hedges any floors and caps only for small moves."
        )
    if view.table("blocks")[["floor", "cap"]].notna().any(axis=None):
        texts.append("Floors and caps are valued as options on each year's inflation.")
    return [*map(Text, [*texts, *instruments(view)])]


def instruments(view: View) -> list[str]:
    rows = view.table("parts").to_dict("records")
    return [
        f"{label(row['key'].partition('.')[2])}: " * row["key"].startswith("instruments.")
        + row["description"]
        for row in rows
        if row["key"] != "sponsor"
    ]


def cash_flows(view: View) -> Chart:
    flows = view.table("cash_flows").pivot(index="year", columns="block", values="amount").fillna(0)
    flows = flows[flows.abs().sum().sort_values(ascending=False).index]
    figure, axes = style.new_figure(height=3.0)
    edges, tops = range(len(flows) + 1), {True: 0 * flows.iloc[:, 0], False: 0 * flows.iloc[:, 0]}
    for place, (name, amounts) in enumerate(flows.items()):
        below = tops[is_income := bool(amounts.sum() < 0)]
        tops[is_income] = below + amounts
        colour = style.PALETTE[place % len(style.PALETTE)]
        axes.stairs(below + amounts, edges, baseline=below, fill=True, color=colour, label=label(name))
    axes.axvline(view.settings["horizon_years"], color=style.BLACK, lw=0.9, ls=":", label="Horizon")
    axes.set(xlabel="Years from the valuation date", ylabel=f"{view.unit} a year")
    axes.set_xlim(left=0)
    style.money_axis(axes.yaxis)
    style.legend_below(figure)
    caption = "Before increases for inflation." if view.table("blocks")["indexation"].any() else "As paid."
    caption += " Fixed yearly increases are included." * bool(view.table("blocks")["margin"].any())
    if len(flows) > view.settings["horizon_years"]:
        caption += " The liability counts the payments beyond the horizon too."
    caption += " Income is below the line." * bool(tops[True].any())
    return Chart("balance_sheet_cash_flows", "The cash flows", caption, figure)


def increases(block: pd.Series) -> str:
    index = f"inflation ({spaced(own)})" if pd.notna(own := block.get("index")) and own else "inflation"
    parts = ["None" if not block["indexation"] else index[0].upper() + index[1:]]
    if 0 < block["indexation"] < 1:
        parts = [f"{share(block['indexation'])} of {index}"]
    if lag := block.get("lag_months"):
        parts.append(f"{counted(lag, 'month')} late")
    words = {"floor": "at least", "cap": "at most"}
    parts += [f"{word} {share(block[key])}" for key, word in words.items() if pd.notna(block[key])]
    if block["margin"]:
        parts = (
            [*parts, f"plus {share(block['margin'])}"] if block["indexation"] else [share(block["margin"])]
        )
    if deferred := block.get("deferred_years"):
        bounds = [
            f"{word} {share(own)}" for key, word in words.items() if pd.notna(own := block[f"deferred_{key}"])
        ]
        whole = f"{' and '.join(bounds)} a year in all" if bounds else "without bounds"
        parts[-1] += f" (over the first {years(deferred)}, {whole})"
    return ", ".join(parts)


def _blocks(view: View) -> Table:
    rows = view.table("blocks")
    rows = rows.assign(
        name=[
            label(name) + " (income)" * income
            for name, income in zip(rows["block"], rows["income"], strict=True)
        ],
        increases=rows.apply(increases, axis=1),
    )
    columns = {
        "name": "Block",
        "increases": "Yearly increase",
        "total": ("Total before increases", view.rounded),
        "value": ("Value", view.rounded),
    }
    is_deferred = any(rows.get("deferred_years", ()))
    if is_deferred or rows[["floor", "cap"]].notna().any(axis=None):
        columns["value_without_bounds"] = ("Without floor and cap", view.rounded)
    if (rows["market_value"] - rows["value"]).abs().max() > 1e-9 * rows["value"].abs().max():
        columns["market_value"] = ("On the market's curves", view.rounded)
    caption = f"In {view.unit}, valued {view.basis}."
    caption = f"{caption} {view.fixed_inflation}".strip()
    caption += f" A block marked {MISSING} is not part of the liability." * (not rows["in_liability"].all())
    given = view.settings["blocks"].values()
    if rows["indexation"].any() and not any(own.get("index") or own.get("lag") for own in given):
        caption += " All increases follow one price index, with no lag."
    if "value_without_bounds" in columns and not is_deferred:
        caption += (
            " Floors and caps apply year by year, also before retirement. Where yours are on the whole "
            "period of deferment instead, a cap here takes off too much, and a floor adds too much: set the "
            "block's deferment."
        )
    if rows[["floor", "cap"]].notna().all(axis=1).any():
        caption += (
            " A floor and a cap offset each other, so each can be worth far more than the two together."
        )
    return Table.of("The liability by block", caption, rows, columns)


def _hedges(view: View) -> Table:
    rows = view.table("position")
    columns = {
        "strategy": ("Strategy", strategy_name),
        "asset_duration": ("Duration", lambda value: fixed(value, 1)),
        "rate_hedge_ratio": ("Rates hedged", percent),
        "inflation_hedge_ratio": ("Inflation hedged", percent),
        "surplus_var": (f"One-year VaR, {view.unit}", view.rounded),
    }
    caption = (
        "A hedge ratio is the change in the assets over that in the liability, for a small parallel move "
        f"of the curves. Growth assets count as no hedge. The VaR is the loss of surplus at {view.level}."
    )
    if view.settings["valuation"]["basis"] != "curve":
        caption += (
            " The hedge ratios are against the liability's market value, and the VaR is on the fund's own "
            "basis."
        )
    elif view.settings["valuation"]["spread"] > 0:
        caption += (
            " The ratios are against the liability with its spread. Against its larger value on the curves "
            "alone, they would be lower."
        )
    return Table.of("Each strategy today", caption, rows, columns)


def sensitivities(view: View) -> list[Block]:
    rows = view.table("sensitivities").dropna(subset="liability")
    kinds = {"rates": ("PV01: a fall in rates", -1), "inflation": ("IE01: a rise in expected inflation", 1)}
    kinds = {
        risk: kind for risk, kind in kinds.items() if rows[rows["risk"] == risk]["liability"].abs().sum() > 0
    }
    if not kinds:
        return []
    figure, grid = plots.panels([title for title, _ in kinds.values()], sharey=True)
    for axes, (risk, (_, sign)) in zip(grid, kinds.items(), strict=True):
        own = {name: rows[(rows["risk"] == risk) & (rows["strategy"] == name)] for name in view.compared}
        first = own[view.compared[0]]
        series = {"Liability": sign * first["liability"]}
        series |= {strategy_name(name): sign * found["assets"] for name, found in own.items()}
        *shorter, longest = (f"{years:g}" for years in first["maturity"])
        plots.bars(axes, [*shorter, f"{longest}+"], series, (style.GREY, *colours(own)))
        axes.set_xlabel("Maturity in years")
        style.money_axis(axes.yaxis)
    grid[0].set_ylabel(f"{view.unit} per basis point")
    style.legend_below(figure)
    caption = (
        "What a move of 0.01 points around each maturity adds to each side. Where the bars differ, a "
        "change in the curve's shape moves the surplus even if the totals agree."
    )
    caption += " The liability is valued on the curves here, not on the fund's basis." * view.lags_market
    chart = Chart("balance_sheet_sensitivities", "Sensitivity by maturity", caption, figure)
    return [chart, _by_maturity(view, rows, kinds)]


def _by_maturity(view: View, rows: pd.DataFrame, kinds: dict[str, tuple[str, int]]) -> Table:
    parts = []
    for risk, (title, sign) in kinds.items():
        own = rows[rows["risk"] == risk]
        part = own.pivot(index="maturity", columns="strategy", values="assets")
        part = sign * part.assign(liability=own.groupby("maturity")["liability"].first())
        *shorter, longest = (f"{years:g}" for years in part.index)
        part.index = [*shorter, f"{longest}+"]
        part.loc["All"] = part.sum()
        parts.append(part.assign(measure=title.partition(":")[0], maturity=part.index))
    table = pd.concat(parts, ignore_index=True)
    digits = max(3 - math.floor(math.log10(table["liability"].abs().max())), 0)
    columns = {"measure": "Measure", "maturity": "Maturity in years"}
    headings = {"liability": "Liability"} | {name: strategy_name(name) for name in view.compared}
    amounts = {name: (heading, lambda value: fixed(value, digits)) for name, heading in headings.items()}
    caption = f"The figure's amounts, in {view.unit} per basis point."
    return Table.of(
        "PV01 and IE01 by maturity", caption, table, columns | amounts, table["maturity"] == "All"
    )


def _surplus_risk(view: View) -> list[Block]:
    risks = view.table("surplus_risk").set_index(["strategy", "source"])
    rows = pd.DataFrame(index=[name for name in SOURCES if name in risks.index.levels[1]])
    columns = {"source": ("Source", SOURCES.__getitem__)}
    for name in view.compared:
        for measure, word in (("var", "VaR"), ("cvar", "CVaR"), ("var_alone", "VaR alone")):
            rows[name + measure] = risks.loc[name][measure].map(view.rounded)
            columns[name + measure] = (f"{strategy_name(name)}: {word}", str)
    rows = rows[(rows != view.rounded(0)).any(axis=1)].rename_axis("source").reset_index()
    if len(rows) <= 2:
        return []
    caption = (
        f"The first year's loss of surplus before contributions, in {view.unit}. The VaR is exceeded on "
        f"{view.tail} of paths, and the CVaR is the mean loss on those. The parts of each add up to the "
        "total; a negative one lessens the loss. The VaRs alone do not add up: a source that tends to "
        "offset another has a small part, but a large VaR alone."
    )
    return [Table.of("One-year risk by source", caption, rows, columns, rows["source"] == "total")]
