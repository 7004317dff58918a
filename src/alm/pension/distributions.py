"""One mix's paths, summed up as rows for fans, ruin curves and histograms."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from alm import risk
from alm.arrays import Floats
from alm.pension.projection import Outlook, project
from alm.pension.scheme import per_liability

PERCENTILES = (5, 25, 50, 75, 95)
_BINS = 50


def by_year(mix: Floats, outlook: Outlook) -> list[dict[str, Any]]:
    """A row for the start and for each year's end."""
    years = len(outlook.net_flows)
    projection = project(mix[None], outlook, range(1, years + 1))
    opening = np.full(outlook.economy.paths, float(outlook.opening_reserve))
    paid = projection.years_paid[0]
    rows = []
    for year, reserve in enumerate([opening, *projection.reserve[:, 0]]):
        ruined = (paid < year).astype(float)
        row = {
            "year": year,
            "ruin_probability": ruined.mean(),
            "ruin_probability_error": risk.standard_error(ruined),
            "depletion_probability": np.mean(paid == year - 1),
        }
        ratio = per_liability(reserve, outlook.liability[year])
        for name, values in (("funding_ratio", ratio), ("reserve", reserve)):
            quantiles = np.percentile(np.sort(values), PERCENTILES)
            row[f"mean_{name}"] = values.mean()
            row |= {f"{name}_q{level:02}": value for level, value in zip(PERCENTILES, quantiles, strict=True)}
        rows.append(row)
    return rows


def histograms(samples: Mapping[str, Floats]) -> list[dict[str, Any]]:
    """Each scenario's share of paths in common bins. The outer 0.1% on either side may fall outside."""
    ends = np.array([np.quantile(values, [0.001, 0.999]) for values in samples.values()])
    low, high = ends.min(), ends.max()
    margin = 0.01 * max(high - low, 1e-3 * abs(high), 1e-9)
    edges = np.linspace(low - margin, high + margin, _BINS + 1)
    return [
        {"scenario": scenario, "low": edges[bin_], "high": edges[bin_ + 1], "share": count / len(values)}
        for scenario, values in samples.items()
        for bin_, count in enumerate(np.histogram(values, edges)[0])
    ]
