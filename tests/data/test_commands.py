from support import alm


def test_series_prints_the_observations_and_warns_apart(write):
    path = write("key;date;x¦A=1;2020-04;3,5¦B;2020-02;9¦A=1;2020-02;2¦A=1;2020-01;1")
    done = alm("series", path, "--where", "key=A=1")
    assert done.stdout == "date,value\n2020-01-01,1.0\n2020-02-01,2.0\n2020-04-01,3.5\n"
    assert "Warning: There is no value for 2020-03." in done.stderr


def test_series_with_a_kind_prints_what_the_models_take(write):
    path = write("date,excess,cash¦2020-01,24,1¦2020-02,-1,1¦2020-03,-1,1")
    done = alm(
        "series", path, "--column", "excess", "--plus", "cash", "--kind", "return", "--unit", "percent"
    )
    assert done.stdout.split()[:3] == ["date,value", "2019-12-31,100.0", "2020-01-31,125.0"]


def test_schedule_asks_once_then_reads(write):
    path = write("start;end;amount¦2031-07;2031-08;1,500")
    refused = alm("schedule", path)
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
    assert (
        alm("schedule", path, "--decimal", "point").stdout == "month,amount\n2031-07,750.0\n2031-08,750.0\n"
    )


def test_schedule_adds_columns_over_projection_years(write):
    path = write("Year,Cost,Risk¦1,100,20")
    done = alm("schedule", path, "--column", "Cost", "--plus", "Risk", "--valuation-date", "2033-05")
    assert done.stdout.split()[1::11] == ["2033-05,10.0", "2034-04,10.0"]


def test_cash_flows_prints_both_and_names_what_is_unused(write):
    path = write("Year,Contributions,Pensions,Lump sums,Staff¦2040,30,40,5,9¦2041,31,40,7,9")
    done = alm("cash-flows", path, "--benefits", "Pensions", "--benefits", "Lump sums")
    assert done.stdout == "year,contributions,benefits\n2040,30.0,45.0\n2041,31.0,47.0\n"
    assert "unused: 'Staff'" in done.stderr
