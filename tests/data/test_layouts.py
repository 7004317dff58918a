"""Made-up values, laid out as agencies and people lay them out."""

import pytest

from alm.config.reading import ReadingSettings
from alm.data.observations import read_observations
from alm.errors import InputError

# Each holds 1.5, 2.25 and 3 for November 2019 to January 2020.
LAYOUTS = {
    "no headings": ("2019-11,1.5¦2019-12,2.25¦2020-01,3", {}),
    "dates last": ("v;Date¦1,5;2019-11¦2,25;2019-12¦3;2020-01", {}),
    "row numbers": (",date,x¦0,2019-11,1.5¦1,2019-12,2.25¦2,2020-01,3", {}),
    "dated title": ("Prices¦2024-05-01¦¦Month,x¦2019-11,1.5¦¦2019-12,2.25¦2020-01,3¦Source: us, 2024", {}),
    "comments": ("# note, with 5¦# date,x¦2019-11,1.5¦#2019-12,9¦2019-12,2.25¦2020-01,3", {}),
    "separator line": ("sep=;¦d;x¦2019-11;1,5¦2019-12;2,25¦2020-01;3", {}),
    "aligned": ("Date      Rate¦2019 Nov  1.5¦2019 Dec  2.25¦2020 Jan  3", {}),
    "spaces and commas": ("date x¦2019-11 1,5¦2019-12 2,25¦2020-01 3,0", {}),
    "quoted lines": ('"date,x"¦"2019-11,1.5"¦"2019-12,2.25"¦"2020-01,3"', {}),
    "repeated headings": ("date,x¦2019-11,1.5¦2019-12,2.25¦date,x¦2020-01,3", {}),
    "a remark beside": ("date,x¦2019-11,1.5¦2019-12,2.25¦2020-01,3,provisional", {}),
    "maturities as headings": ("Date,1,2,10¦2019-11,0,1.5,9¦2019-12,0,2.25,9¦2020-01,0,3,9", {"column": "2"}),
    "ECB portal": (
        '"DATE","TIME PERIOD","Yield (FM.M.U2)"¦"2019-11-01","2019Nov","1.5"¦'
        '"2019-12-01","2019Dec","2.25"¦"2020-01-01","2020Jan","3"',
        {},
    ),
    "SDMX": (
        "DATAFLOW,LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,DECIMALS¦"
        + "¦".join(
            f"E:P(1.0),17/01/24 11:00:00,{geo},{month},{value},{flag},2"
            for geo, values in (("DE", (7, 8, 9)), ("FR", (1.5, 2.25, 3)))
            for month, value, flag in zip(
                ("2019-11", "2019-12", "2020-01"), values, ("", "e", "p"), strict=True
            )
        ),
        {"where": {"GEO": "fr"}},
    ),
    "Eurostat TSV": (
        "freq,unit,geo\\TIME_PERIOD\t2019-10 \t2019-11 \t2019-12 \t2020-01 ¦"
        "M,I15,DE\t6 \t7 \t8 \t9 ¦M,I15,FR\t: \t1.5 \t2.25 e\t3 p",
        {"where": {"geo": "FR"}},
    ),
    "Eurostat sheet": (
        "Data extracted on 01/02/2024¦Time frequency,,Monthly¦TIME,2019-11,,2019-12,,2020-01,¦GEO "
        "(Labels),,,,,,¦"
        "Germany,7,,8,,9,¦France,1.5,,2.25,e,3,p¦Special value¦:,not available",
        {"column": "France"},
    ),
    "ONS": (
        '"Title","CPI INDEX 00: ALL ITEMS 2015=100"¦"CDID","D7BT"¦"PreUnit",""¦'
        '"Release date","17-01-2024"¦'
        '"Next release","14 February 2024"¦"2019","7"¦"2019 Q4","8"¦'
        '"2019 NOV","1.5"¦"2019 DEC","2.25"¦"2020 JAN","3"',
        {"column": "D7BT"},
    ),
    "INSEE": (
        '"Libellé";"Indice - Base 2015";"Codes"¦"idBank";"001759970";""¦'
        '"Dernière mise à jour";"12/01/2024 08:45";""¦"Période";"";""¦'
        '"2020-01";"3";"P"¦"2019-12";"2.25";"A"¦"2019-11";"1.5";"A"',
        {},
    ),
    "Bank of England": (
        '"Date","Bank Rate [a] IUMABEDR"¦"01 Jan 20","3"¦"01 Dec 19","2.25"¦"01 Nov 19","1.5"',
        {},
    ),
    "OECD": (
        '"LOCATION","FREQUENCY","TIME","Value","Flag Codes"¦"FRA","A","2019",7,¦"FRA","M","2019-11",1.5,¦'
        '"FRA","M","2019-12",2.25,¦"FRA","M","2020-01",3,"P"¦"USA","M","2020-01",4,',
        {"where": {"LOCATION": "FRA"}},
    ),
    "Yahoo": (
        "Price,Adj Close,Close,Volume¦Ticker,^X,^X,^X¦Date,,,¦2019-11-01 00:00:00-05:00,1.5,7,201911¦"
        "2019-12-01 00:00:00-05:00,2.25,8,201905¦2020-01-01 00:00:00-05:00,3,9,202003",
        {"column": "adj"},
    ),
    "World Bank": (
        '"Data Source","WDI",¦¦"Last Updated Date","2024-06-28",¦¦'
        '"Country Name","Country Code","2019M11 [2019M11]","2019M12 [2019M12]","2020M01 [2020M01]",¦'
        '"Korea, Rep.","KOR","7","..","9",¦"Morocco","MAR","1.5","2.25","3",',
        {"where": {"Country Code": "MAR"}},
    ),
    "Destatis": (
        "Verbraucherpreisindex;;;¦;;Index;Veränderung¦2019;November;1,5;+0,1¦;Dezember;2,25;-¦2020;Januar;3,0;-0,6¦"
        "2020;Februar;...;...¦______¦© Amt, 2024",
        {"column": "Index"},
    ),
    "year and month": ("Year,Month,x¦2019,11,1.5¦2019,12,2.25¦2020,1,3", {}),
    "day, month and year": ("Tag;Monat;Jahr;x¦1;11;2019;1,5¦1;12;2019;2,25¦1;1;2020;3", {}),
    "BLS list": (
        "Series ID,Year,Period,Value¦CU,2019,M11,1.5¦CU,2019,M12,2.25¦CU,2019,M13,7¦CU,2020,M01,3",
        {},
    ),
    "months across": (
        "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual¦2019,,,,,,,,,,,1.5,2.25,7¦2020,3,,,,,,,,,,,,",
        {},
    ),
    "years across": (
        "Mois;2019;2020¦janvier;;3¦"
        + "".join(
            f"{name};;¦"
            for name in ("févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.")
        )
        + "nov.;1,5;¦déc.;2,25;",
        {},
    ),
    "vintages": (
        "realtime_start,date,value¦2019-12-12,2019-11-01,1.5¦2020-01-14,2019-12-01,2.25¦2020-02-13,2020-01-01,3",
        {},
    ),
    "tables side by side": (
        "A,,,B,¦Date,x,,Date,x¦2001-01,7,,2019-11,1.5¦2001-02,8,,2019-12,2.25¦,,,2020-01,3",
        {"column": "B x"},
    ),
    "wrapped headings": (
        ",,Log of¦,,Price level¦,Price,on a¦Date,level,scale¦2019-11,1.5,7¦2019-12,2.25,8¦2020-01,3,9",
        {"column": "Price level"},
    ),
    "centred over their groups": (
        ",,A,,,B,¦Date,x,y,z,x,y,z¦2019-11,0,0,0,1.5,0,0¦2019-12,0,0,0,2.25,0,0¦2020-01,0,0,0,3,0,0",
        {"column": "B x"},
    ),
    "a heading over values and flags": (
        ",A,,B,¦Date,x,flag,x,flag¦2019-11,7,e,1.5,e¦2019-12,8,,2.25,¦2020-01,9,,3,p",
        {"column": "B"},
    ),
    "blocks": ("Date,x¦Low:,¦2019-11,7¦High:,¦2019-11,1.5¦2019-12,2.25¦2020-01,3", {"block": "High"}),
    "a bad date in another series": (
        "k,date,x¦A,2019-11,1.5¦A,2019-12,2.25¦A,2020-01,3¦B,2020-02-31,7",
        {"where": {"k": "A"}},
    ),
    "Japanese eras": ("day,x¦R1.11.1,1.5¦R1.12.1,2.25¦R2.1.1,3", {}),
    "an empty twin": ("date,OBS_VALUE,Observation value,n¦2019-11,1.5,,2¦2019-12,2.25,,2¦2020-01,3,,2", {}),
    "side by side": (
        "Date,A,Date,B¦2001-01,7,2019-11,1.5¦2001-02,8,2019-12,2.25¦2001-03,9,2020-01,3",
        {"column": "B", "date_column": "3"},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(write, name):
    text, settings = LAYOUTS[name]
    read = read_observations(write(text), ReadingSettings(**settings))
    assert [str(period.start) for period in read.periods] == ["2019-11-01", "2019-12-01", "2020-01-01"]
    assert read.values == [1.5, 2.25, 3]
    assert {finding.kind for finding in read.findings if finding.matters} <= {"century", "coarser_rows"}


REFUSALS = {
    "two value columns": ("date,a,b¦2020-01,1,2¦2020-02,3,4", {}, r"--column.*'a', 'b'"),
    "unknown column": ("date,a¦2020-01,1¦2020-02,3", {"column": "z"}, "no column 'z'"),
    "shared beginning": ("date,ab,ac¦2020-01,1,2", {"column": "a"}, "fits several"),
    "another maturity": ("date,DGS10¦2020-01,1", {"column": "DGS1"}, "no column 'DGS1'"),
    "a maturity, not a position": ("date,1,2,10¦2020-01,1,2,3", {"column": "3"}, "no column '3'"),
    "several series": ("k,date,x¦A,2020-01,1¦B,2020-01,2¦A,2020-02,1¦B,2020-02,3", {}, r"--where.*'A', 'B'"),
    "series end to end": ("country,date,x¦A,2020-01,1¦A,2020-02,2¦B,2020-03,3", {}, "--where"),
    "unknown series": ("k,date,x¦A,2020-01,1", {"where": {"k": "C"}}, "no row has 'C'"),
    "conflicting values": ("date,x¦2020-01,1¦2020-02,2¦2020-02,3", {}, "line 4: 2020-02-01.*line 3"),
    "unquoted thousands": ("date,x¦2020-01,999.5¦2020-02,1,001.5", {}, "line 3.*3 cells"),
    "unquoted decimal commas": ("date,x¦2020-01,1,5¦2020-02,2,5", {}, "line 2.*3 cells"),
    "shifted by a comma": ("date,x,note¦2020-01,999,a¦2020-02,1,001,b", {}, "line 3.*4 cells"),
    "split under no heading": ("date,value,¦2020-01,999.5,¦2020-02,1,001.5,", {}, "line 3.*'1,001.5'"),
    "split under a note": ("date,value,note¦2020-01,999¦2020-02,1,001", {}, "line 3.*'1,001'"),
    "impossible date": (
        "date,x¦2020-01-31,1¦2020-02-29,1¦2020-03-31,1¦2020-04-31,2",
        {},
        "line 5.*2020-04-31",
    ),
    "missing date": ("date,x¦2020-01,1¦2020-02,1¦,2¦2020-04,3", {}, "line 4: the date is missing"),
    "stray quote": ('date,x¦2020-01,1¦"2020-02,2¦2020-03,3¦2020-04,3', {}, "line 3"),
    "another separator": ("date,x¦2020-01,1¦2020-02,1¦2020-03,1¦2020-04;3", {}, "line 5"),
    "another table": ("date,a,b¦2020-01,1,2¦date,b,a¦2020-02,2,1", {"column": "a"}, "another table"),
    "two calendars": ("Date,Settlement date,B¦2001-01,2019-11,1¦2001-02,2019-12,2", {}, "--date-column"),
    "hole among spaces": ("date a b¦2020-01 1 2¦2020-02  4¦2020-03 5 6", {"column": "a"}, "line 3"),
    "financial years": ("Year,x¦2001-02,1¦2002-03,2", {}, "financial year.*--year-end"),
    "blocks": ("Year,x,y¦Low:,,¦2001,1,0.4¦High:,,¦2001,2,0.5", {"column": "x"}, "--block.*'Low', 'High'"),
    "one heading twice": ("A,,,B,¦Date,x,,Date,x¦2001-01,7,,2019-11,1", {}, "'2: A x', '5: B x'"),
    "headings alone": ("date,value", {}, "no rows"),
    "empty": ("", {}, "is empty"),
    "web page": ("<!DOCTYPE html><p>Sign in", {}, "web page"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusal_names_the_file_and_the_cause(write, name):
    text, settings, message = REFUSALS[name]
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        read_observations(write(text), ReadingSettings(**settings))


def test_values_that_look_like_years_stay_values(write):
    read = read_observations(
        write("t,low,high¦2001,2010,2020¦2002,2011,2021¦2003,2012,2022"), ReadingSettings(column="high")
    )
    assert ([period.start.year for period in read.periods], read.values) == (
        [2001, 2002, 2003],
        [2020, 2021, 2022],
    )


def test_columns_add_up_and_the_yearly_block_is_left_out(write):
    text = (
        "Made up.¦¦,Mkt-RF,RF¦202001,  2.96,  0.22¦202002, -1.00,  0.20¦¦ Annual¦,Mkt-RF,RF¦  2020, 9.0, 3.0"
    )
    read = read_observations(write(text), ReadingSettings(column="Mkt-RF"), plus=["RF"])
    assert read.values == [3.18, -0.8]
    assert (read.record.column, read.record.frequency) == ("Mkt-RF + RF", "monthly")


def test_empty_rows_at_either_end_are_named(write):
    read = read_observations(write("date,x¦2020-01,NA¦2020-02,2¦2020-03,¦2020-04,."))
    assert [(finding.first, finding.last) for finding in read.findings] == [
        ("2020-01-01", "2020-01-01"),
        ("2020-03-01", "2020-04-01"),
    ]


def test_repeats_disorder_and_undated_values_are_reported(write):
    read = read_observations(write("date,x¦2020-02,2¦2020-01,1¦2020-03,3¦2020-01,1¦,9"))
    assert read.values == [1, 2, 3]
    found = {finding.kind: finding.first for finding in read.findings if finding.matters}
    assert found == {"duplicate": "2020-01-01", "order": None, "undated": None}


def test_a_number_is_a_position_and_says_so_beside_maturities(write):
    read = read_observations(write("Date,1Y,2Y,3Y¦2020-01,1,2,3¦2020-02,1,2,3"), ReadingSettings(column="3"))
    assert read.values == [2, 2]
    assert ["'2Y'" in found.text and "'3Y'" in found.text for found in read.findings] == [True]


def test_a_series_of_financial_years(write):
    read = read_observations(write("Year,x¦2001-02,1¦2002-03,2¦2003-04,3"), ReadingSettings(year_end="march"))
    assert [str(period.start) for period in read.periods] == ["2001-04-01", "2002-04-01", "2003-04-01"]
    assert read.frequency == "yearly"


def test_years_may_run_backwards_in_a_grid_of_quarters(write):
    read = read_observations(write("Year,Q1,Q2,Q3,Q4¦2021,5,6,7,8¦2020,1,2,3,4"))
    assert (read.values, read.findings) == ([1, 2, 3, 4, 5, 6, 7, 8], [])
