"""The strategies and crises that alm names itself."""

CURRENT, BEST_FIXED, OWN_TABLE, TRIGGERS = "current", "best_fixed", "own_table", "triggers"
OPTIMISED, ROBUST, MARKET_TIMING = "optimised", "robust", "market_timing"
PUT_FORWARD = "put_forward"
GLIDE_PATH = "glide_path"
RECOMMENDED, HELD = "recommended", "held"
"""At a sweep point: what is advised there, and what is advised in the unswept case."""
TORNADO = "balance_sheet_tornado"
DEFAULTS, GILT_CRISIS, LONGER_LIVES = "wave_of_defaults", "gilt_crisis", "longer_lives"
NETWORKS = (OPTIMISED, ROBUST)
TAKEN = (CURRENT, BEST_FIXED, OWN_TABLE, GLIDE_PATH, TRIGGERS, OPTIMISED, ROBUST, MARKET_TIMING, PUT_FORWARD)
