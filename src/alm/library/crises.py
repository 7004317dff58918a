"""The crises that can matter to a fund, and its worlds in them. The others would only cost time."""

from alm.balance_sheet import crises
from alm.balance_sheet.world import World
from alm.library.case import Case
from alm.library.names import DEFAULTS, GILT_CRISIS, LONGER_LIVES

_DESCRIPTIONS = {
    DEFAULTS: f"For {crises.WAVE_YEARS} years, from a random date, credit loses a further "
    f"{crises.WAVE_LOSS:.1%} a year, as BB bonds might in their worst year. A sponsor and private assets "
    "take those years as a crash.",
    GILT_CRISIS: f"Once, at a random date, yields jump by a further {1e4 * crises.SPIKE:.0f} basis "
    "points within a step and fall back, as gilts did in September 2022.",
    LONGER_LIVES: f"Death rates turn out {-crises.DEATH_RATES:.0%} lower for good, which the valuation "
    f"recognises over {crises.YEARS_TO_LEARN} years.",
}


def crises_of(case: Case) -> dict[str, str]:
    """Their descriptions by name."""
    mandate = case.mandate
    matters = {
        DEFAULTS: any(_is_credit(case)) or mandate.sees_crashes,
        GILT_CRISIS: bool(mandate.collateral and case.limits.overlays),
        LONGER_LIVES: bool(case.scheme.members),
    }
    return {name: text for name, text in _DESCRIPTIONS.items() if case.given.crises and matters[name]}


def struck(usual: World, name: str, case: Case) -> World:
    """By a crisis that leaves the liability as it is."""
    if name == DEFAULTS:
        return crises.with_defaults(usual, _is_credit(case), case.scheme.seed)
    return crises.with_spike(usual, case.scheme.seed)


def _is_credit(case: Case) -> list[bool]:
    return [case.kinds[name] == "credit" for name in (*case.names, *case.mandate.apart)]
