"""The obvious alternatives to any fitted strategy: matching bonds, with a share in one other asset."""

from alm.balance_sheet.run_offs import MATCHING
from alm.balance_sheet.strategy import Strategy, fixed_mix
from alm.findings import Rows
from alm.library.names import BEST_FIXED
from alm.library.paths import Paths

_SHARES = {"growth": (0.05, 0.1, 0.2), "credit": (0.3,)}


def simple_rows(paths: Paths, best_fixed: Strategy) -> Rows:
    """On the judging paths, with the asset of each kind that the limits allow most of."""
    case, limits = paths.case, paths.case.limits
    if MATCHING not in case.names:
        return []
    most = dict(zip(case.names, limits.upper, strict=False))
    others: list[tuple[str | None, float]] = [(None, 0.0)]
    for kind, shares in _SHARES.items():
        if names := [name for name in case.names if case.kinds[name] == kind and name not in limits.overlays]:
            others += [(max(names, key=most.__getitem__), share) for share in shares]
    mixes = [
        limits.weights({MATCHING: 1 - share} | ({asset: share} if asset else {})) for asset, share in others
    ]
    strategies = {str(place): fixed_mix(mix) for place, mix in enumerate(mixes)}
    *costs, fixed = paths.measured(paths.judging(), strategies | {BEST_FIXED: best_fixed}).values()
    rows = []
    for (asset, share), mix, own in zip(others, mixes, costs, strict=True):
        gain, error = case.objective.gain(own[1], fixed[1])
        rows.append(
            {"asset": asset, "share": share}
            | case.objective.score(*own)
            | {"gain": gain, "gain_error": error, "within_limits": not limits.breaches(mix)}
        )
    return rows
