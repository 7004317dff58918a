"""Settings of the economic scenario generator. A parameter that is left out is fitted to history."""

from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from alm.config.base import Count, Month, Number, Rate, Settings, Share, StudySettings, Volatility
from alm.markets.esg.factors import EQUITY_PARAMETERS, FACTORS, Factor

Speed = Annotated[Number, Field(ge=0, le=100)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]


class RevertingSettings(Settings):
    mean: Rate | None = None
    """The long-run level μ."""
    speed: Speed | None = None
    """Speed of reversion κ, per year: a gap halves in 0.69/κ years."""
    volatility: Volatility | None = None
    """Volatility σ. The long-run standard deviation is σ/√(2κ)."""


class ShortRateSettings(Settings):
    term_premium: Rate | None = None
    """The real short rate reverts to the real long rate less this. The pension paper has 0."""
    speed: Speed | None = None
    """Speed of reversion κ, per year."""
    volatility: Volatility | None = None
    """Volatility σ."""


class PropertySettings(RevertingSettings):
    unsmooth: bool = False
    """Undo the smoothing of an appraisal or repeat-sales index before fitting it."""
    income: Rate = 0
    """Net rent per year, added to the return. For an index of prices alone."""


class IndexSettings(Settings):
    drift: Rate | None = None
    """Expected nominal total return μ, continuously compounded."""
    volatility: Volatility | None = None
    """Volatility σ. With jumps, the part between jumps; with GARCH, the long-run level."""


class BondSettings(IndexSettings):
    type: Literal["repriced", "lognormal"] | None = None
    """`repriced` rolls a 10-year par bond at each scenario's long rate; `lognormal` is the paper's index.

    Null is `repriced`, unless you give `history.bonds`, or give or sweep a parameter or correlation of bonds.
    """


class EquitySettings(IndexSettings):
    type: Literal["lognormal", "merton", "garch"] = "lognormal"
    """`merton` adds jumps; `garch` lets volatility cluster."""
    jump_intensity: Annotated[Number, Field(ge=0, le=12)] | None = None
    """Merton: expected jumps per year."""
    jump_mean: Annotated[Number, Field(ge=-1, le=1)] | None = None
    """Merton: mean of a jump in the log index."""
    jump_volatility: Share | None = None
    """Merton: standard deviation of a jump in the log index."""
    garch_alpha: Share | None = None
    """GARCH: weight of last month's squared surprise in this month's variance."""
    garch_beta: Share | None = None
    """GARCH: weight of last month's variance."""

    @model_validator(mode="after")
    def _suits_type(self) -> Self:
        for kind, keys in EQUITY_PARAMETERS.items():
            for key in keys:
                if kind != self.type and getattr(self, key) is not None:
                    raise ValueError(f"{key} has no effect on type {self.type}. Set `type: {kind}`.")
        if (total := (self.garch_alpha or 0) + (self.garch_beta or 0)) >= 1:
            raise ValueError(f"garch_alpha + garch_beta is {total:g}. It must be below 1.")
        return self


class InitialSettings(Settings):
    inflation: Rate | None = None
    """Year-on-year inflation at t = 0."""
    short_rate: Rate | None = None
    """The nominal short rate at t = 0."""
    long_rate: Rate | None = None
    """The nominal long rate at t = 0."""
    property: Rate | None = None
    """The year-on-year property return at t = 0."""
    equity_volatility: Volatility | None = None
    """GARCH: the volatility of the first month, per year."""


class CopulaSettings(Settings):
    type: Literal["gaussian", "student_t"] = "gaussian"
    """With `student_t`, extreme shocks tend to come together. Each factor's own law is unchanged."""
    degrees_of_freedom: Annotated[Number, Field(ge=2, le=200)] | None = None
    """Student-t: the fewer, the more often extremes coincide."""

    @model_validator(mode="after")
    def _suits_type(self) -> Self:
        if self.type == "gaussian" and self.degrees_of_freedom is not None:
            raise ValueError("degrees_of_freedom has no effect on type gaussian. Set `type: student_t`.")
        return self


class EsgSettings(StudySettings):
    paths: Annotated[Count, Field(ge=10, le=10_000_000)] = 10_000
    """Number of scenarios."""
    horizon_years: Annotated[Count, Field(le=150)] = 20
    """Their length. A study that needs more gets a longer file, which begins with the same values."""
    scenario_file: str | None = None
    """Your own Parquet scenario file. It replaces the generator, whose settings then have no effect."""
    fit_start: Month | None = None
    """First month of the fit; by default 20 years before the last month that all the series share."""
    fit_end: Month | None = None
    """Last month of the fit, and so of the starting values; by default each series' last."""
    backtest_cutoff: Month | None = None
    """The backtest fits up to this month; by default it holds back the last quarter of the fit."""
    inflation: RevertingSettings = Field(default_factory=RevertingSettings)
    """Year-on-year log change of prices."""
    real_short_rate: ShortRateSettings = Field(default_factory=ShortRateSettings)
    """The short rate net of inflation."""
    real_long_rate: RevertingSettings = Field(default_factory=RevertingSettings)
    """The long rate net of inflation."""
    equities: EquitySettings = Field(default_factory=EquitySettings)
    """The equity total-return index."""
    bonds: BondSettings = Field(default_factory=BondSettings)
    """The bond total-return index. A lognormal one on built-in history earns the starting long rate."""
    property: PropertySettings = Field(default_factory=PropertySettings)
    """Year-on-year log change of the property index. Without `history.property`, it is assumed."""
    initial: InitialSettings = Field(default_factory=InitialSettings)
    """Starting values; by default history's last."""
    correlations: dict[Factor, dict[Factor, Correlation | None]] = Field(default_factory=dict)
    """Correlations of the shocks, such as `{equities: {bonds: 0.2}}`. Pairs left out are fitted."""
    repair_correlations: bool = False
    """Replace an impossible correlation matrix by the nearest possible one, and report the change."""
    copula: CopulaSettings = Field(default_factory=CopulaSettings)
    """How the shocks depend on each other."""
    rate_floor: Rate | None = None
    """Nominal rates are raised to this level. The pension paper has 0."""
    inflation_floor: Rate | None = None
    """Inflation is raised to this level. The pension paper has 0."""

    @field_validator("correlations")
    @classmethod
    def _each_pair_once(cls, given: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        """Every pair gets one key, in the order of FACTORS, so that any of them can be swept."""
        for name, row in given.items():
            if row.get(name) not in (None, 1):
                raise ValueError(f"{name} with itself is {row[name]:g}. It must be 1, or left out.")
        pairs: dict[str, dict[str, Any]] = {}
        for first, second in combinations(FACTORS, 2):
            values: set[Any] = {given.get(first, {}).get(second), given.get(second, {}).get(first)} - {None}
            if len(values) > 1:
                raise ValueError(
                    f"{first} with {second} is both {min(values):g} and {max(values):g}. Keep one."
                )
            pairs.setdefault(first, {})[second] = values.pop() if values else None
        return pairs

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        dates = [(key, getattr(self, key)) for key in ("fit_start", "backtest_cutoff", "fit_end")]
        for (early, first), (late, second) in combinations(dates, 2):
            if first and second and first >= second:
                raise ValueError(f"{early} is {first} and {late} is {second}. Put {early} before {late}.")
        if self.initial.equity_volatility is not None and self.equities.type != "garch":
            raise ValueError("initial.equity_volatility has an effect only with `equities.type: garch`.")
        if self.bonds.type == "repriced" and self.describes_bond_index():
            raise ValueError(
                "repriced bonds follow the long rate, so their drift, volatility and correlations have no "
                "effect. Remove those, or set `bonds.type: lognormal`."
            )
        if not self.repair_correlations and all(
            None not in row.values() for row in self.correlations.values()
        ):
            from alm.markets.esg.correlation import from_pairs, require_possible

            require_possible(from_pairs(self.correlations), "correlations")
        return self

    def describes_bond_index(self) -> bool:
        pairs = [
            value
            for first, row in self.correlations.items()
            for second, value in row.items()
            if "bonds" in (first, second)
        ]
        return any(value is not None for value in (self.bonds.drift, self.bonds.volatility, *pairs))

    def parameters(self) -> dict[str, dict[str, float | None]]:
        """Every parameter of the chosen models by group and name; None where it is not given."""
        unused = {"type", "unsmooth", "income"}
        unused.update(*(keys for kind, keys in EQUITY_PARAMETERS.items() if kind != self.equities.type))
        if self.equities.type != "garch":
            unused.add("equity_volatility")
        if self.copula.type == "gaussian":
            unused.add("degrees_of_freedom")
        return {
            group: {key: value for key, value in getattr(self, group) if key not in unused}
            for group in (*FACTORS, "initial", "copula")
        }
