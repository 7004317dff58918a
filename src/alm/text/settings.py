"""Swept settings in readers' words."""

import math
import re

_RATES = re.compile(
    r".*(rate|inflation|drift|volatility|share|ratio|growth|premium|spread|income|benefit|\.constant_mix"
    r"|\.trading_cost|\.target|\.cap|\.floor|\.margin|\.indexation|\.refund_above|\.eta|\.mean|_floor|\.mu|\.sigma|\.theta|\.delta)"
)
_GROUPS = ("balance_sheet", "fund", "decommissioning", "equity_models", "pension", "solvency", "esg")
_WORDS = {"cppi": "CPPI", "obpi": "OBPI", "mmm": "MMM", "max": "maximum", "min": "minimum"} | {
    unit: f"in {unit}" for unit in ("years", "months")
}
_NAMES = {
    "solvency.mu": "expected return μ",
    "solvency.sigma": "volatility σ",
    "solvency.theta": "discount rate θ",
    "solvency.delta": "liability growth δ",
    "solvency.withdrawal_benefit": "withdrawal benefit λ",
}


def setting_name(key: str, *, capital: bool = True) -> str:
    group, _, rest = key.partition(".")
    path = (rest if group in _GROUPS and rest else key).removeprefix("strategies.")
    path = re.sub(
        r"(blocks|assets)\.\*",
        r"all \1'",
        re.sub(r"^(blocks|market\.assets)\.(?!\*)|^market\.(model\.|(?=assets))", "", path),
    )
    words = re.split("[._]", path.replace("black_scholes", "Black-Scholes").replace("|", " and "))
    name = _NAMES.get(key) or " ".join(_WORDS.get(word, word) for word in words)
    return name[:1].upper() + name[1:] if capital else name


def is_rate(key: str) -> bool:
    """Whether a setting reads best in percent."""
    return bool(_RATES.fullmatch(key)) and not key.startswith("esg.correlations.")


def setting_value(key: str, value: float | None) -> str:
    if value is None or math.isnan(value):
        return "default"
    return (f"{100 * value:.6g}%" if is_rate(key) else f"{value:,.12g}").replace("-", "−")


def point_name(label: str, *, capital: bool = True) -> str:
    """For a sweep point's label, such as `fund.discount_rate=0.03`."""
    words: list[str] = []
    for key, written in re.findall(r"(.+?)=(default|[-+.\de]+)(?:, |$)", label):
        value = None if written == "default" else float(written)
        words.append(f"{setting_name(key, capital=capital and not words)} {setting_value(key, value)}")
    return ", ".join(words)
