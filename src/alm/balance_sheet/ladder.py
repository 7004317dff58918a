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


@lean_kernel
def bound_levels(
    calls: Floats,
    chances: Floats,
    strikes: Floats,
    by_year: Floats,
    future: Floats,
    levels: Floats,
    slopes: Floats,
) -> None:
    """Turn forward `levels` into their means between a floor and a cap. See `deferment.expected_levels`."""
    low, step, last = strikes[0], strikes[1] - strikes[0], len(strikes) - 1.000001
    for year in range(len(levels)):
        base, scale, least = by_year[year, 0], by_year[year, 1], by_year[year, 2]
        for path in range(levels.shape[1]):
            forward, variance = levels[year, path], base + scale * future[year, path]
            deviation = np.sqrt(max(variance, least))
            widening = (variance > least) * scale / (2 * deviation)
            floor = by_year[year, 3]
            mean, slope = (floor, 0.0) if floor > 0 else (forward, forward)
            for side in range(2):
                strike, sign = by_year[year, 3 + side], 1 - 2 * side
                if 0 < strike < np.inf:
                    score = (strike / forward - 1) / deviation
                    place = min(max((score - low) / step, 0.0), last)
                    cell = int(place)
                    call = calls[year, cell] + (place - cell) * (calls[year, cell + 1] - calls[year, cell])
                    chance = chances[year, cell] + (place - cell) * (
                        chances[year, cell + 1] - chances[year, cell]
                    )
                    call += max(low - score, 0.0)
                    mean += sign * forward * deviation * call
                    slope += sign * forward * (chance + (deviation + widening) * (call + score * chance))
            levels[year, path], slopes[year, path] = mean, slope / mean
