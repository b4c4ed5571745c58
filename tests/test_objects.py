"""The tables of other libraries, binary files, and what is printed for other programs."""

import io
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import jaxts
from jaxts._analyze.command_lines import as_command

MONTHS = pd.period_range("2001-01", periods=30, freq="M", name="date")
VALUES = np.random.default_rng(0).normal(size=(30, 2)).cumsum(axis=0)
CLEAN = pd.DataFrame(VALUES, MONTHS, ["a", "b"])
FLAT = CLEAN.to_timestamp().reset_index()
PANEL = CLEAN.to_timestamp().rename_axis(columns="unit").stack().swaplevel()


def saved(write, **options):
    write(content := io.BytesIO(), **options)
    return content.getvalue()


OBJECTS = {
    "Polars": lambda: pl.from_pandas(FLAT).with_columns(pl.col("date").cast(pl.Date)),
    "lazy Polars": lambda: pl.from_pandas(FLAT.rename(columns={"date": "when"})).lazy(),
    "Arrow": lambda: pa.Table.from_pandas(FLAT),
    "xarray, time last": lambda: xr.DataArray(PANEL.unstack()).isel(date=slice(None, None, -1)),
    "xarray data set": lambda: CLEAN.to_timestamp()[::-1].to_xarray(),
    "units and dates": lambda: PANEL,
    "unnamed dates and units": lambda: PANEL.swaplevel().rename_axis([None, None]),
    "years and months": lambda: CLEAN.set_index(
        [MONTHS.year.rename("year"), MONTHS.month.rename("month")]
    ),
    "unnamed years and months": lambda: CLEAN.set_index([MONTHS.year, MONTHS.month]).rename_axis(
        [None, None]
    ),
    "Parquet": lambda: saved(CLEAN.to_parquet),
    "Feather": lambda: saved(FLAT.to_feather),
}


@pytest.mark.parametrize("case", OBJECTS)
def test_tables_of_any_library(read, case):
    found = read(data) if isinstance(data := OBJECTS[case](), bytes) else jaxts.read(data)
    pd.testing.assert_frame_equal(found, CLEAN, check_freq=False, check_column_type=False)


def test_an_undated_coordinate_orders_the_values():
    backwards = xr.DataArray(VALUES[::-1, 0], {"time": np.arange(30)[::-1]}, name="a")
    np.testing.assert_array_equal(jaxts.read(backwards)["a"], VALUES[:, 0])


def test_units_may_be_numbers():
    index = pd.MultiIndex.from_product([[7, 9], range(30)])
    found = jaxts.read(pd.Series(VALUES.T.ravel(), index))
    assert (list(found), found.to_numpy().tolist()) == (["7", "9"], VALUES.tolist())


def test_a_series_is_also_picked_by_its_sources_own_label(read):
    table = pd.DataFrame(VALUES, columns=pd.MultiIndex.from_product([["a"], ["b", "c"]]))
    assert list(jaxts.read(table, column=[("a", "c")])) == ["a, c"]
    years = "\t".join(map(str, range(1990, 2020)))
    rows = (f"A,I15,{x}\t" + "\t".join(map(str, y)) for x, y in zip("XY", VALUES.T, strict=True))
    text = "\n".join([f"freq,unit,geo\\time\t{years}", *rows])
    assert list(read(text, column="A,I15,Y")) == ["Y"]


def test_masked_means_missing():
    found = jaxts.read(np.ma.masked_equal([3, 1, 4, 7, 5], 7))["y"]
    assert found.isna().tolist() == [False, False, False, True, False]


def test_durations_are_evenly_spaced_or_show_their_gap():
    series = pd.Series(VALUES[:, 0], pd.timedelta_range(0, periods=30, freq="250ms"))
    assert jaxts.read(series[::-1])["y"].tolist() == series.tolist()
    with pytest.raises(jaxts.InputError, match="observation 5 is missing"):
        jaxts.classical.kpss(series.drop(series.index[4]))


def test_stata_labels_leave_the_numbers_and_name_units(read):
    table = FLAT.assign(a=np.arange(30, dtype=np.int32) % 3, b=np.int32(1))
    labels = {"a": {0: "None"}, "b": {1: "same", 2: "same"}}
    found = read(saved(table.to_stata, value_labels=labels, write_index=False))
    assert found["a"].tolist() == table["a"].tolist()
    panel = PANEL.rename("y").reset_index().astype({"unit": "category"})
    assert read(saved(panel.to_stata, write_index=False)).equals(jaxts.read(CLEAN))


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (b"%tw", "1961w39 to 1962w16, weekly"),
        (b"%-tq", "1982Q3 to 1989Q4, quarterly"),
        (b"%q", "1982Q3 to 1989Q4, quarterly"),
        (b"%tmCY", "1967-07 to 1969-12, monthly"),
    ],
)
def test_stata_dates(read, form, words):
    table = pd.DataFrame({"when": np.arange(90, 120, dtype=np.int32), "a": VALUES[:, 0]})
    content = saved(table.to_stata, write_index=False).replace(b"%12.0g", form.ljust(6, b"\0"))
    assert words in read(content).attrs["read"]


def test_a_hidden_sheet_is_passed_over_and_errors_are_named(read):
    book = openpyxl.Workbook()
    hidden = book.create_sheet("old", 0)
    hidden.sheet_state = "hidden"
    for year, (a, b) in enumerate(VALUES.round(3), 1990):
        hidden.append([year, b, b, b])
        book["Sheet"].append([year, a if year < 2018 else "#DIV/0!"])
    found = read(saved(book.save))
    assert found.iloc[:, 0].dropna().tolist() == VALUES[:28, 0].round(3).tolist()
    notes = " ".join(found.attrs["notes"])
    assert "'old' (hidden)" in notes
    assert "B29 (#DIV/0!), B30 (#DIV/0!)" in notes


def test_data_are_printed_as_utf_8_under_any_code_page():
    text = CLEAN.round(3).rename(columns={"a": "цена"}).to_csv(lineterminator="\n").encode()
    command = [sys.executable, "-m", "jaxts", "read", "-"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert subprocess.run(command, input=text, env=environment, capture_output=True).stdout == text


def test_commands_are_quoted_for_the_system(monkeypatch):
    words = ["jaxts", r"C:\data\x.csv", "--column", "R&D", "--column", 'real "GDP"']
    assert as_command(words[2:4]) == "--column 'R&D'"
    monkeypatch.setattr(sys, "platform", "win32")
    assert as_command(words) == r'jaxts C:\data\x.csv --column "R&D" --column "real \"GDP\""'
