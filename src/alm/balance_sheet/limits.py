"""Investment limits per asset, per group of assets and on hedge ratios, for weights that add up to 1.

Groups may overlap. The allowed mixes form a convex set, so any blend of allowed mixes is allowed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from alm.arrays import Floats
from alm.errors import InputError, suggest

TOLERANCE = 1e-6

Group = tuple[Sequence[str], float | None, float | None]
"""Its assets, and the least and largest share of them together; None sets no bound."""
Hedge = tuple[Sequence[float], float | None, float | None]
"""What a whole share of each asset adds to a hedge ratio, and the least and largest ratio."""


@dataclass(frozen=True, eq=False)
class Limits:
    """lower <= members @ weights <= upper, with a row for each asset, then each group, then each hedge."""

    names: tuple[str, ...]
    groups: tuple[str, ...]
    members: Floats
    lower: Floats
    upper: Floats
    overlays: tuple[str, ...] = ()
    """The assets whose shares are exposures, and lie outside the sum to 1."""
    hedges: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        assets: Mapping[str, tuple[float, float]],
        groups: Mapping[str, Group] | None = None,
        overlays: Sequence[str] = (),
        hedges: Mapping[str, Hedge] | None = None,
    ) -> Self:
        """From each asset's least and largest share. Raises InputError if no mix meets them all."""
        names, groups, hedges = tuple(assets), groups or {}, hedges or {}
        if not names:
            raise InputError("limits: no asset is listed. Name at least one that the fund may hold.")
        members, bounds = list(np.eye(len(names))), list(assets.values())
        for group, (inside, _, _) in groups.items():
            for name in inside:
                if name not in assets:
                    raise InputError(
                        f"groups.{group}: '{name}' is not an asset under limits. {suggest(name, names)}"
                    )
            members.append(np.isin(names, list(inside)).astype(float))
        members += [np.array(ratios, float) for ratios, _, _ in hedges.values()]
        for _, low, high in (*groups.values(), *hedges.values()):
            bounds.append((-np.inf if low is None else low, np.inf if high is None else high))
        lower, upper = np.array(bounds, float).T
        limits = cls(names, tuple(groups), np.array(members), lower, upper, tuple(overlays), tuple(hedges))
        limits._refuse_conflicts()
        return limits

    def describe(self) -> dict[str, Any]:
        """The arguments of `of`, as JSON values."""
        bounds = [
            [float(bound) if np.isfinite(bound) else None for bound in pair]
            for pair in zip(self.lower, self.upper, strict=True)
        ]
        hedges = {
            risk: [self.members[row].tolist(), *bounds[row]]
            for row, risk in enumerate(self.hedges, len(self.names) + len(self.groups))
        }
        return (
            {
                "assets": dict(zip(self.names, bounds, strict=False)),
                "groups": {
                    group: [[self.names[asset] for asset in np.flatnonzero(self.members[row])], *bounds[row]]
                    for row, group in enumerate(self.groups, len(self.names))
                },
            }
            | ({"overlays": list(self.overlays)} if self.overlays else {})
            | ({"hedges": hedges} if hedges else {})
        )

    @cached_property
    def funded(self) -> Floats:
        """By asset: 1 if it counts in the sum, and 0 for an overlay."""
        return np.array([name not in self.overlays for name in self.names], float)

    def weights(self, mix: Mapping[str, float] | Floats) -> Floats:
        """A mix as an array in the order of `names`."""
        if isinstance(mix, Mapping):
            return np.array([mix.get(name, 0.0) for name in self.names], float)
        return np.asarray(mix, float)

    def breaches(self, mix: Mapping[str, float] | Floats) -> list[str]:
        """A phrase for each limit that the mix breaks."""
        found = []
        for label, held, low, high in zip(
            self._labels, self.members @ self.weights(mix), self.lower, self.upper, strict=True
        ):
            if held < low - TOLERANCE:
                found.append(f"{label} at {_percent(held)} is below its minimum of {_percent(low)}")
            elif held > high + TOLERANCE:
                found.append(f"{label} at {_percent(held)} is above its maximum of {_percent(high)}")
        return found

    def nearest(self, weights: Floats, stiffness: Floats | None = None) -> Floats:
        """The allowed mix x that minimises Σ stiffness (x - weights)².

        This is Lawson and Hanson's least-distance problem, which reduces to non-negative least squares.
        """
        from scipy.optimize import nnls

        rows, floors = self.inequalities
        give = np.ones(len(weights)) if stiffness is None else np.sqrt(stiffness.min() / stiffness)
        system = np.vstack([(rows * give).T, floors - rows @ weights - 1e-12])
        aim = np.zeros(len(system))
        aim[-1] = 1
        residual = system @ nnls(system, aim, maxiter=100 * len(rows))[0] - aim
        return weights - give * residual[:-1] / residual[-1]

    def tidy(self, weights: Floats) -> Floats:
        """A solver's answer within the limits, and without its dust."""
        return np.round(self.nearest(weights), 10) + 0.0

    def rounded(self, weights: Floats, step: float) -> Floats:
        """The nearest allowed mix in multiples of `step`, or of a finer step if the limits leave none."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        rows, floors = self.inequalities
        count, is_whole = len(weights), (rows % 1 == 0).all(axis=1)
        for size in (step, *(finer for finer in (0.01, 0.001) if finer < step)):
            # Each multiple is the one below its weight, plus one step up, plus steps beyond those two. All
            # the constraints but the hedges' are then whole numbers, without which it fails now and then.
            below, part = np.divmod(weights / size, 1)
            least = np.where(is_whole, np.ceil(floors / size - 1e-9), floors / size) - rows @ below
            # A narrow hedge may be met by chance in some distant mix, where finer steps serve better.
            beyond = round(step / size) - 1 if self.hedges else np.inf
            found = milp(
                np.concatenate([1 - 2 * part, np.ones(2 * count)]),
                constraints=LinearConstraint(np.hstack([rows, rows, -rows]), least),
                integrality=np.ones(3 * count),
                bounds=Bounds(0, np.repeat([1, beyond, beyond], count)),
            )
            if found.success:
                up, further, down = np.round(found.x).reshape(3, count)
                return np.round((below + up + further - down) * size, 10) + 0.0
        return self.tidy(weights)

    @property
    def _labels(self) -> list[str]:
        return [
            *self.names,
            *(f"the group {group}" for group in self.groups),
            *(f"the {risk} hedge" for risk in self.hedges),
        ]

    @cached_property
    def inequalities(self) -> tuple[Floats, Floats]:
        """rows @ weights >= floors: the minima, the maxima, and the total from both sides."""
        total = self.funded[None]
        rows = np.vstack([self.members, -self.members, total, -total])
        floors = np.concatenate([self.lower, -self.upper, [1, -1]])
        return rows[np.isfinite(floors)], floors[np.isfinite(floors)]

    def _refuse_conflicts(self) -> None:
        count = len(self.names)
        for label, low, high in zip(self._labels, self.lower, self.upper, strict=True):
            if low > high:
                raise InputError(
                    f"limits: the minimum of {label}, {_percent(low)}, "
                    f"is above its maximum, {_percent(high)}."
                )
        if (least := float(self.lower[:count] @ self.funded)) > 1 + 1e-12:
            raise InputError(
                f"limits: the assets' minima add up to {_percent(least)}, more than the whole fund. "
                "Lower one."
            )
        if (most := float(self.upper[:count] @ self.funded)) < 1 - 1e-12:
            raise InputError(
                f"limits: the assets' maxima add up to {_percent(most)}, less than the whole fund. "
                "Raise one, or add an asset."
            )
        if (self.groups or self.hedges) and (conflict := self._conflict()):
            raise InputError(
                f"limits and {'hedge' if self.hedges else 'groups'}: no mix that adds up to 100% has "
                f"{', '.join(conflict)}. Relax one of these."
            )

    def _conflict(self) -> list[str]:
        """Limits that cannot all hold, of which none can be spared; nothing if a mix is allowed."""
        from scipy.optimize import linprog

        rows, floors = self.inequalities
        phrases = [
            f"{label} {word} {_percent(bound)}"
            for word, bounds in (("at least", self.lower), ("at most", self.upper))
            for label, bound in zip(self._labels, bounds, strict=True)
            if np.isfinite(bound)
        ]
        kept = np.ones(len(rows), bool)

        def possible() -> bool:
            nothing = np.zeros(len(self.names))
            return bool(linprog(nothing, -rows[kept], -floors[kept], bounds=(None, None)).success)

        if possible():
            return []
        for row in range(len(phrases)):
            kept[row] = False
            kept[row] = possible()
        return [phrase for phrase, needed in zip(phrases, kept, strict=False) if needed]


def _percent(share: float) -> str:
    return f"{share * 100:.6g}%"
