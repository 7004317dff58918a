"""Schedules and cash flows as actuaries lay them out, with made-up amounts."""

import pytest
from support import MARKET_FILES

from alm.config.reading import CashFlowReading, ReadingSettings, ScheduleReading
from alm.data.cash_flows import read_cash_flows
from alm.data.flows import read_flows
from alm.data.schedule import read_schedule
from alm.errors import InputError

TRUSTEES = MARKET_FILES.parent / "fund-data/ssa/SingleYearTRTables_TR2026.xlsx"


def schedule(path, valuation_date=None, **settings):
    return read_schedule(path, ScheduleReading(**settings), valuation_date=valuation_date)


def assert_two_years(found, start="2040-01"):
    """60 over one year, then 84 over the next."""
    assert (str(found.months[0]), len(found.months)) == (start, 24)
    assert list(found.amounts) == pytest.approx([5] * 12 + [7] * 12)


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("Year,Cost,Risk,Total¦2040,50,10,60¦2041,70,14,84", "'Cost', 'Risk'"),
        ("Year,A,B,Subtotal,C,Total¦2040,30,20,50,10,60¦2041,40,30,70,14,84", "'A', 'B', 'Subtotal', 'C'"),
        ("Year,Cost,Total¦2040,60,60¦2041,84,144", "'Total'"),
        (
            "Year,Cost,Inflated cost,Factor,PV¦2040,60,66,0.9,59¦2041,84,95,0.8,76",
            "'Inflated cost', 'Factor', 'PV'",
        ),
        ("Year,Number of payments,Cash flow¦2040,12,60¦2041,12,84", "'Number of payments'"),
        ("Year,Opening provision,Payments¦2040,144,60¦2041,84,84", "'Opening provision'"),
        ("Item,2040,2041¦Cost,60,84¦Total,60,84", "'Cost'"),
        ("Payment no.,Year,Cost centre,Amount¦1,2040,410,60¦2,2041,410,84", "'Payment no.', 'Cost centre'"),
        ("Year,Cost,Check¦2040,60,#REF!¦2041,84,#REF!", "'Check'"),
        ("Item,2040,2041¦Labour,50,70¦Waste,10,14¦Total,60,84", "'Labour', 'Waste'"),
    ],
)
def test_a_clear_column_is_chosen_and_the_others_are_named(write, text, unused):
    found = schedule(write(text))
    assert_two_years(found)
    (warning,) = found.warnings
    assert warning.endswith(f"unused: {unused}.")


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Year,Cost,Risk¦2040,50,10¦2041,70,14", {"column": "Cost", "plus": "Risk"}),
        ("Year,Cost (with 20% for risk)¦2040,60¦2041,84", {}),
        ("Year,Cost¦2040¹,60¦2041c,84¦c A footnote", {}),
        ("Year,Cost¦2040 (est.),60¦2041 1/,84", {}),
        ("Accounts for the year ended 31 March 2024¦Year,Cost¦2040,60¦2041,84", {}),
        ("Discount rate,Fixed¦Year,Cost¦2040,60¦2041,84", {}),
        ("Year,Cost¦Low:,¦2040,1¦2041,2¦Total,3¦High:,¦2040,60¦2041,84¦Total,144", {"block": "high"}),
        ("Real¦Year,Cost¦2040,60¦2041,84¦¦Nominal¦Year,Cost¦2040,1¦2041,2", {"block": "Real"}),
        ("Year,Nominal cost¦2040,1¦2041,2¦Year,Real cost¦2040,60¦2041,84", {"block": "Real"}),
        ("Year,Cost¦Scenario:,Low¦2040,1¦Scenario:,Mid¦2040,60¦2041,84", {"block": "Mid"}),
        ("Year,Cost¦X,¦2040,50¦2041,70¦Y,¦2040,10¦2041,14¦Z,¦2040,1", {"block": ["X", "Y"]}),
        ("Year,Cost,Remark¦Low,,old¦2040,1,¦High,,new¦2040,60,¦2041,84,", {"block": "High"}),
        ("Year ending December 31\tCost¦2040\t60¦2041\t84", {}),
        (",Low,High¦¦Year,Cost,Cost¦2040,1,60¦2041,2,84", {"block": "High"}),
        ("Year,Cost¦Early,¦2040,60¦Late,¦2041,84", {}),
        ("Estimate,Year,Cost¦P50,2040,60¦,2041,84¦P80,2040,1¦,2041,2", {"where": {"Estimate": "P50"}}),
        (",Low,High¦Year,Cost,Cost¦2040,1,60¦2041,2,84", {"block": "High"}),
        ("Low¦Item,2040,2041¦Cost,1,2¦High¦Item,2040,2041¦Cost,60,84", {"block": "High"}),
    ],
)
def test_read_with_no_doubt(write, text, settings):
    found = schedule(write(text), **settings)
    assert_two_years(found)
    assert [text for text in found.warnings if "unused: 'Low Cost'." not in text] == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Year,Cost¦2040,(60)¦2041,-84", "all negative"),
        ("Year,Monthly payment¦2040,5¦2041,7", "per month"),
        ("Item,2040,2041,Total,NPV,Comment¦Cost,60,84,144,120,x", "'NPV' is a present value"),
        ("Year,Cost¦Site A,¦2040,50¦2041,70¦Site B,¦2040,10¦2041,14", "'Site A', 'Site B' were added"),
        ("Year,Cost¦2040,60¦2041,84¦Total,#REF!", "#REF!"),
        ("As a percentage of payroll¦Year,Cost¦2040,60¦2041,84", "money paid"),
    ],
)
def test_read_with_a_warning(write, text, warning):
    found = schedule(write(text))
    assert_two_years(found)
    assert [warning in text for text in found.warnings] == [True]


@pytest.mark.parametrize(
    ("text", "year_end"),
    [
        ("Year ending 30 September,Cost¦2041,60¦2042,84", None),
        ("Year to September,Cost¦2041,60¦2042,84", None),
        ("Year beginning 1 October,Cost¦2040,60¦2041,84", None),
        ("Fiscal year (Oct-Sep),Cost¦2041,60¦2042,84", None),
        ("FYE 9/30,2041,2042¦Cost,60,84", None),
        ("Year ending,¦30 September,Cost¦2041,60¦2042,84", None),
        ("Year ended,Cost¦30/09/2041,60¦30/09/2042,84", None),
        ("Years ending 30 September¦¦Year,Cost¦2041,60¦2042,84", None),
        ("Year,Cost¦2040/41,60¦2041/42,84¦Note: financial years end on 30 September.", None),
        ("Exercice clos le 30 septembre;Montant¦2041;60¦2042;84", None),
        ("Year,Cost¦YE Sep-41,60¦YE Sep-42,84", None),
        ("Period,Cost¦Oct 2040 - Sep 2041,60¦Oct 2041 - Sep 2042,84", None),
        *(
            (f"Year,Cost¦{first},60¦{second},84", "sep")
            for first, second in [
                ("FY2041", "FY2042"),
                ("FY41", "FY42"),
                ("FY 40/41", "FY 41/42"),
                ("2040-41", "2041-42"),
                ("2040/2041", "2041/2042"),
                ("2040/1", "2041/2"),
            ]
        ),
        ("Fiscal year,Cost¦2041,60¦2042,84", 9),
        ("£m,2040/41,2041/42¦Cost,60,84", "September"),
        (
            "FY,Quarter,Cost¦"
            + "¦".join(f"{y},Q{q},{a}" for y, a in ((2041, 15), (2042, 21)) for q in "1234"),
            9,
        ),
    ],
)
def test_financial_years(write, text, year_end):
    assert_two_years(schedule(write(text), year_end=year_end), "2040-10")
    if year_end:
        with pytest.raises(InputError, match=r"financial year.*--year-end"):
            schedule(write(text))


@pytest.mark.parametrize(
    "text",
    [
        "Year,Cost¦1,60¦2,84",
        "t,Cost¦0,0¦1,60¦2,84",
        "Period,Cost¦Year 1,60¦Year 2,84¦Total,144",
        "Year,1,2,Total¦Cost,60,84,144",
        "From year,To year,Cost¦1,1,60¦2,2,84",
        "Quarter,Cost¦1-4,60¦5-8,84",
    ],
)
def test_projection_years_count_from_the_valuation_date(write, text):
    assert_two_years(schedule(write(text), "2033-05"), "2033-05")
    with pytest.raises(InputError, match="--valuation-date"):
        schedule(write(text))


def test_amounts_that_look_like_years_stay_amounts(write):
    found = schedule(write("Projection year,Outgo¦1,2040¦2,2052"), "2033-05")
    assert (str(found.months[0]), found.amounts[0], found.amounts[-1]) == ("2033-05", 170, 171)


@pytest.mark.parametrize(
    "text",
    [
        "Years,Cost¦2040-41,120¦2042-44,252",
        "Start,End,Cost (k€ p.a.)¦2040,2041,60¦2042,2044,84¦Total,,372",
        "Period,Average annual cost¦2040-2041,60¦2042-2044,84",
        ",Cost¦Period,£m/yr¦2040-41,60¦2042-44,84",
        "£m pa,2040-41,2042-44¦Cost,60,84",
        "Years,Cost (inflated at 2% p.a.)¦2040-41,120¦2042-44,252",
    ],
)
def test_spans_and_amounts_per_year(write, text):
    found = schedule(write(text))
    assert str(found.months[0]) == "2040-01"
    assert list(found.amounts) == pytest.approx([5] * 24 + [7] * 36)
    assert not any("add up" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Present value¦2040,1", "is a present value"),
        ("Year,Cost (PV),Plain¦2040,1,2", "--column.*'Plain'"),
        ("Year,Cost¦,(% of all)¦2040,40¦2041,60", "is a rate"),
        ("Year,Cost (fuel),Labour¦2040,1,2", "--column.*--plus"),
        ("Year,Cost,Risk,Budget¦2040,50,10,60¦2041,70,14,84", "--column"),
        ("Year,Cost,Total¦2040,50,61¦2041,70,93", "--column"),
        ("Year,Cost¦Low,¦2040,1¦High,¦2040,2", "--block.*'Low', 'High'"),
        ("Year,Cost¦Plan X,¦2040-2049,1¦Plan Y,¦2045-2054,2", "--block.*'Plan X', 'Plan Y'"),
        ("Year,Cost¦2040,1¦Year,Cost¦2040,2", "--block"),
        ("Terms,Year,Cost¦Real,2040,1¦Nominal,2040,2", "--where.*'Real', 'Nominal'"),
        ("Item,2040,2041¦Cost,1,2¦Item,2042,2043¦Cost,3,4", "another table"),
        ("Item,2040,2041,Later,Total¦Cost,1,2,3,6", "'Later' has an amount, but no date"),
        ("Item,2040,2041,Total,NPV¦Cost,#DIV/0!,2400,3,2", "column 2.*spreadsheet error"),
        ("Year,Cost¦2040,1¦2041-,2", "'2041-'"),
        ("In £m per year¦Period,Cost¦2040-44,1", "per year"),
        ("Month,Cost p.a.¦2040-01,1¦2040-02,1", "rows cover less"),
        ("Year,Cost¦0,5¦1,6", "period 0"),
        ("Time,Cost¦1,2040¦2,2052", "no dates beside the amounts"),
        ("Year,Cost¦2040,1¦2041,1¦#REF!,#REF!", "line 4.*spreadsheet error"),
        ("Jahr;Betrag¦#BEZUG!;#BEZUG!¦2040;1¦2041;1", "line 2.*spreadsheet error"),
        ("Item,2040,2041,#REF!¦Cost,1,2,#REF!", "column 4.*spreadsheet error"),
        ("Year,Cost,Total¦2040,1,#NAME?¦2041,1,#NAME?", "spreadsheet error.*'Total'"),
    ],
)
def test_schedule_refusals(write, text, message):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        schedule(write(text), "2033-05")


def test_a_column_of_recoveries_is_not_added_as_a_cost(write):
    with pytest.raises(InputError, match="positive and negative"):
        schedule(write("Year,Cost,Salvage¦2040,60,-5"), column="Cost", plus="Salvage")


def test_a_setting_cannot_contradict_the_heading(write):
    with pytest.raises(InputError, match="contradicts"):
        schedule(write("Year ending 30 June,Cost¦2040,1"), year_end="march")


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (
            "Year,Contribution rate,Contributions,Benefit PV,Benefits¦2040,9,30,400,45¦2041,9,31,390,47",
            {},
        ),
        (
            "Year,Employer contributions,Member contributions,Total,Benefits¦"
            "2040,20,10,30,45¦2041,20,11,31,47",
            {},
        ),
        (",Contributions,,,Benefits¦Year,Firm,Staff,Total,¦2040,20,10,30,45¦2041,20,11,31,47", {}),
        (",2040,2041¦Contributions,,¦A,20,20¦B,10,11¦Total,30,31¦Benefits,,¦Total,(45),(47)", {}),
        ("Year,Contributions,,Year,Benefits¦2040,30,,2040,45¦2041,31,,2041,47", {}),
        ("Fiscal year,Contributions,Pension payments¦2040,30,45¦2041,31,47", {}),
        ("Year,Contributions,Benefits¦2039/40,30,45¦2040/41,31,47", {"year_end": 3}),
        ("Year,Contributions,Benefits¦1,30,45¦2,31,47", {}),
        ("Year,Contributions,Benefits¦1,30,45¦2,31,47", {"year_end": 6}),
        (
            "Year,A,B,C,D¦2040,20,10,-40,-5¦2041,20,11,-40,-7",
            {"contributions": ["A", "B"], "benefits": ["C", "D"]},
        ),
        (
            ",X,,Y,¦,Gross,,Gross,¦Year,income,Costa,income,Costa¦Past:,,,,¦2039,1,1,1,1¦Mid:,,,,¦2040,1,1,30,45¦"
            "2041,1,1,31,47¦Low:,,,,¦2040,1,1,1,1",
            {"block": "Mid", "contributions": "Y Gross income", "benefits": "Y Cost"},
        ),
    ],
)
def test_cash_flows(write, text, settings):
    flows = read_cash_flows(write(text), CashFlowReading(**settings), first_year=2040)
    assert [*map(list, (flows.years, flows.contributions, flows.benefits))] == [
        [2040, 2041],
        [30, 31],
        [45, 47],
    ]


def test_cash_flows_per_year_fill_their_span(write):
    flows = read_cash_flows(write("Year,Contributions p.a.,Benefits p.a.¦2040,1,2¦2041-42,3,4"))
    assert [list(flows.years), list(flows.benefits)] == [[2040, 2041, 2042], [2, 4, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Contribution rate,Benefits¦2040,9,45", "'Contribution rate' is a rate"),
        ("Year,Contributions,Benefits¦2040,9%,45", "'Contributions' is a rate"),
        ("Year,Contributions,Benefit obligation¦2040,9,45", "is a balance"),
        ("Year,Contributions,Special contributions,Benefits¦2040,9,1,45", "--contributions.*'Special"),
        ("Year,Employer contributions,Members,Benefits¦2040,9,1,45", "--contributions.*'Members'"),
        ("Year,Contributions,Pensions,Lump sums¦2040,9,40,5", "--benefits.*'Lump sums'.*add"),
        (",Contributions,,Benefits¦Year,Firm,Staff,¦2040,9,1,45", "'Contributions Staff'"),
        ("Year,Contributions,,Year,Benefits¦2040,1,,2041,2¦2041,1,,2042,2", "side by side"),
        ("Year,Contributions,Benefits¦2040-42,1,2", "spans several years"),
        ("Year,Contributions,Benefits¦1,1,2", "--first-year"),
    ],
)
def test_cash_flow_refusals(write, text, message):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read_cash_flows(write(text))


def test_several_streams_by_month(write):
    path = write("Year,In,Pensions,Lump sums,Members¦1,12,-50,-10,7¦2,24,-70,-14,6")
    flows = read_flows(path, {"income": "In", "outgo": ["Pensions", "Lump sums"]}, valuation_date="2033-05")
    assert (str(flows.months[0]), str(flows.months[-1])) == ("2033-05", "2035-04")
    assert list(flows.amounts["income"]) == [1] * 12 + [2] * 12
    assert list(flows.amounts["outgo"]) == [5] * 12 + [7] * 12
    assert flows.record["column"] == "In, Pensions + Lump sums"
    assert "unused: 'Members'" in flows.warnings[0]


def test_a_named_column_is_read_with_a_warning_if_it_looks_wrong(write):
    found = read_schedule(write("Year,PV¦2040,60¦2041,84"), ReadingSettings(column="PV"))
    assert_two_years(found)
    assert "looks like a present value" in found.warnings[0]


@pytest.mark.skipif(not TRUSTEES.exists(), reason="needs the Trustees' workbook beside the checkout")
def test_the_trustees_intermediate_projection():
    reading = CashFlowReading(
        sheet="VI.G3", block="Intermediate", contributions="OASDI Non-interest income", benefits="OASDI Cost"
    )
    flows = read_cash_flows(TRUSTEES, reading)
    assert (flows.years[0], flows.contributions[0], flows.benefits[0]) == (2026, 1426, 1697)
    assert flows.years[-1] == 2100
