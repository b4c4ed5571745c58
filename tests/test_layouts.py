"""Each layout that publishers use gives its series, and each guess has a flag that overrides it."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jaxts
from jaxts._data.options import ReadOptions
from jaxts._data.table import read_table

QUARTERS = pd.period_range("2001Q1", periods=24, freq="Q", name="date")
A, B = (np.random.default_rng(0).normal(size=(2, 24)).cumsum(axis=1) + 50).round(2)
ROWS = list(zip(QUARTERS, A, B, strict=True))
PLAIN = "".join(f"{date},{a},{b}\n" for date, a, b in ROWS)


def lines(template, **more):
    """Fill the template for each row of the first series, and then for each of the second."""
    return "".join(
        template.format(name=name, date=date, t=t, value=value, odd=t % 2, **more) + "\n"
        for name, values in (("a", A), ("b", B))
        for t, (date, value) in enumerate(zip(QUARTERS, values, strict=True), 1)
    )


def joined(values):
    return ",".join(map(str, values))


ACROSS = f"a,{joined(A)}\nb,{joined(B)}\n"


def grid(header, values=A):
    years = enumerate(values.reshape(6, 4), 2001)
    return header + "".join(f"{year},{joined(row)}\n" for year, row in years)


def assert_series(found, names=("a", "b"), index=QUARTERS):
    assert (list(found), list(found.index)) == (list(names), list(index))
    np.testing.assert_array_equal(found.T, [A, B][: len(names)])


def said(found):
    return " ".join(found.attrs["notes"])


def test_the_reference_files(reference):
    folder = Path(os.environ["JAXTS_REFERENCE_DATA"]).with_name("files")
    for name, expected in json.loads((folder / "expected.json").read_text("utf-8")).items():
        found = jaxts.read(folder / name)
        assert {x: found[x].dropna().tolist() for x in found} == expected["series"], name
        assert str(found.index[0]).startswith(expected["first_date"] or "1"), name
        tested = jaxts.classical.adf(folder / name, lags=0, null_draws=10_000).to_frame()
        assert tested["p_value"].between(0, 1).sum() == len(expected["series"]), name


DATED = {
    "a flag before the date": "geo,status,date,value\n" + lines("{name},s{odd},{date},{value}"),
    "labelled SDMX": "GEO:Area,TIME_PERIOD:Time,OBS_VALUE:Value,UNIT_MULT:Unit\n"
    + lines("{name},{date},{value},6"),
    "numeric flags": "date,a,b,b_flag\n" + PLAIN.replace("\n", ",0\n"),
    "a header in comments": "# Made in 2024\n#\n# date,a,b\n# -----\n" + PLAIN,
    "many lines of metadata": ",a,b\nMaß,Zahl,Zahl\nArt,roh,roh\nStand,neu,neu\n" + PLAIN,
    "a second table": f"date,a,b\n{PLAIN}\nIn real terms\ndate,a,b\n{PLAIN.replace(',5', ',7')}",
    "a header on each page": "date,a,b\n" + PLAIN.replace("2004Q1", "date,a,b\n2004Q1"),
    "a title on each page": "Prices\ndate,a,b\n"
    + PLAIN.replace("2004Q1", "\nPrices\ndate,a,b\n2004Q1"),
    "a header after each gap": "date,a,b\n" + PLAIN.replace("2004Q1", "\ndate,a,b\n2004Q1"),
    "a frequency among the metadata": ",a,b\nFrequency,Quarter,Quarter\nNo. Obs,24,24\n" + PLAIN,
    "provisional dates": "date,a,b\n" + PLAIN.replace("2006Q4", "2006Q4*"),
    "a word after the last line": f"date,a,b\n{PLAIN[:-1]},Provisional".replace(",", "  "),
    "months as numbers": "Monat;a;b\n"
    + "".join(f"{d.month:02}.{d.year};{a};{b}\n" for d, a, b in ROWS),
    "seasons far from the year": "Zeit,Land,Code,a,b\n"
    + "".join(f"{d.year},DE,QUART{d.quarter},{a},{b}\n" for d, a, b in ROWS),
    "words before the dates across": f"group,{joined(f'Prices {d}' for d in QUARTERS)}\n{ACROSS}",
    "a year above its quarters": "period,a,b\n"
    + "".join(f"{d.year},,\n" * (d.quarter == 1) + f"Q{d.quarter},{a},{b}\n" for d, a, b in ROWS),
    "the year last, newest first": "year,quarter,a,b\n"
    + "".join(
        f"{d.year if d.quarter == 1 else ''},{d.quarter},{a},{b}\n" for d, a, b in ROWS[::-1]
    ),
    "a decimal year too": "year quarter decimal a b\n"
    + "".join(
        f"{d.year} {d.quarter} {d.year + d.quarter / 4 - 0.125} {a} {b}\n" for d, a, b in ROWS
    ),
    "two grids in one": grid("name,year,I,II,III,IV\n").replace("\n2", "\na,2")
    + grid("\n", B).replace("\n2", "\nb,2")[1:],
}


@pytest.mark.parametrize("case", DATED)
def test_dated_layouts(read, case):
    assert_series(read(DATED[case]))


UNDATED = {
    "a counter": "what,k,y\n" + lines("{name},{t},{value}"),
    "a blank line": "what,k,y\n" + lines("{name},{t},{value}").replace("b,1,", "\nb,1,"),
    "no counter": "id,y\n" + lines("{name},{value}"),
    "rows without a header": ACROSS,
    "rows with further columns": f"id,N,{joined(range(1, 25))}\n"
    + ACROSS.replace("a,", "a,24,").replace("b,", "b,24,"),
    "rows under numbers": f"id,{joined(range(1, 25))}\n{ACROSS}",
}


@pytest.mark.parametrize("case", UNDATED)
def test_undated_series_are_never_joined(read, case):
    assert_series(read(UNDATED[case]), index=range(1, 25))
    assert_series(read(UNDATED[case], start="2001Q1"))


def test_series_whose_dates_do_not_overlap_stay_apart(read):
    rows = (f"{'ab'[i > 11]},{date},{a}\n" for i, (date, a, _) in enumerate(ROWS))
    text = "series,date,y\n" + "".join(rows)
    assert read(text).count().tolist() == [12, 12]
    assert_series(read(text, series_column="none"), ["y"])


def test_series_with_the_names_of_months_are_no_months(read):
    rows = (f"{2001 + i % 12},M{i // 12 + 1},{a}\n" for i, a in enumerate(A))
    assert read("year,kind,y\n" + "".join(rows)).count().to_dict() == {"M1": 12, "M2": 12}


def test_codes_that_touch_in_fixed_columns(read):
    text = grid("year,Q1,Q2,Q3,Q4\n").replace(",", "  ") + "2007 -999.9-999.9-999.9-999.9"
    assert_series(read(text), ["value"])


def test_two_spellings_of_one_label_are_refused(read):
    with pytest.raises(jaxts.InputError, match="'A' and 'a' seem to name one series"):
        read("geo,date,y\nA" + lines("{name},{date},{value}")[1:])


def test_a_header_of_numbers_names_the_series(read):
    assert_series(read(f",0,1\n{PLAIN}"), ["0", "1"])
    undated = "2019,2020\n" + "".join(f"{a},{b}\n" for _, a, b in ROWS)
    assert_series(read(undated), ["2019", "2020"], range(1, 25))


def test_merged_header_cells_join_the_names(read):
    text = ",GDP,,Prices,\n,level,change,level,change\n" + PLAIN.replace("\n", ",1,2\n")
    assert list(read(text)) == ["GDP, level", "GDP, change", "Prices, level", "Prices, change"]


def test_a_lone_sdmx_series_still_answers_to_its_column(read):
    text = "geo,TIME_PERIOD,OBS_VALUE\n" + "".join(f"a,{date},{a}\n" for date, a, _ in ROWS)
    assert_series(read(text, column="OBS_VALUE"), ["a"])


def test_a_grids_seasons_are_series_to_whoever_names_them_or_needs_a_system(read, tmp_path):
    assert read(grid("year,Q1,Q2,Q3,Q4\n"), column="Q2")["Q2"].tolist() == list(A[1::4])
    table = read_table(tmp_path / "data", None, None, ReadOptions(), is_system=True)
    assert [one.name for one in table.columns] == ["Q1", "Q2", "Q3", "Q4"]


def test_a_grid_may_have_its_years_across(read):
    columns = enumerate(A.reshape(6, 4).T[:, :3], 1)
    found = read("Quarter,2001,2002,2003\n" + "".join(f"Q{q},{joined(x)}\n" for q, x in columns))
    assert (list(found.index), list(found["value"])) == (list(QUARTERS[:12]), list(A[:12]))


NOISE = np.random.default_rng(1).normal(size=(12, 12)).round(2)


@pytest.mark.parametrize(
    ("text", "flag", "options", "shape"),
    [
        (
            "group,y\n" + lines("{name},{value}"),
            "series-column",
            {"series_column": "group"},
            (24, 2),
        ),
        (
            "firm,t,y\n" + lines("{name},{t},{value}").replace("a,", "1,").replace("b,", "2,"),
            "series-column",
            {"series_column": "firm"},
            (24, 2),
        ),
        (grid("year,1,2,3,4\n"), "layout grid", {"layout": "grid"}, (24, 1)),
        (grid("year,Q3,Q4,Q1,Q2\n"), "start", {"start": "2000Q3"}, (24, 1)),
        (
            "".join(f"{2001 + i} {' '.join(map(str, x))}\n" for i, x in enumerate(NOISE)),
            "layout grid",
            {"layout": "grid"},
            (144, 1),
        ),
        (
            "".join(f"s{i},{joined(x)}\n" for i, x in enumerate(NOISE)),
            "layout rows",
            {"layout": "rows"},
            (12, 12),
        ),
        (
            "date,a,b\n" + PLAIN.replace("2003Q1", "2003-01"),
            "frequency",
            {"frequency": "quarterly"},
            (23, 2),
        ),
        (
            "date,a\n" + "".join(f"{18_000 + i},{a}\n" for i, a in enumerate(A)),
            "start",
            {"start": "2001"},
            (24, 1),
        ),
    ],
    ids=range(8),
)
def test_two_plausible_readings_are_refused_with_the_flag(read, text, flag, options, shape):
    with pytest.raises(jaxts.InputError, match=f"--{flag}"):
        read(text)
    assert read(text, **options).shape == shape


@pytest.mark.parametrize(
    ("text", "options", "shapes"),
    [
        (grid("year,Q1,Q2,Q3,Q4\n"), {"layout": "columns"}, [(24, 1), (6, 4)]),
        ("date,a,b\n2001,1,2\n2002,3,4\n" + PLAIN, {"frequency": "annual"}, [(24, 2), (2, 2)]),
        (f"date,a,b\n{PLAIN}\nyear,c\n2001,1.5\n2002,2.5\n", {"lines": "26.."}, [(24, 2), (2, 1)]),
        (f"date,a,b\n2000Q4,-999,-999\n{PLAIN}", {"missing": "none"}, [(24, 2), (25, 2)]),
    ],
    ids=range(4),
)
def test_a_guess_is_noted_with_the_flag_that_overrides_it(read, text, options, shapes):
    assert f"--{next(iter(options))}" in said(found := read(text))
    assert [found.shape, read(text, **options).shape] == shapes


def test_flags_are_dropped_and_multipliers_are_not(read):
    text = f"date,a,b\n{PLAIN}2007Q1,51.5 p,52.5 B\n"
    assert "--flags refuse" in said(found := read(text))
    assert found.iloc[-1].tolist() == [51.5, "52.5 B"]
    assert read(text, flags="refuse").iloc[-1, 0] == "51.5 p"


@pytest.mark.parametrize(
    ("values", "code", "is_missing"),
    [
        (A, -99.99, True),
        (A, 9999, True),
        (A - 50, -9.99, False),
        ((A - 50) / 10, -9.99, True),
        (A * 100, -999, True),
        ((A - 48) * 500, -999, False),
        (A / 10 + 96, 99, False),
        (A, -500, False),
    ],
)
def test_a_code_is_missing_only_far_from_the_series(values, code, is_missing):
    for kind in np.float64, np.float32:
        found = jaxts.read(np.insert(values, 5, code).astype(kind))["y"]
        assert found.isna().tolist() == [is_missing and row == 5 for row in range(25)]


def test_the_file_or_the_user_may_name_the_code(read):
    text = f"date,a,b\n{PLAIN}2007Q1,-1,x\n"
    assert read(text).iloc[-1].tolist() == [-1, "x"]
    assert read(f"Missing values are -1.\n{text}")["a"].count() == 24
    assert_series(read(text, missing=[-1, "x"]))
