"""What a curve's numbers mean: publishers' conventions, sense checks, and nothing left out in silence."""

import re
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from support import ROOT

from alm.config.curves import CurveSettings
from alm.data.curve_checks import doubts
from alm.data.curves import read_quotes
from alm.data.us_history import us_history
from alm.errors import InputError
from alm.library.market.curves import Source

FUND_DATA = ROOT.parent / "shared/fund-data"
ENGLAND = ",{},,¦Maturity,,,¦{}years:,0.5,2,10¦#VALUE!¦2024-05-30,3,3,3¦2024-05-31,3.2,3.5,3.7"
SVENSSON = (
    "A note¦Series,Compounding Convention,Mnemonic(s)¦Zero-coupon yield,Continuously Compounded,SVENYXX¦"
    "Par yield,Coupon-Equivalent,SVENPYXX¦¦Date,BETA0,BETA1,SVENF02,SVENPY02,SVENPY10,SVENY02,SVENY10,TAU1¦"
    "2024-05-30,1,2,3,3,3,3,3,1¦2024-05-31,1,2,3,3.6,3.8,3.5,3.7,1"
)
KEY = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM."
ECB = "KEY,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,DECIMALS¦" + "¦".join(
    f"{KEY}{code},{code},2024-05-31,{rate},6"
    for code, rate in {"IF_2Y": 9, "PY_2Y": 3, "PY_10Y": 3, "SR_1Y6M": 3.5, "SR_10Y": 3.7}.items()
)


@pytest.fixture
def read(write):
    def source(text, **given):
        file = text if isinstance(text, Path) else write(text)
        settings = CurveSettings(**{"file": str(file), "unit": "percent"} | given)
        return Source(read_quotes(settings, "curve"), settings).on(None)

    return source


def warnings(source):
    return " ".join(found.text for found in source.quotes.findings if found.matters)


@pytest.mark.parametrize(
    ("text", "settings", "years"),
    [
        (ENGLAND.format("Gilts' spot curve", ""), {}, [0.5, 2, 10]),
        (ENGLAND.format("Spot curve, short end", "months:,6,24,120¦"), {}, [0.5, 2, 10]),
        (SVENSSON, {"column": "SVENY"}, [2, 10]),
        (SVENSSON, {"quote": "zero"}, [2, 10]),
        (ECB, {"column": "SR_"}, [1.5, 10]),
        (ECB, {"quote": "zero"}, [1.5, 10]),
        (f"DATE,Spot 2-year ({KEY}SR_2Y),Spot 10-year ({KEY}SR_10Y)¦2024-05-31,3.5,3.7", {}, [2, 10]),
        ("Date, ZC075YR, ZC1000YR,¦2024-05-31, .035, .037,", {"unit": None}, [0.75, 10]),
        ("Continuously compounded¦term,spot¦2,3.5¦10,3.7", {}, [2, 10]),
        ("term,zero¦2,3.5¦10,3.7¦Note: compounded continuously", {}, [2, 10]),
        ("code,rate¦SVENY02,3.5¦SVENY10,3.7", {}, [2, 10]),
        ("term,zero¦2,3.5¦10,3.7", {"compounding": "continuous"}, [2, 10]),
    ],
)
def test_continuous_zero_rates_are_known_as_such(read, text, settings, years):
    source = read(text, **settings)
    assert (source.quotes.maturities.tolist(), warnings(source)) == (years, "")
    assert source.curve().zero(10) == pytest.approx(0.037)


def test_the_bank_of_englands_workbook_gives_its_spot_curve(read):
    with xlsxwriter.Workbook("glc.xlsx") as book:
        for name, title in (("2. fwd curve", "Instantaneous forward curve"), ("4. spot curve", "Gilts")):
            sheet = book.add_worksheet(name)
            for number, line in enumerate(ENGLAND.format(title, "").split("¦")):
                sheet.write_row(number, 0, line.split(","))
    assert read(Path("glc.xlsx")).curve().zero(10) == pytest.approx(0.037)
    with pytest.raises(InputError, match="labelled as forward rates"):
        read(Path("glc.xlsx"), sheet="2. fwd curve", quote="zero")


@pytest.mark.parametrize("settings", [{}, {"quote": "zero", "compounding": "continuous"}])
def test_a_bill_is_worth_its_face_less_its_discount(read, settings):
    source = read("observation_date,DTB3,DTB6,DGS2¦2024-05-31,4.8,4.6,4.1", **settings)
    assert source.quotes.maturities.tolist() == [0.25, 0.5, 2]
    for years, discount in ((0.25, 0.048), (0.5, 0.046)):
        assert np.exp(-years * source.curve().zero(years)) == pytest.approx(1 - discount * 365 * years / 360)


def test_files_for_each_maturity_are_known_by_their_names(write):
    names = [
        str(write("date,value¦2024-05-30,4¦2024-05-31,4", f"{code}.csv"))
        for code in ("DTB3", "DGS5", "DFII7")
    ]
    quotes = read_quotes(CurveSettings(files=names[:2], unit="percent"), "curve")
    assert quotes.maturities.tolist() == [0.25, 5]
    assert quotes.rates[0] == pytest.approx([(1 / (1 - 0.04 * 365 / 4 / 360) - 1) * 4, 0.04])
    with pytest.raises(InputError, match=r"mix .*TIPS"):
        read_quotes(CurveSettings(files=names, unit="percent"), "curve")


def test_eiopas_older_labels(read):
    rows = "Menu,Euro¦,EUR_31_5_2018_SWP_LLP_2_EXT_40_UFR_4¦LLP,2¦UFR,4¦alpha_fit,0.12¦VA,0¦1,0.01¦2,0.02"
    quotes = read(rows, unit=None).quotes
    assert (str(quotes.days[0]), quotes.quote, quotes.smith_wilson["alpha"]) == ("2018-05-31", "zero", 0.12)


@pytest.mark.parametrize(
    ("text", "months"),
    [
        (f"Date,{','.join(f'{n}m' for n in range(1, 14))}¦2024-05-31{',3' * 13}", range(1, 14)),
        ("date,M3,M6,Y1¦2024-05-31,3,3,3", [3, 6, 12]),
        ("months:,3,6,12¦2024-05-30,3,3,3¦2024-05-31,3,3,3", [3, 6, 12]),
        (",Maturity (months),,¦date,3,6,12¦2024-05-30,3,3,3¦2024-05-31,3,3,3", [3, 6, 12]),
        ("month,3,6,12¦2024-04,3,3,3¦2024-05,3,3,3", [36, 72, 144]),
        ("date,bucket,value¦2024-05-31,3m,3¦2024-05-31,1y,3", [3, 12]),
        ("Time Period,RIFLGFCM03_N.B,RIFLGFCY01_N.B¦2024-05-31,3,3", [3, 12]),
    ],
)
def test_months_are_told_from_years(read, text, months):
    assert 12 * read(text).quotes.maturities == pytest.approx(list(months))


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (ENGLAND.format("Instantaneous forward curve", ""), {"quote": "zero"}, "labelled as forward rates"),
        (ENGLAND.format("Implied inflation spot curve", ""), {}, "labelled as implied inflation"),
        (SVENSSON.replace("BETA1", "SVENF10"), {"column": "SVENF"}, "labelled as forward rates"),
        ("date,spot_1y,fwd_5y¦2024-05-31,3,3.1", {}, "labelled as forward rates"),
        ("term,discount factor¦1,0.97¦2,0.94", {}, "labelled as discount factors"),
        (ECB, {}, "several curves: par yields .'PY_'., zero rates .'SR_'."),
        ("term,rate¦1,3.7l¦10,4¦30,4", {}, "line 2: found '3.7l'"),
        ("term,rate¦1,3.7¦10,4¦30,#DIV/0!", {}, "line 4: found '#DIV/0!'"),
        ("1,#REF!¦10,4¦30,4", {}, "line 1: found '#REF!'"),
        ("date,1Y,5Y,10Y¦2024-05-31,#REF!,3,4", {}, "line 2: found '#REF!'"),
    ],
)
def test_what_is_no_curve_is_refused(read, text, settings, message):
    with pytest.raises(InputError, match=message):
        read(text, **settings)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("term,zero¦1,3¦10,4", {}, "taken as compounded yearly"),
        ("term,zero¦1,3¦10,4", {"quote": "par"}, "labelled as zero rates, but were read as par"),
        ("term,forward¦1,3¦10,4", {"quote": "par"}, "labelled as forward rates"),
        ("term,par¦1,3¦10,4", {"compounding": "continuous"}, "compounding.* was not used"),
        (SVENSSON, {"column": "SVENY", "compounding": "yearly"}, "rates compound continuously"),
        ("term,par¦1,¦2,n/a¦10,4¦30,4", {}, "no quote at 1, 2 years"),
        ("term,par¦1,#REF!¦10,4¦30,4", {"missing": "#REF!"}, "no quote at 1 years"),
        ("date,1Y,5Y,9Y¦2024-05-30,3,3,4¦2024-05-31,#REF!,3,4", {}, "Formulas failed in 1 cell"),
        ("date,1Y,5Y¦2024-05-30,3,4¦,3.1,4.1", {}, "line 3: these rates have no date"),
        ("date,R3,R6¦2024-05-31,3,4", {}, "'R3', 'R6' were taken as years"),
        ("term,par¦3,4¦12,4¦24,4¦60,4¦120,4", {}, "look like months"),
        ("term,par¦2,4.1¦5,4.2¦7,4.2¦10,2.4¦20,4.4", {}, "Forward rates swing.*2.400%"),
        ("term,par¦2,4.1¦10,4.2¦20,4.4¦30,0.44", {}, "Forward rates swing.*0.440%"),
    ],
)
def test_doubts_are_warned_of(read, text, settings, message):
    assert re.search(message, warnings(read(text, **settings)))


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("curve,term,rate¦a,1,3¦a,5,4¦b,1,1¦b,5,2", {"where": {"curve": "b"}}),
        ("date,1Y nominal,5Y nominal,1Y real,5Y real¦2024-05-31,3,4,1,2", {"column": "real"}),
        (",Nominal,Real¦term,par,par¦1,3,1¦5,4,2", {"column": "3: par"}),
        ("term,3M,6M¦1,3,1¦5,4,2", {"column": "6M"}),
    ],
)
def test_one_of_two_curves_is_asked_for_and_can_be_chosen(read, text, settings):
    with pytest.raises(InputError, match=f"`{next(iter(settings))}`"):
        read(text)
    assert read(text, **settings).quotes.rates[0] == pytest.approx([0.01, 0.02])


def test_no_month_of_us_history_is_doubted():
    for quotes in us_history()[:2]:
        for rates in quotes.rates:
            given = np.isfinite(rates)
            assert given.sum() < 2 or not doubts(quotes.maturities[given], rates[given])


def test_the_shipped_curve_needs_no_warning(read):
    assert not warnings(read(ROOT / "config/examples/social_security_interest.csv", unit=None, quote="zero"))


@pytest.mark.skipif(not FUND_DATA.exists(), reason="needs the agencies' files")
def test_eiopas_history_agrees_with_its_workbook(read):
    files = "euro/eiopa_eur_spot_no_va_monthend.csv", "eiopa/EIOPA_RFR_20260630_Term_Structures.xlsx"
    history, workbook = (read(FUND_DATA / name, unit=None).curve().zero(np.arange(1, 100)) for name in files)
    assert history == pytest.approx(workbook)


def test_a_history_may_come_as_tables_that_follow_one_another(tmp_path):
    text = ENGLAND.format("UK nominal spot curve", "").replace("¦", "\n")
    (tmp_path / "to 2015.csv").write_text(text.replace("2024", "2015").replace(",10", ",25"))
    (tmp_path / "from 2016.csv").write_text(text.replace("3.7", "4.1"))
    settings = CurveSettings(files=[str(path) for path in tmp_path.iterdir()], unit="percent")
    quotes = read_quotes(settings, "curve")
    assert (quotes.quote, quotes.compounding, list(quotes.maturities)) == (
        "zero",
        "continuous",
        [0.5, 2, 10, 25],
    )
    assert list(quotes.days[1::2].astype(str)) == ["2015-05-31", "2024-05-31"]
    np.testing.assert_allclose(quotes.rates[1::2, 2:], [[np.nan, 0.037], [0.041, np.nan]])
