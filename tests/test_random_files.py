"""Random files are read exactly or refused, and damaged ones raise nothing but `InputError`."""

import io

import numpy as np
import pandas as pd
import pytest

import jaxts
from random_tables import random_file

JUNK = [b"\n", b"\n\n", b",", b";", b'"', b" ", b"#", b"-999", b"1e999", b"Q1", b"Mai", b"0000"]
JUNK += [b"2011", b"date", b"year", b"T23:59+05", b"\xff", b"\xed\xa0\x80", "\u0663\u00b2".encode()]


def read_or_refuse(path, content, **options):
    path.write_bytes(content)
    try:
        return jaxts.read(path, **options)
    except jaxts.InputError as error:
        return error


@pytest.mark.parametrize(
    "seeds", [range(400), pytest.param(range(400, 6000), marks=pytest.mark.experiment)], ids=len
)
def test_no_table_is_misread(tmp_path, seeds):
    refused, misread = {}, {}
    for seed in seeds:
        content, truth, layout = random_file(seed)
        found = read_or_refuse(tmp_path / "data", content)
        if isinstance(found, Exception):
            refused[seed, layout] = str(found)
            continue
        has_dates = list(found.index.astype(str)) == list(truth.index.astype(str))
        has_names = list(found) == list(truth)
        if not (has_dates and has_names and np.array_equal(found, truth, equal_nan=True)):
            misread[seed, layout] = found.attrs
    print(f"{len(refused)} of {len(seeds)} were refused:", *refused.items(), sep="\n")
    assert not misread
    assert len(refused) < 0.02 * len(seeds)


def binary_file(rng):
    table, content = jaxts.example("danish_data").to_timestamp().iloc[:12, :2], io.BytesIO()
    writers = table.to_stata, table.to_parquet, table.to_feather, table.to_excel
    writers[rng.integers(len(writers))](content)
    return content.getvalue()


def damaged(rng):
    if rng.random() < 0.1:
        content = bytearray(binary_file(rng))
        for place in rng.integers(len(content), size=3):
            content[place] = rng.integers(256)
        return bytes(content)
    content = random_file(int(rng.integers(2**30)))[0]
    content = content.decode("utf-16").encode() if content.startswith(b"\xff") else content
    for _ in range(rng.integers(1, 6)):
        start = rng.integers(len(content) + 1) // rng.choice([1, 1, 10])
        stop = start + rng.choice(
            [0, 1, 3, 30, 300, len(content)], p=[0.3, 0.2, 0.2, 0.1, 0.1, 0.1]
        )
        piece = content[rng.integers(len(content) + 1) :][: rng.integers(80)]
        new = [b"", piece, JUNK[rng.integers(len(JUNK))]][rng.integers(3)]
        content = content[:start] + new + content[stop:]
    return content


OPTIONS = [
    *({"layout": layout} for layout in ("rows", "columns", "grid")),
    *({"lines": lines} for lines in ("2..", "..9", "3..4")),
    *({name: "none"} for name in ("date_column", "series_column", "missing", "holidays")),
    *({"holidays": "all"}, {"start": "1999Q2"}, {"frequency": "annual"}, {"separator": "space"}),
]


@pytest.mark.parametrize(
    "seeds", [range(400), pytest.param(range(400, 20_000), marks=pytest.mark.experiment)], ids=len
)
def test_damaged_files_are_read_or_refused(tmp_path, seeds):
    outcomes = set()
    for seed in seeds:
        rng = np.random.default_rng(seed)
        options = OPTIONS[rng.integers(len(OPTIONS))] if rng.random() < 0.3 else {}
        try:
            outcomes.add(type(read_or_refuse(tmp_path / "data", damaged(rng), **options)))
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    assert outcomes == {pd.DataFrame, jaxts.InputError}
