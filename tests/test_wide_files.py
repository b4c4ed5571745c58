"""A wide file takes a quicker way through the reader, and must come out the same."""

import numpy as np
import pandas as pd
import pytest

import jaxts
from jaxts._data.sheet import text

ROWS, COLUMNS = 40, 130


def table():
    values = np.random.default_rng(0).normal(size=(ROWS, COLUMNS))
    values[:25, 7:10] = values[30:, -1] = values[33:, 4] = np.nan
    dates = pd.period_range("2000-01", periods=ROWS, freq="M", name="date")
    return pd.DataFrame(values, dates, [f"s{i}" for i in range(COLUMNS)])


def with_a_typing_error():
    frame = table().astype(object)
    frame.iloc[35, 50] = "1.2x"
    return frame.to_csv()


FILES = {
    "plain": lambda: table().to_csv(),
    "marked gaps": lambda: table().to_csv(na_rep="NA", lineterminator="\r\n"),
    "quoted": lambda: table().to_csv(quoting=1),
    "no header": lambda: table().to_csv(header=False),
    "notes": lambda: f'Title\n\n{table().to_csv()}\n"Source: two\nlines"\n',
    "dates across": lambda: table().T.set_axis(range(1890, 1930), axis=1).to_csv(),
    "years across": lambda: (
        table()
        .set_axis(range(1890, 2020), axis=1)
        .set_axis([f"s{i}" for i in range(ROWS)])
        .to_csv()
    ),
    "a typing error": with_a_typing_error,
}


@pytest.mark.parametrize("name", FILES)
def test_both_ways_read_the_same(name, tmp_path, monkeypatch):
    (path := tmp_path / "wide.csv").write_bytes(FILES[name]().encode())
    as_text = jaxts.read(path)
    monkeypatch.setattr(text, "_CELLS_AS_TEXT", 3 * COLUMNS)
    quickly = jaxts.read(path)
    pd.testing.assert_frame_equal(quickly, as_text, check_exact=True)
    assert (quickly.attrs, quickly.size) == (as_text.attrs, ROWS * COLUMNS)


def test_a_line_that_is_cut_short_is_named(tmp_path, monkeypatch):
    lines = table().to_csv().splitlines()
    lines[20] = lines[20].rsplit(",", 3)[0]
    (path := tmp_path / "wide.csv").write_text("\n".join(lines))
    monkeypatch.setattr(text, "_CELLS_AS_TEXT", 3 * COLUMNS)
    with pytest.raises(jaxts.InputError, match=r"line 21 of .* has 128 cells"):
        jaxts.read(path)
