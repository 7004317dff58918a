"""The valuation's kernels. Arrays have a row per year and a column per path."""

import numpy as np

from alm.arrays import Floats
from alm.jit import lean_kernel


@lean_kernel
def sum_ladder(
    amounts: Floats, timed_amounts: Floats, monthly: Floats, level: Floats, values: Floats, timed: Floats
) -> None:
    """Value two sets of monthly amounts by year, as `level` moves by the year's factor each month."""
    for year in range(len(amounts)):
        plain, weighted, factors = amounts[year], timed_amounts[year], monthly[year]
        year_values, year_timed = values[year], timed[year]
        for path in range(len(level)):
            worth, total, timed_total = level[path], 0.0, 0.0
            for month in range(12):
                worth *= factors[path]
                total += plain[month] * worth
                timed_total += weighted[month] * worth
            level[path], year_values[path], year_timed[path] = worth, total, timed_total


@lean_kernel
def look_up(tables: Floats, low: float, step: float, points: Floats, values: Floats, slopes: Floats) -> None:
    """Interpolate each year's own evenly spaced table, and extend it in straight lines."""
    last = tables.shape[1] - 2
    for year in range(len(points)):
        table = tables[year]
        for path in range(points.shape[1]):
            place = (points[year, path] - low) / step
            cell = np.uint64(min(max(place, 0.0), last))
            rise = table[cell + np.uint64(1)] - table[cell]
            values[year, path] = table[cell] + (place - cell) * rise
            slopes[year, path] = rise / step


@lean_kernel
def sum_swaps(
    values: Floats, timed: Floats, slopes: Floats, factors: Floats, swaps: Floats, later: Floats, gain: Floats
) -> None:
    """Each year's inflation moves the later years' values, and its own in part. `later` starts at zero."""
    for year in range(len(values) - 1, -1, -1):
        has_earlier, earlier = min(year, 1), swaps[max(year - 1, 0)]
        for path in range(len(gain)):
            exposure = slopes[year, path] * (later[path] + timed[year, path] * factors[year, path])
            gain[path] += exposure * (swaps[year, path] - has_earlier * earlier[path])
            later[path] += values[year, path] * factors[year, path]
