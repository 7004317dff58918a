"""Any number of members as a few hundred groups, with the sums that their mean and variance need."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from alm.arrays import Bools, Floats, Ints
from alm.mortality.tables import AGES


@dataclass(frozen=True, repr=False)
class Groups:
    """By sex, whole age, and whole years to retirement. A group may be one person: never store or show it."""

    female: Ints
    ages: Ints
    waits: Ints
    pensions: Floats
    """(groups, 2): the sums of the members' own yearly pensions, and of their spouses'."""
    squares: Floats
    """(groups, 2, 2): the sums of the products of those two."""


def group_members(
    female: Bools,
    ages: Floats,
    pensions: Floats,
    retirement_ages: Floats,
    spouse_shares: Floats,
    counts: Floats,
) -> Groups:
    """`pensions` are each member's. A member between two whole ages, or waits, is shared between them."""
    shape = (2, len(AGES) + 1, len(AGES) + 1)
    spouses = pensions * spouse_shares
    terms = (pensions, spouses, pensions**2, pensions * spouses, spouses**2)
    sums = np.zeros((len(terms), np.prod(shape)))
    for (age, age_weight), (wait, wait_weight) in product(
        _either_side(ages), _either_side(np.maximum(retirement_ages - ages, 0))
    ):
        weights = counts * age_weight * wait_weight
        if weights.any():
            cells = np.ravel_multi_index((female.astype(int), age, wait), shape)
            sums += [np.bincount(cells, weights * term, sums.shape[1]) for term in terms]
    filled = np.flatnonzero(sums[0])
    sums = sums[:, filled].T
    sex, age, wait = np.unravel_index(filled, shape)
    return Groups(sex, age, wait, sums[:, :2], sums[:, [2, 3, 3, 4]].reshape(-1, 2, 2))


def _either_side(values: Floats) -> list[tuple[Ints, Floats]]:
    below = np.floor(values).astype(int)
    return [(below, 1 - (values - below)), (below + 1, values - below)]
