"""The examples, each with the figures that a fund of one's own must not inherit unnoticed.

Studies are checked against the shipped files, so an example's figures must not change once it is released.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Figure:
    words: str
    key: str
    """Dotted, with * for any name."""
    telling: bool = False
    """No other fund would have this value, so it is recognised even in a config that names no example."""
    instead: str | None = None
    """The key that may replace this one."""


@dataclass(frozen=True)
class Example:
    name: str
    description: str
    study: str
    figures: tuple[Figure, ...]
    table: str | None = None
    """The key that names its cash flows. Their `reading` is beside it."""
    invented: bool = True
    file: str | None = None

    @property
    def config_file(self) -> str:
        return self.file or f"config/examples/{self.name}.yaml"


_SHEET = "balance_sheet.cash_flows"
_ASSETS = Figure("assets", "balance_sheet.assets", telling=True, instead="balance_sheet.funding_ratio")
_MIX = Figure("current mix", "balance_sheet.current_mix", telling=True)
_DATE = Figure("valuation date", "balance_sheet.valuation_date")
_MEMBERS = Figure(
    "members",
    "balance_sheet.blocks.*.members.illustrative",
    telling=True,
    instead="balance_sheet.blocks.*.members.file",
)
_TERMS = (
    Figure("recovery period", "balance_sheet.sponsor.recovery_years"),
    Figure("worth of a surplus", "balance_sheet.surplus_value"),
    Figure("limits", "balance_sheet.limits"),
    Figure("trading costs", "balance_sheet.trading_costs"),
)
_RESERVE = Figure("opening reserve", "pension.opening_reserve", telling=True)

_CLOSED_SCHEME = (
    _ASSETS,
    _MIX,
    Figure("sponsor's cap", "balance_sheet.sponsor.yearly_cap", telling=True),
    _MEMBERS,
    Figure("multiple of death rates", "balance_sheet.blocks.*.members.multiplier"),
    Figure("cap on increases", "balance_sheet.blocks.*.cap"),
    Figure("nominal curve", "market.nominal_curve"),
    Figure("real curve", "market.real_curve"),
    _DATE,
    *_TERMS,
)
_NUCLEAR = (
    _ASSETS,
    _MIX,
    Figure("nominal curve", "market.nominal_curve", telling=True),
    Figure("real curve", "market.real_curve", telling=True),
    Figure("asset classes' maturities or returns", "market.assets.*"),
    Figure("cost risk", "balance_sheet.blocks.*.cost_risk.volatility"),
    Figure("cost drift", "balance_sheet.blocks.*.cost_risk.drift"),
    Figure("cost inflation", "balance_sheet.blocks.*.margin"),
    Figure("average rate", "balance_sheet.valuation.rate"),
    Figure("discount spread", "balance_sheet.valuation.spread"),
    Figure("assumed inflation", "balance_sheet.valuation.inflation"),
    Figure("ceiling on the discount rate", "balance_sheet.valuation.ceiling"),
    Figure("refund threshold", "balance_sheet.sponsor.refund_above"),
    Figure("group limits", "balance_sheet.groups"),
    _DATE,
    *_TERMS,
)
_UK_SCHEME = (
    _ASSETS,
    _MIX,
    replace(_MEMBERS, telling=False),  # the closed scheme tells of them
    Figure("nominal curve", "market.nominal_curve", telling=True),
    Figure("real curve", "market.real_curve", telling=True),
    Figure("agreed contributions", "balance_sheet.sponsor.schedule"),
    Figure("sponsor's chance of failing", "balance_sheet.sponsor.default"),
    Figure("overlay and private assets", "balance_sheet.instruments.*"),
    Figure("least hedge ratios", "balance_sheet.hedge"),
    Figure("collateral", "balance_sheet.collateral"),
    Figure("expenses", "balance_sheet.expenses"),
    Figure("buy-out price", "balance_sheet.buy_out"),
    Figure("date for buy-out", "balance_sheet.objective.by_year"),
    Figure("gap between CPI and RPI", "market.indices"),
    Figure("discount spread", "balance_sheet.valuation.spread"),
    _DATE,
    *_TERMS,
)
_DECOMMISSIONING = (
    Figure("liability", "fund.initial_liability", telling=True),
    Figure("funding ratio", "fund.funding_ratio"),
    Figure("valuation date", "fund.valuation_date"),
    Figure("discount rate", "fund.discount_rate"),
    Figure("inflation", "fund.inflation"),
    Figure("risk-free rate", "fund.risk_free_rate"),
    Figure("constant mix", "decommissioning.constant_mix"),
    Figure("penalty", "decommissioning.penalty"),
    Figure("equity models", "equity_models.*"),
)
_MOROCCO = (
    _RESERVE,
    Figure("first year", "pension.first_year"),
    Figure("limits", "pension.limits"),
    Figure("expected returns", "pension.ldi.expected_returns", telling=True),
    Figure("target return", "pension.ldi.target_return"),
    Figure("economy", "esg.*"),
)
_SOLVENCY = (
    Figure("expected return", "solvency.mu"),
    Figure("volatility", "solvency.sigma"),
    Figure("discount rate", "solvency.theta"),
    Figure("liability growth", "solvency.delta"),
    Figure("withdrawal benefit", "solvency.withdrawal_benefit"),
)
_SOCIAL_SECURITY = (
    _ASSETS,
    Figure("current mix", "balance_sheet.current_mix"),
    Figure("nominal curve", "market.nominal_curve"),
    Figure("inflation", "market.breakeven"),
    Figure("riskless market", "market.model.volatilities"),
    Figure("limits", "balance_sheet.limits"),
    _DATE,
)

EXAMPLES = {
    example.name: example
    for example in (
        Example(
            "closed_scheme", "an invented closed pension scheme", "balance_sheet", _CLOSED_SCHEME, _SHEET
        ),
        Example(
            "uk_scheme", "an invented UK scheme that aims at buy-out", "balance_sheet", _UK_SCHEME, _SHEET
        ),
        Example("nuclear", "an invented nuclear decommissioning fund", "balance_sheet", _NUCLEAR, _SHEET),
        Example(
            "social_security",
            "US Social Security, on its Trustees' figures",
            "balance_sheet",
            _SOCIAL_SECURITY,
            _SHEET,
            invented=False,
        ),
        Example(
            "decommissioning",
            "the decommissioning paper's fund of 2015",
            "decommissioning",
            _DECOMMISSIONING,
            "fund.schedule",
            invented=False,
        ),
        Example("morocco", "the pension paper's Moroccan reserve", "pension", _MOROCCO, "pension.cash_flows"),
        Example("solvency", "the solvency paper's problem, on invented inputs", "solvency", _SOLVENCY),
    )
}
DEFAULT_PENSION = Example(
    "default",
    "an invented pension reserve",
    "pension",
    (_RESERVE, Figure("current mix", "pension.current_mix", telling=True)),
    "pension.cash_flows",
    file="config/config.yaml",
)
"""Every config inherits it, so it is checked too, though `alm init` does not offer it by name."""
