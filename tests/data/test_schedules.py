import pytest

from alm.config.reading import ReadingSettings
from alm.data.cash_flows import read_cash_flows
from alm.data.schedule import read_schedule
from alm.errors import InputError

# 1200 over 2030 and 2400 over 2031.
SPREAD = {
    f"{year}-{month:02}": amount for year, amount in ((2030, 100), (2031, 200)) for month in range(1, 13)
}


def due(schedule):
    return dict(zip(map(str, schedule.months), schedule.amounts, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "year,amount¦2030,1200¦2031,2400",
        "2031,2400¦2030,1200",
        "start,end,amount¦2030-01,2030-12,1200¦2031-01,2031-12,2400",
        "Amount,End date,Start date¦1200,31/12/2030,01/01/2030¦2400,31/12/2031,01/01/2031",
        "Phase,From,To,Cost (M€)¦A,2030,2030,1200¦B,2031,2031,2400¦Total,,,3600",
        "Échéancier¦Taux;0,026¦¦Année;Montant (k€)¦2030;1 200,00 €¦2031;2 400,00 €¦Total;3 600,00 €",
        "Von;Bis;Betrag¦01.01.2030;31.12.2030;1.200,00¦01.01.2031;31.12.2031;2.400,00¦Summe;;3.600,00",
        'Year,Payment¦2030,"$1,200"¦Subtotal,"$1,200"¦2031,"$2,400"¦Grand total,"$3,600"',
        "Year,2030,2031,Total¦Amount,1200,2400,3600",
        "date,amount¦2030,1200¦2031Q1,600¦2031Q2,600¦2031-H2,1200",
    ],
)
def test_ways_to_write_one_schedule(write, text):
    schedule = read_schedule(write(text))
    assert (due(schedule), schedule.warnings) == (SPREAD, [])
    assert list(due(schedule)) == sorted(SPREAD)


def test_dated_payments_add_up_within_a_month(write):
    schedule = read_schedule(write("date,amount¦2031-07-20,5¦2031-07-01,2¦2033-01-15,-¦2032-02-29,1"))
    assert (due(schedule), schedule.warnings) == ({"2031-07": 7, "2032-02": 1, "2033-01": 0}, [])


def test_one_row(write):
    for text in ("start,end,amount¦2030,2032,3600", "years,amount¦2030-2032,3600"):
        schedule = read_schedule(write(text))
        assert (str(schedule.months[0]), list(schedule.amounts)) == ("2030-01", [100] * 36)


def test_a_dated_subtotal_is_not_paid_twice(write):
    path = write("year,site,amount¦2030,A,1000¦2030,B,200¦2030,Total,1200¦2031,A,2400¦2031,Total,2400")
    assert due(read_schedule(path)) == pytest.approx(SPREAD)
    assert read_schedule(path, ReadingSettings(where={"site": "B"})).amounts.sum() == pytest.approx(200)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("year,amount¦2030,1¦2031,2¦Total,4", "is 4, but the rows add up to 3"),
        ("year,amount¦2030,1¦2031,2¦,3", "equals the sum"),
        ("year,amount¦2030,1¦2030,1", "Lines 2 and 3 both cover 2030-01"),
        ("start,end,amount¦2030-01,2031-01,1¦2031-01,2032-01,1", "both cover 2031-01"),
        ("year,amount¦2030,1¦2031,2¦Later,about 9", "'about 9', was left out"),
        ("year,amount¦2030,1¦2035,2", "4 years without a row"),
        ("year,amount¦2030-01-01,1¦2031-01-01,2", "falls in one month"),
        ("year,amount¦2030,1.5 M€¦2031,2 M€", "marked as millions"),
    ],
)
def test_schedule_warnings(write, text, warning):
    (found,) = read_schedule(write(text)).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,amount¦2030,1¦2031,(2)", "line 3.*negative"),
        ("year,amount¦2030,1¦2031,", "line 3.*nothing"),
        ("year,amount¦2030,0", "zero"),
        ("year,amount¦2030,1¦2031,2¦Thereafter,9", "line 4.*'Thereafter'"),
        ("year,amount¦Before,9¦2030,1¦2031,2", "line 2.*'Before'"),
        ("year,amount¦2030,1¦2031,2¦2032+,9", "line 4"),
        ("year,amount¦2030,1¦2031,2¦2032,2¦2033,2¦35,9", "line 6"),
        ("year,amount¦2030,1¦2031,2¦2032,2¦2033,2¦20344,9", "line 6"),
        ("year,amount¦2030/31,1¦2031/32,2", "financial year"),
        ("year,amount¦2030,40%¦2031,60%", "percent"),
        ("year,amount¦2010/11,1¦2011/12,1¦2012/13,1", "--year-end"),
        ("year,amount¦1,100¦2,100", "--valuation-date"),
        ("date,amount¦2030-01,1¦2030-02,1¦2030,2", "subtotal"),
        ("start,end,amount¦2031-01,2030-01,5", "before the start"),
        ("start,end,amount¦2030-01,,5", "line 2: the date is missing"),
        ("start,amount¦2030-01,5¦2035-01,5", "none headed 'end'"),
        ("2030-01,2030-12,5¦2031-01,2031-12,5", "different dates"),
        ("scenario,year,amount¦low,2030,1¦high,2030,5", "--where.*'low', 'high'"),
        ("year,amount,currency¦2030,1,EUR¦2031,2,USD", "'EUR', 'USD'"),
        ("year,cumulative amount¦2030,1¦2031,3", "running total"),
        ("year,low,high¦2030,1,2¦2031,1,2", "--column"),
    ],
)
def test_schedule_refusals(write, text, message):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read_schedule(write(text))


@pytest.mark.parametrize(
    "text",
    [
        "# Illustrative, in millions¦year,contributions,benefits¦2030,2000,2010.5¦2031,2100,2200",
        "Prestations (M€);Année;Cotisations (M€)¦2200;2031;2100¦2010,5;2030;2000¦4210,5;Total;4100",
        "Jahr\tBeiträge\tLeistungen¦31.12.2030\t2.000\t2.010,5¦31.12.2031\t2.100\t2.200",
        ",2030,2031¦Total contributions,2000,2100¦Benefits paid,2010.5,2200",
        "Year,Pension contributions,Pension benefits¦2030,2000,2010.5¦2031,2100,2200",
    ],
)
def test_ways_to_write_cash_flows(write, text):
    flows = read_cash_flows(write(text))
    assert [list(flows.years), list(flows.contributions), list(flows.benefits)] == [
        [2030, 2031],
        [2000, 2100],
        [2010.5, 2200],
    ]
    assert flows.warnings == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,contributions,benefits¦2030,1,2¦2032,1,2", "2031 is missing"),
        ("year,contributions,benefits¦2030,1,2¦2030,1,2", "2030 appears twice"),
        ("year,contributions,benefits¦2030,1,-2¦2031,1,2", "negative"),
        ("year,contributions,benefits¦2030,1m,2bn", "same unit"),
        ("year,in,out¦2030,1,2", "no column holds the contributions"),
        ("year,staff contributions,employer contributions,benefits¦2030,1,1,2", "several columns"),
    ],
)
def test_cash_flow_refusals(write, text, message):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read_cash_flows(write(text))
