import datetime
import gzip
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from alm.config.reading import ReadingSettings
from alm.config.yaml_file import read_yaml
from alm.data import formats
from alm.data.observations import read_observations
from alm.data.schedule import read_schedule
from alm.errors import InputError

TEXT = "Période;Dépense¦déc. 2019;1\u00a0234,5¦févr. 2020;2,125"
ROWS = [["Date", "x"], [datetime.date(2019, 12, 1), 1234.5], [datetime.date(2020, 2, 1), 2.125]]
EXPECTED = {"2019-12-01": 1234.5, "2020-02-01": 2.125}


def read(path, **settings):
    found = read_observations(Path(path), ReadingSettings(**settings))
    return {str(period.start): value for period, value in zip(found.periods, found.values, strict=True)}


def workbook(sheets, **options):
    with xlsxwriter.Workbook("book.xlsx", {"default_date_format": "dd/mm/yy"} | options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 2, 1, row)
    return "book.xlsx"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"],
)
def test_encodings(write, encoding):
    assert read(write(TEXT, encoding=encoding), column="dépense") == EXPECTED


def test_archives(write):
    raw = write(TEXT).read_bytes()
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("notes.csv", "code,meaning\nA,normal")
        archive.writestr("values.csv", raw)
    assert read("a.zip") == read(write(gzip.compress(raw), "a.gz")) == EXPECTED


@pytest.mark.parametrize("date_1904", [False, True])
def test_the_sheet_with_the_table_is_found(date_1904):
    assert (
        read(workbook({"Notes": [["Read me"]], "Blank": [], "Data": ROWS}, date_1904=date_1904)) == EXPECTED
    )


def test_several_sheets_need_a_choice():
    path = workbook({"A": [["Date", "y"], ["2001", 1], ["2002", 2]], "B": ROWS})
    with pytest.raises(InputError, match=r"--sheet.*'A', 'B'"):
        read(path)
    assert read(path, sheet="b") == read(path, column="x") == EXPECTED


def test_a_mistake_is_placed_by_the_sheets_own_row():
    with pytest.raises(InputError, match="sheet 'A', row 6: found 'soon'"):
        read(workbook({"A": [*ROWS, ["2020-03", "soon"]]}))


def ods(rows):
    with zipfile.ZipFile("a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="A">{rows}</table:table>'
            "</office:document-content>",
        )
    return "a.ods"


def test_ods():
    rows = "".join(
        f'<table:table-row><table:table-cell office:value-type="date" office:date-value="{day}"/>'
        f'<table:table-cell office:value-type="float" office:value="{value}"/></table:table-row>'
        for day, value in EXPECTED.items()
    )
    assert read(ods(rows)) == EXPECTED


@pytest.mark.parametrize(
    "index", [pd.DatetimeIndex(list(EXPECTED), tz="Europe/Paris"), pd.PeriodIndex(list(EXPECTED), freq="M")]
)
def test_parquet(index):
    pd.DataFrame({"x": EXPECTED.values()}, index=index).to_parquet("a.parquet")
    assert read("a.parquet") == EXPECTED


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"])
def test_damaged_files(write, start):
    with pytest.raises(InputError, match="damaged"):
        read(write(start + bytes(range(200))))


def test_the_size_limit_holds_before_and_after_unpacking(write, monkeypatch):
    monkeypatch.setattr(formats, "MAX_MEGABYTES", 1)
    large = b"2020-01,1\n" * 100_001
    for content in (large, gzip.compress(large)):
        with pytest.raises(InputError, match="limit of 1 MB"):
            read(write(content))


def test_a_config_pasted_with_no_break_spaces(write):
    path = write(
        "fund:¦\u00a0\u00a0inflation:\u00a00.03\u00a0# note¦\u00a0 money_unit: M\u00a0€", "config.yaml"
    )
    assert read_yaml(path) == {"fund": {"inflation": 0.03, "money_unit": "M\u00a0€"}}


def test_error_cells_in_a_workbook_are_seen():
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["year", "amount"], [2040, 5], [2041, 6]]):
            sheet.write_row(number, 0, row)
        for column in (0, 1):
            sheet.write_formula(3, column, "=Gone!A1", None, "#REF!")
    with pytest.raises(InputError, match="row 4: found the spreadsheet error '#REF!'"):
        read_schedule(Path("book.xlsx"))


def test_error_cells_in_an_ods_file_are_seen():
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    error = (
        '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
        "<text:p>#REF!</text:p></table:table-cell>"
    )
    cells = [number.format(2040) + number.format(5), number.format(2041) + number.format(6), error * 2]
    rows = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    with pytest.raises(InputError, match="row 3: found the spreadsheet error '#REF!'"):
        read_schedule(Path(ods(rows)))


def test_merged_headings_cover_their_columns():
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("B1:C2", "North")
        sheet.merge_range("D1:E2", "South")
        for number, row in enumerate(
            [["Year", "In", "Out", "Out", "In"], [2001, 1, 2, 3, 4], [2002, 5, 6, 7, 8]]
        ):
            sheet.write_row(number + 2, 0, row)
    assert read("book.xlsx", column="South In") == {"2001-01-01": 4, "2002-01-01": 8}


def test_a_large_file_asks_for_where_before_it_is_read(write, monkeypatch):
    monkeypatch.setattr(formats, "_LARGE_BYTES", 100_000)
    lines = [f"K{key},{year},{key}.{year}" for key in range(100) for year in range(1900, 2000)]
    path = write("key,year,value¦" + "¦".join(lines))
    assert read(path, where={"key": "K7"})["1999-01-01"] == 7.1999
    monkeypatch.setattr("alm.data.observations.read_table", None)
    with pytest.raises(InputError, match=r"--where.*'key' is one of 'K0', 'K1'"):
        read(path)
