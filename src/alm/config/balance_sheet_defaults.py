"""What a balance sheet has unless it says otherwise: the illustrative scheme, and the stresses."""

from typing import Any

from alm.config.liability_risks import COST_STRESSES, LONGEVITY_STRESSES

# The illustrative closed scheme. A fund with cash flows or members of its own gets none of these.
ILLUSTRATIVE_FUNDING_RATIO = 0.9
ILLUSTRATIVE_SCHEME: dict[str, Any] = {
    "valuation_date": "2026-07",
    "money_unit": "M$",
    "surplus_value": 0,
    "blocks": {
        **{
            name: {
                "column": name,
                "indexation": 1,
                "floor": 0,
                "cap": 0.05,
                "members": {"illustrative": name, "multiplier": 0.85},
            }
            for name in ("pensioners", "deferred")
        },
        "lump_sums": {"column": "lump_sums", "indexation": 0},
    },
}
ILLUSTRATIVE_INVESTMENTS: dict[str, Any] = {
    "limits": {
        "cash": {},
        "government": {},
        "linkers": {},
        "credit": {"max": 0.3},
        "equities": {"max": 0.5},
        "property": {"max": 0.1},
        "matching": {},
    },
    "trading_costs": {
        "government": 0.0005,
        "linkers": 0.001,
        "credit": 0.003,
        "equities": 0.002,
        "property": 0.02,
        "matching": 0.001,
    },
    "current_mix": {
        "cash": 0.05,
        "government": 0.15,
        "linkers": 0.3,
        "credit": 0.2,
        "equities": 0.25,
        "property": 0.05,
    },
}
# The 20-year real gilt yield in September 2022, from the Bank of England: its rise, and its highest one.
COLLATERAL_STRESSES: dict[str, Any] = {"gilt_crisis": {"rates": 0.0059, "peak": 0.0214}}
DEFAULT_STRESSES: dict[str, Any] = {
    "rates_down": {"rates": -0.01},
    "rates_up": {"rates": 0.01},
    "inflation_up": {"inflation": 0.005},
    "spreads_up": {"spreads": 0.02},
    "equities_down": {"growth": -0.3},
    "recession": {"rates": -0.01, "inflation": -0.005, "spreads": 0.02, "growth": -0.3},
    **LONGEVITY_STRESSES,
    **COST_STRESSES,
    **COLLATERAL_STRESSES,
}
