"""Correlation matrices of the shocks: build, check and repair."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from alm.arrays import Bools, Floats
from alm.errors import InputError
from alm.markets.esg.factors import FACTORS

# Lets through a singular matrix that was printed to five or six places.
_ROUNDING = 3e-5
_MAX_PROJECTIONS = 5000


def from_pairs(pairs: Mapping[Any, Mapping[Any, Any]]) -> Floats:
    """The matrix in the order of FACTORS. Pairs left out are zero."""
    matrix = np.eye(len(FACTORS))
    for first, row in pairs.items():
        for second, value in row.items():
            i, j = FACTORS.index(first), FACTORS.index(second)
            matrix[i, j] = matrix[j, i] = value
    return matrix


def least_eigenvalue(matrix: Floats) -> float:
    return float(np.linalg.eigvalsh(matrix)[0])


def is_possible(matrix: Floats) -> bool:
    return least_eigenvalue(matrix) >= -_ROUNDING


def require_possible(matrix: Floats, subject: str) -> None:
    if not is_possible(matrix):
        raise InputError(
            f"{subject} cannot all hold at once: the matrix is indefinite, with least eigenvalue "
            f"{least_eigenvalue(matrix):.3g}. Change them, or set esg.repair_correlations: true to use "
            "the nearest valid matrix."
        )


def nearest_possible(matrix: Floats, held: Bools) -> Floats:
    """The correlation matrix with the least sum of squared changes, by Higham's alternating projections.

    Entries marked `held` keep their values, unless those are impossible among themselves.
    """
    diagonal = np.eye(len(matrix), dtype=bool)
    for fixed, small in ((held | diagonal, 1e-9), (held | diagonal, 0.05), (diagonal, 0)):
        rest, settled = _settled_directions(matrix, fixed, small)
        current, correction = matrix, np.zeros_like(matrix)
        for _ in range(_MAX_PROJECTIONS):
            shifted = current - correction
            valid = matrix_power(rest @ shifted @ rest, 1) + settled
            correction, current = valid - shifted, np.where(fixed, matrix, valid)
            if np.abs(current - valid).max() < 1e-9:
                break
        if is_possible(current):
            break
    return current


def _settled_directions(matrix: Floats, fixed: Bools, small: float) -> tuple[Floats, Floats]:
    """Held entries can leave a combination of factors with a variance below `small`, as a pair at 1 does.

    The projections then all but stall, so such directions are taken out. Returns the projector on the
    others, and the part of the matrix that lies in these.
    """
    size = len(matrix)
    groups: list[set[int]] = []
    directions, settled = np.zeros_like(matrix), np.zeros_like(matrix)
    for group in (set(one) for count in range(size, 1, -1) for one in combinations(range(size), count)):
        block = np.ix_(sorted(group), sorted(group))
        if fixed[block].all() and not any(group <= larger for larger in groups):
            groups.append(group)
            values, vectors = np.linalg.eigh(matrix[block])
            thin = vectors[:, values < small]
            directions[block] += thin @ thin.T
            settled[block] += (thin * values[values < small].clip(0)) @ thin.T
    return np.eye(size) - matrix_power(directions, 0), settled


def matrix_power(matrix: Floats, power: float) -> Floats:
    """The symmetric power, on the matrix's range. Unlike Cholesky's root, it suits a singular matrix."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > 1e-10
    return (vectors[:, kept] * values[kept] ** power) @ vectors[:, kept].T
