"""Names that the settings and the result tables share."""

CENTRAL = "central"
STANDARD_ASSETS = ("bonds", "equities", "property")
RISK_LEVELS = {0.9: "90", 0.95: "95", 0.995: "995"}
"""Each level, with the ending of its columns."""

MEASURES = (
    "mean_funding_ratio",
    "mean_reserve",
    "ruin_probability",
    *(f"{measure}_{ending}" for ending in RISK_LEVELS.values() for measure in ("var", "cvar")),
    *(f"surplus_cvar_{ending}" for ending in RISK_LEVELS.values()),
)

# Weights have a column per asset class beside these, so no asset class may bear one of their names.
MIX_COLUMNS = {
    *MEASURES,
    *(f"{measure}_error" for measure in MEASURES),
    *("mix", "scenario", "horizon", "rank", "eligible", "within_limits", "mean_return", "gap", "gap_error"),
    *("objective", "limited", "expected_return", "volatility", "surplus_volatility", "surplus_cvar"),
    *("efficient", "portfolio"),
}
