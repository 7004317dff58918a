"""Members, life tables and improvement scales, as users save them."""

import traceback
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from alm.config.liability_risks import MembersSettings
from alm.data.life_tables import read_life_table, read_scale
from alm.data.members import read_members
from alm.errors import InputError

REAL = Path(__file__).parents[3] / "shared/fund-data"
HEADER = "name,date of birth,sex,pension,retirement age,spouse's share"
FIRST = "Quill,1956-07-01,M,12345.5,,0.5"


@pytest.fixture
def save(tmp_path):
    def write(*lines, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_text("\n".join(lines), encoding=encoding)
        return tmp_path / name

    return write


def members(path, **settings):
    return read_members(MembersSettings(file=str(path), **settings), "2026-07")


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, FIRST, "Marsh,1976-01-01,F,6000,65,"],
        [
            "Members at the valuation",
            "",
            "DOB;Gender;Monthly pension (€);NRA;Spouse %",
            "01.07.1956;male;1.028,7917;;50",
            "01.01.1976;Female;500;65;0",
            "Total;;1.528,79;;",
        ],
        [
            "age,sex,annual pension,retirement_age,spouse_share,spouse date of birth",
            '70,m,"$12,345.50",60,50%,1960-01-01',
            '50.5,f,"$6,000",65,0%,',
        ],
    ],
)
def test_members_read_alike_however_they_are_written(save, lines):
    read = members(save(*lines, encoding="utf-16"), divide_by=1000)
    assert read.ages == pytest.approx([70, 50.5], abs=0.005)
    assert read.female.tolist() == [False, True]
    assert read.pensions == pytest.approx([12.3455, 6])
    assert np.maximum(read.retirement_ages - read.ages, 0) == pytest.approx([0, 14.5], abs=0.005)
    assert read.spouse_shares.tolist() == [0.5, 0]
    assert read.warnings == []


def test_grouped_rows_must_say_whose_the_pension_is(save):
    path = save("age,sex,count,pension", "70,M,4,100")
    with pytest.raises(InputError, match="pension_is"):
        members(path)
    assert members(path, pension_is="each").pensions.tolist() == [100]
    assert members(save("age,sex,members,total pension", "70,M,4,100")).pensions.tolist() == [25]


def test_columns_can_be_named_and_rows_chosen(tmp_path):
    rows = [["ST", "YRS", "Sex", "PEN_PA"], ["D", 50, "M", 1.234], ["P", 70, "F", 2.125]]
    path = workbook(tmp_path / "members.xlsx", notes=[["About", "this file"]], data=rows)
    read = members(path, columns={"age": "yrs", "pension": "PEN_PA"}, where={"ST": "P"})
    assert (read.ages.tolist(), read.pensions.tolist()) == ([70], [2.125])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Marsh,1876-03-17,F,7391,65,0.37", "date of birth is impossible"),
        ("Marsh,2076-03-17,F,7391,65,0.37", "date of birth is impossible"),
        ("Marsh,1976-13-17,F,7391,65,0.37", "date of birth is missing, or is not a date"),
        ("Marsh,03/04/1976,F,7391,65,0.37", "date of birth could be read in two ways"),
        ("Marsh,1976-03-17,Marsh,7391,65,0.37", "sex is missing or not recognised"),
        ("Marsh,1976-03-17,,7391,65,0.37", "sex is missing or not recognised"),
        ("Marsh,1976-03-17,F,7391 Marsh,65,0.37", "pension is not a number"),
        ("Marsh,1976-03-17,F,-7391,65,0.37", "pension is negative"),
        ("Marsh,1976-03-17,F,,65,0.37", "pension is missing"),
        ("Marsh,1976-03-17,F,7391,7391,0.37", "retirement age is not between"),
        ("Marsh,1976-03-17,F,7391,65,7391", "spouse share is not between"),
        ("Marsh,1976-03-17,F,7,391,65,0.37", "more cells than headings"),
        ("Marsh,1976-03-17,F,7391k,65,0.37", "a unit that is in doubt"),
    ],
)
def test_a_faulty_member_is_named_by_row_and_nothing_else(save, row, message):
    path = save(HEADER, FIRST, FIRST.replace("45.5", "45.25"), row)
    with pytest.raises(InputError, match=f"line 4: .*{message}") as caught:
        members(path)
    assert caught.value.__context__ is None
    shown = "".join(traceback.format_exception_only(caught.value)).replace(str(path), "")
    assert not any(secret in shown for secret in ("Marsh", "Quill", "76", "391", "12345", "0.37", "1956"))


@pytest.mark.parametrize("lines", [[FIRST, FIRST], ["name,born,sex,amount,a,b", FIRST], ["age;sex", "Quill"]])
def test_a_file_without_its_headings_shows_no_row_instead(save, lines):
    with pytest.raises(InputError, match="Head the columns") as caught:
        members(save(*lines))
    assert "Quill" not in str(caught.value)


def xtbml(name, kind, axes, values):
    return (
        '<?xml version="1.0" encoding="utf-8"?><XTbML><ContentClassification>'
        f"<ContentType>{kind}</ContentType>"
        f"<TableName>{name}</TableName></ContentClassification><Table><MetaData>"
        + "".join(f'<AxisDef id="{axis}"/>' for axis in axes)
        + f"</MetaData><Values>{values}</Values></Table></XTbML>"
    )


WOMEN = xtbml("Made-up Female", "Mortality", ["Age"], '<Axis><Y t="60">0.01</Y><Y t="61">0.02</Y></Axis>')


@pytest.mark.parametrize(
    "lines",
    [
        ["age,male,female", "60,0.03,0.01", "61,0.04,0.02"],
        ["A table", "Age;Männer (‰);Frauen (‰)", "59;20;", "61+;40;20", "60;30;10,0", "Source: made up"],
        ["sex,age,qx,lx", "M,60,3%,1000", "F,60,1%,1000", "F,61,2%,990"],
        ["Year,x,q(x),l(x)", "2000,60,0.5,1", "2001,60,0.01,1", "2001,61,0.02,1"],
        [WOMEN],
    ],
)
def test_a_life_table_reads_alike_in_every_layout(save, lines):
    table = read_life_table(save(*lines), "female", year=2001)
    assert table.ages.tolist() == [60, 61]
    assert table.values[:, 0] == pytest.approx([0.01, 0.02])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["age,q", "60,0.01", "61,1.2"], "line 3: found 1.2. A death rate lies between 0 and 1"),
        (["age,q", "60,-0.01", "61,0.2"], "line 2: found -0.01"),
        (["age,q", "60,0.01", "62,0.02"], "line 3: age 61 is missing"),
        (["age,q", "60,0.01", "61,", "62,0.02"], "line 3: the value is missing"),
        (["age,q", "60,0.01", "60,0.02"], "line 3: age 60 appears twice"),
        (["age,q", "60,0.01", "610,0.02"], "line 3: 610 is no age"),
        (["age,q", "-1,0.01", "0,0.02"], "line 2: -1 is no age"),
        (["age,q", "90,0.01", "91,0.01"], "not an improvement scale"),
        (["age,smoker,other", "60,0.01,0.01"], "cannot tell which column"),
        (["age,female", "60,0.01"], "other sex"),
        (["year,age,q", "2000,60,0.01", "2001,60,0.01"], "table_year"),
        ([WOMEN], "other sex"),
        ([WOMEN[:-20]], "damaged"),
        ([WOMEN.replace("Female", "").replace("0.02", "2")], "age 61: found 2"),
        ([WOMEN.replace("Mortality", "Projection Scale")], "no life table"),
        ([xtbml("Select", "Mortality", ["Age", "Duration"], "")], "select table"),
    ],
)
def test_a_faulty_life_table_is_refused(save, lines, message):
    with pytest.raises(InputError, match=message):
        read_life_table(save(*lines), "male")


def test_a_scale_by_age_and_year_reads_alike_in_every_layout(save, tmp_path):
    falls = [[0.01, 0.02, -0.01], [0.015, 0.0, 0.005]]
    cells = [(age, year, falls[age - 20][year - 2020]) for age in (20, 21) for year in (2020, 2021, 2022)]
    wide = [["A scale"], ["", 2020, 2021, "2022+"], ["≤ 20", *falls[0]], [21, *falls[1]]]
    axes = "".join(
        f'<Axis t="{age}"><Axis>'
        + "".join(f'<Y t="{y}">{f}</Y>' for a, y, f in cells if a == age)
        + "</Axis></Axis>"
        for age in (20, 21)
    )
    for path in (
        workbook(tmp_path / "scale.xlsx", Female=[*wide[:2], [20, 0, 0, 0]], Male=wide),
        save("age,year,rate", *(",".join(map(str, cell)) for cell in cells)),
        save(xtbml("Made-up Male", "Projection Scale", ["Age", "Year"], axes), name="scale.xml"),
    ):
        scale = read_scale(path, "male")
        assert (scale.ages.tolist(), scale.years.tolist()) == ([20, 21], [2020, 2021, 2022])
        assert scale.values.tolist() == falls
    with pytest.raises(InputError, match=r"line 2: found 1\.5\. A yearly improvement"):
        read_scale(save("age,male", "60,1.5"), "male")


@pytest.mark.skipif(not REAL.is_dir(), reason="needs ../shared/fund-data")
def test_the_published_tables_read_as_downloaded():
    table = read_life_table(REAL / "mortality/t3534.xml", "male")
    assert (table.ages[0], table.ages[-1], table.values[0, 0], table.values[-1, 0]) == (50, 120, 0.00488, 1)
    scale = read_scale(REAL / "mortality/t3610.xml", "male")
    assert (scale.values.shape, scale.years[0], scale.values[0, 0]) == ((101, 86), 1951, -0.0149)
    agency = read_life_table(REAL / "ssa/PerLifeTables_M_Hist_TR2020.csv", "male", year=2017)
    assert agency.values[80, 0] == 0.058206
