import pytest

from alm.report.sections.decommissioning.words import formula
from alm.text.numbers import amount, rounded_up
from alm.text.settings import point_name


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (19_558.4, 133, "19,600"),
        (-3_904.1, 135, "−3,900"),
        (3_846, 135, "3,800"),
        (3_846, 50_000, "4,000"),
        (999_700, 0, "1.00 m"),
        (4.126e9, 0, "4.13 bn"),
        (0.01234, 0, "0.0123"),
        (3.21e22, 0, "3.21×10²²"),
        (0, 5, "0"),
        (float("nan"), 0, "–"),
    ],
)
def test_amounts(value, error, written):
    assert amount(value, error) == written


def test_formulas():
    written = formula({"1": -0.7314, "x": 1, "t": 0, "t*x^2": -4e-5})
    assert written.replace("\xa0", " ") == "− 0.731 + x − 0.00004 t x²"


def test_sweep_points():
    label = "fund.discount_rate=0.022, fund.horizon_years=15, esg.rate_floor=default"
    assert point_name(label) == "Discount rate 2.2%, horizon in years 15, rate floor default"
    assert point_name("esg.correlations.inflation.real_long_rate=-0.2").endswith(" −0.2")


def test_a_bound_is_never_rounded_below_its_figure():
    assert [rounded_up(0.061, 2), rounded_up(0.07, 2), rounded_up(1027, 0)] == [0.07, 0.07, 1027]
