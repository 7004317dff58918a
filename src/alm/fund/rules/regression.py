"""Least squares of the optimal share on the funding ratio, over the optimum's own simulated paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alm.arrays import DT, Floats
from alm.fund.rules.polynomial import LINEAR_QUADRATIC
from alm.fund.simulation import World, simulate
from alm.fund.state import State, Strategy

# As the liability runs out, x grows without bound and a few dates would decide the whole fit.
_LEAST_LIABILITY = 0.1


@dataclass(frozen=True)
class Sample:
    """Funding ratios and shares of shape (dates, paths)."""

    months: list[int]
    ratios: Floats
    shares: Floats

    @cached_property
    def reduced(self) -> Floats:
        """For each date, four rows of (1, x, x², share) with the same least squares as all its paths."""
        centres, products = self.ratios.mean(axis=1), np.empty((len(self.months), 4, 4))
        columns = np.ones((4, self.ratios.shape[1]))
        for row, centre in enumerate(centres):
            # About its mean, x is far from collinear with 1, so little precision is lost in the products.
            columns[1], columns[3] = self.ratios[row] - centre, self.shares[row]
            np.square(columns[1], out=columns[2])
            products[row] = columns @ columns.T
        lengths = np.sqrt(np.diagonal(products, 0, 1, 2))[:, None] + 1e-150
        values, vectors = np.linalg.eigh(products / lengths / lengths.swapaxes(1, 2))
        rows = np.sqrt(values * (values > 1e-14))[..., None] * vectors.swapaxes(1, 2) * lengths
        rows[..., 2] += centres[:, None] * (2 * rows[..., 1] + centres[:, None] * rows[..., 0])
        rows[..., 1] += centres[:, None] * rows[..., 0]
        return rows

    @cached_property
    def spread(self) -> float:
        return _spread(self.shares)


@dataclass(frozen=True)
class Fit:
    coefficients: dict[str, float]
    r_squared: float


def fitting_months(liability: Floats) -> list[int]:
    """The dates on which the funding ratio means something."""
    return [int(month) for month in np.flatnonzero(liability[:-1] >= _LEAST_LIABILITY * liability[0])]


def sample(world: World, strategy: Strategy) -> Sample:
    months = fitting_months(world.liability)
    rows = {month: row for row, month in enumerate(months)}
    ratios, shares = np.empty((2, len(months), world.returns.shape[1]))

    def record(state: State, share: Floats) -> None:
        if state.month in rows:
            ratios[rows[state.month]], shares[rows[state.month]] = state.funding_ratio, share

    simulate(world, strategy, observe=record)
    return Sample(months, ratios, shares)


def fit_all_dates(data: Sample, terms: tuple[str, ...]) -> Fit:
    """One rule for all dates, with terms from LINEAR_QUADRATIC."""
    times = np.column_stack([np.ones(len(data.months)), np.array(data.months) * DT])
    design = (data.reduced[:, :, :3, None] * times[:, None, None]).reshape(-1, len(LINEAR_QUADRATIC))
    chosen = [LINEAR_QUADRATIC.index(term) for term in terms]
    return _least_squares(design[:, chosen], data.reduced[..., 3].ravel(), terms, data.shares, data.spread)


def fit_one_date(data: Sample, month: int, degree: int) -> Fit:
    row = data.months.index(month)
    terms = ("1", "x", *(f"x^{power}" for power in range(2, degree + 1)))
    design = np.vander(data.ratios[row], degree + 1, increasing=True)
    return _least_squares(design, data.shares[row], terms, data.shares[row], _spread(data.shares[row]))


def _spread(shares: Floats) -> float:
    """The sum of squares about the mean."""
    return float(np.vdot(shares, shares) - shares.sum() ** 2 / shares.size) if np.ptp(shares) > 1e-6 else 0.0


def _least_squares(
    design: Floats, target: Floats, terms: tuple[str, ...], shares: Floats, spread: float
) -> Fit:
    if spread <= 0:  # the share never moves, so the rule is that constant
        return Fit(dict.fromkeys(terms, 0.0) | {"1": float(shares.flat[0])}, np.nan)
    solution = np.linalg.lstsq(design, target)[0]
    left = target - design @ solution
    return Fit(dict(zip(terms, solution.tolist(), strict=True)), float(1 - left @ left / spread))
