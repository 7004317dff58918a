"""What a reader should know before trusting a scheme's funding ratio or its chance of ruin."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from alm.pension.scheme import liability
from alm.stages.common.pension_study import Study

_MUCH_LEFT_OUT = 0.05
_LIKELY_RATIOS = (0.01, 10)
# A table whose last benefit is above this share of its largest has not run off.
_RUN_OFF = 0.1
# The default. A config cannot give it by accident, since 0.3333 is another number.
_PAPERS_INDEXATION = 1 / 3


def inherited_indexation(study: Study) -> Iterator[str]:
    """For a scheme of the user's own, which may have kept the pension paper's increases unawares."""
    if study.scheme.benefit_indexation != _PAPERS_INDEXATION:
        return
    ratios = [
        study.scheme.opening_reserve
        / liability(replace(study.scheme, benefit_indexation=share), study.economy, 0).mean()
        for share in (_PAPERS_INDEXATION, 1.0, 0.0)
    ]
    yield (
        "Benefits are taken to rise by a third of inflation, as in the pension paper, which makes the scheme "
        f"{ratios[0]:,.0%} funded. It is {ratios[1]:,.0%} funded if they follow inflation in full, and "
        f"{ratios[2]:,.0%} if the table already includes their increases. Give the scheme's own share as "
        "pension.liability.benefit_indexation."
    )


def doubts(study: Study, years: int, counted: float, whole: float) -> Iterator[str]:
    """`counted` is the opening liability, and `whole` the value of every benefit in the table."""
    scheme, first = study.scheme, study.first_year
    reserve, window, benefits = scheme.opening_reserve, scheme.liability_years, scheme.benefits
    last = first + int(np.flatnonzero(benefits)[-1])
    if not _LIKELY_RATIOS[0] <= reserve / counted <= _LIKELY_RATIOS[1]:
        yield (
            f"A reserve of {reserve:,.12g} against a first year's benefits of {benefits[0]:,.6g} makes the "
            f"scheme {reserve / counted:,.{0 if reserve > counted else 4}%} funded. Check that "
            "pension.opening_reserve is in the same unit as the cash flows."
        )
    if counted < (1 - _MUCH_LEFT_OUT) * whole:
        yield (
            f"The pension liability counts {window} years of benefits, and so leaves out "
            f"{1 - counted / whole:.0%} of the value of those in the table. Counting them all, to {last}, "
            f"the scheme is {reserve / whole:,.0%} funded, not {reserve / counted:,.0%}. Set "
            "pension.liability.years: all to do so."
        )
    if years + window > len(benefits) and benefits[-1] > _RUN_OFF * benefits.max():
        yield (
            f"The pension cash flows stop in {last}, with benefits still at {benefits[-1]:,.6g} a year. "
            "Nothing is paid or owed after that. If the scheme goes on, add its later years."
        )
    if benefits[years:].any() and not scheme.contributions[years:].any():
        yield (
            f"The pension projection stops in {first + years - 1}, but benefits go on to {last} with no "
            "contributions, so the chance of ruin leaves out the years in which it is likeliest. Set "
            "pension.projection_years: all."
        )
