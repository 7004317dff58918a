"""What is refused before any job, and which jobs a change reruns."""

import pytest

from alm.config.load import load_config
from alm.errors import InputError
from alm.workflow.plan import Plan


def pension_jobs(settings):
    plan = Plan(load_config(overrides={"studies": ["pension"], "pension": settings}))
    stages = {job.stage.name: job for job in plan.jobs if job.stage.name.startswith("pension_")}
    return {name.removeprefix("pension_"): job for name, job in stages.items()}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limits": {"bonds": {"min": 0.8}, "equities": {"min": 0.3}}}, r"1.1 \(bonds 0.8 \+ equities 0.3\)"),
        ({"limits": {"equities": {"max": 0.4}}}, "maximums add up to 0.4.*list the missing"),
        ({"limits": {"bonds": {"min": 0.8, "max": 0.7}}}, r"limits.bonds: min \(0.8\) is above max"),
        ({"limits": {"bonds": {"min": 65}}}, "write 0.65"),
        ({"limits": {"rank": None}}, "names a column"),
        ({"limits": {"bonds": None, "equity": None}, "current_mix": None}, "Did you mean 'equities'"),
        ({"limits": {"bonds": None, "equities": None}}, "current_mix names 'property'"),
        ({"current_mix": {"bonds": 0.9}}, "add up to 0.9"),
        ({"mesh": 0.03}, "does not divide 1"),
        ({"mesh": 0.0001}, "1,503,501 mixes"),
        ({"horizon_years": 25}, "raise projection_years to 25"),
        ({"rebalances_per_year": 5}, "use 1, 2, 3"),
        ({"ranking": {"min_holding": 0.1}}, "above limits.property.max"),
        ({"ranking": {"risk_level": 0.99}}, "0.9, 0.95, 0.995"),
        ({"stresses": {"central": {"inflation": 0.01}}}, "without stress"),
        ({"stresses": {"crash": {"shocks": {"equity": -0.5}}}}, "Did you mean 'equities'"),
        ({"stresses": {"crash": {"shocks": {"equities": -50}}}}, "write -0.5"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        pension_jobs(settings)


@pytest.mark.parametrize(
    ("settings", "rerun"),
    [
        ({"money_unit": "M€"}, set()),
        ({"limits": {"property": {"max": 0.05}, "equities": {"max": 0.3}, "bonds": {"min": 0.65}}}, set()),
        ({"ldi": {"target_return": 0.05}}, {"ldi"}),
        ({"ranking": {"criterion": "ruin"}}, {"ranking", "ldi"}),
        ({"mesh": 0.05}, {"search", "ranking", "ldi"}),
        ({"opening_reserve": 1}, {"scheme", "search", "ranking", "ldi"}),
    ],
)
def test_a_change_reruns_only_what_it_touches(settings, rerun):
    before, after = pension_jobs({}), pension_jobs(settings)
    assert {stage for stage in before if before[stage].identity != after[stage].identity} == rerun


def test_stresses_are_added_and_removed_by_name_and_dropped_where_they_cannot_bite():
    settings = {
        "limits": {"bonds": None, "equities": None},
        "current_mix": None,
        "stresses": {"inflation_rise": None, "rates": {"long_rate": -0.01}},
    }
    assert set(pension_jobs(settings)["search"].settings.stresses) == {"equity_fall", "combined", "rates"}
