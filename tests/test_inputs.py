"""What users bring, through the command line and from Python."""

import io
import json

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import jaxts
import oracle

VALUES = np.round(20 + oracle.autoregression(0, 60, 0.3, shift=7), 4)
QUARTERS = pd.period_range("1972Q1", periods=60, freq="Q")
COMMANDS = [["unit-root"], ["classical", "adf"], ["classical", "pp"], ["classical", "dfgls"]]
QUICK = ["--lags", 0, "--max-breaks", 1, "--json"]


def changed(position, cell):
    return [*VALUES[:position], cell, *VALUES[position + 1 :]]


def text(cells=VALUES, dates=QUARTERS, header="date,x", separator=","):
    return "\n".join(
        [header, *(f"{d}{separator}{c}" for d, c in zip(dates, cells, strict=False)), ""]
    )


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def analyse(run, file):
    def analyse(content, *flags, status=0):
        found, out, err = run("unit-root", file(content), *QUICK, *flags)
        assert (found, err) == (status, "")
        return json.loads(out)["results"]

    return analyse


@pytest.fixture(scope="module")
def clean():
    return jaxts.unit_root(pd.Series(VALUES, QUARTERS), lags=0, max_breaks=1)


REFUSED = {
    "constant": (text([5.0] * 50), ["'x'", "constant"]),
    "line": (text(range(1, 61)), ["perfect fit"]),
    "line with dust": (
        text(np.arange(60) + 1e-8 * np.random.default_rng(0).normal(size=60)),
        ["perfect fit"],
    ),
    "seven values": (text(VALUES[:7]), ["too short", "at least 11", "got 7"]),
    "one value": (text(VALUES[:1]), ["too short"]),
    "empty cell": (text(changed(30, "")), ["1979Q3", "missing"]),
    "NA": (text(changed(30, "#N/A")), ["1979Q3", "missing"]),
    "infinity": (text(changed(30, "inf")), ["1979Q3", "infinite"]),
    "word": (text(changed(30, "strike")), ["'strike'", "1979Q3", "not a number"]),
    "all words": (text(["high", "low"] * 30), ["'high'", "not a number"]),
    "skipped quarter": (text(dates=QUARTERS.delete(30)), ["gap", "1979Q3"]),
    "skipped year": (
        text(dates=np.delete(np.arange(1900, 1960), 7), header="jahr,x"),
        ["gap", "1907"],
    ),
    "blank line without dates": (
        "x\n" + "\n".join(map(str, changed(30, ""))),
        ["observation 31", "missing"],
    ),
    "repeated date": (text(dates=QUARTERS.insert(3, QUARTERS[2])), ["1972Q3", "more than once"]),
    "unknown dates": (
        text(dates=[f"{m}/1/1979" for m in range(1, 13)], header="when,x"),
        ["'1/1/1979'", "--date-order"],
    ),
    "comma or thousands": (
        text([f"{v:.3f}".replace(".", ",") for v in VALUES], header="date;x", separator=";"),
        ["thousands", "--decimal"],
    ),
    "ragged": (text(changed(30, "1,2")), ["line 32"]),
    "huge": (text(VALUES * 1e200), ["Rescale"]),
    "empty file": ("", ["empty"]),
    "header only": ("date,x\n", ["no values"]),
    "binary": (b"PK\x03\x04\x00\xff\xfe", ["UTF-8"]),
}


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
@pytest.mark.parametrize("case", REFUSED)
def test_bad_series_are_refused_with_the_cause(refusal, file, command, case):
    content, words = REFUSED[case]
    message = refusal(*command, file(content), "--json")
    assert all(word in message for word in words), message


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--log"], ["1979Q3", "above 0"]),
        (["--logit"], ["1972Q1", "--percent"]),
        (["--log", "--logit"], ["not both"]),
        (["--percent"], ["logit"]),
        (["--column", "xx"], ["Did you mean 'x'?"]),
        (["--trend", "ctt"], ["trend", "Did you mean 'ct'?"]),
        (["--lags", "-1"], ["lags", "-1"]),
        (["--lags", "two"], ["--lags", "integer"]),
        (["--lags", "80"], ["lags", "80"]),
        (["--lags", "1", "--max-lags", "2"], ["lags"]),
        (["--lgas", "1"], ["--lags"]),
        (["--seed", "-1"], ["seed"]),
        (["--devices", "3"], ["devices", "at most 2"]),
        (["--report", "data.csv"], [".html"]),
    ],
)
def test_bad_options_are_refused_by_name(refusal, file, command, flags, words):
    message = refusal(*command, file(text(changed(30, 0))), *flags)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["unit-root", "--prior", "publised"], "Did you mean 'published'?"),
        (["unit-root", "--root-prior", "jefreys"], "Did you mean 'jeffreys'?"),
        (["unit-root", "--root-sd", "0.2"], "normal"),
        (["unit-root", "--max-breaks", "12"], "at most 8"),
        (["unit-root", "--trend", "n", "--max-breaks", "1"], "max_breaks should be 0"),
        (["unit-root", "--max-breaks", "9", "--min-regime", "1", "--method", "exact"], "sampler"),
        (["unit-root", "--lags", "30"], "at most 27"),
        (["unit-root", "--chains", "1"], "chains"),
        (["unit-root", "--calibrate", "-5"], "calibrate"),
        (["unitroot"], "unit-root"),
        (["classical", "afd"], "Did you mean 'adf'?"),
        (["classical", "dfgls", "--trend", "n"], "'c' or 'ct'"),
        (["classical", "adf", "--null-draws", "100"], "10000;"),
    ],
)
def test_bad_options_of_one_command(refusal, file, arguments, words):
    assert words in refusal(*arguments, file(text()))


def test_a_missing_file(refusal, tmp_path):
    assert "No such file" in refusal("unit-root", tmp_path / "absent.csv")


SAME = {
    "newest first": text(VALUES[::-1], QUARTERS[::-1]),
    "empty ends": text(["", "NA", *VALUES, ""], pd.period_range("1971Q3", periods=63, freq="Q")),
    "first days": text(dates=QUARTERS.start_time.date),
    "last days, dotted": text(dates=QUARTERS.end_time.strftime("%d.%m.%Y"), header="Datum,x"),
    "quarter first": text(dates=QUARTERS.strftime("Q%q %Y")),
    "year and quarter": text(dates=QUARTERS.strftime("%Y,%q"), header="Year,Quarter,x"),
    "year and quarter as floats": text(
        dates=QUARTERS.strftime("%Y.0,%q.0"), header="year,quarter,x"
    ),
    "year beside the date": text(dates=QUARTERS.strftime("%Y,%YQ%q"), header="year,date,x"),
    "row numbers": text(dates=[f"{i},{q}" for i, q in enumerate(QUARTERS, 1)], header=",date,x"),
    "text column": text(dates=QUARTERS.strftime("%YQ%q,Norway"), header="date,country,x"),
    "semicolons": text(header="date;x", separator=";"),
    "tabs in UTF-16": text(header="date\tx", separator="\t").encode("utf-16"),
    "Windows": text().replace("\n", "\r\n").encode("utf-8-sig"),
}


@pytest.mark.parametrize("case", SAME)
def test_other_layouts_give_the_clean_result(analyse, clean, case):
    (result,) = analyse(SAME[case])
    assert (result["series"], result["span"], result["break_dates"]) == (
        "x",
        ["1972Q1", "1986Q4"],
        ["1979Q3"],
    )
    assert result["root_mean"] == pytest.approx(clean.root_mean)


@pytest.mark.parametrize(
    ("dates", "first_new"),
    [
        (range(1869, 1929), "1899"),
        (pd.period_range("2002-07", periods=60, freq="M"), "2005-01"),
        (pd.period_range("2002-07", periods=60, freq="M").strftime("%YM%m"), "2005-01"),
        (pd.date_range("2020-01-06", periods=60, freq="7D").date, "2020-08-03"),
        (pd.bdate_range("2020-01-06", periods=60).date, "2020-02-17"),
    ],
)
def test_break_dates_are_printed_at_the_datas_frequency(analyse, dates, first_new):
    assert analyse(text(dates=dates))[0]["break_dates"] == [first_new]


def test_a_bare_column_on_standard_input(run, monkeypatch):
    monkeypatch.setattr(
        "sys.stdin", io.TextIOWrapper(io.BytesIO("\n".join(map(str, VALUES)).encode()))
    )
    (result,) = json.loads(run("unit-root", "-", *QUICK)[1])["results"]
    assert (result["rows"], result["break_dates"]) == (59, ["31"])


def test_one_bad_column_does_not_stop_the_rest(analyse, clean):
    content = text([f"5,{value}" for value in VALUES], header="date,flat,x")
    flat, good = analyse(content, status=1)
    assert flat == {"series": "flat", "error": flat["error"]}
    assert "constant" in flat["error"]
    assert good["root_mean"] == pytest.approx(clean.root_mean)
    assert [result["series"] for result in analyse(content, "--column", "x")] == ["x"]


@pytest.mark.parametrize(
    ("convert", "date"),
    [
        (list, "31"),
        (np.asarray, "31"),
        (jnp.asarray, "31"),
        (lambda y: pd.Series(y, dtype="Float64"), "31"),
        (lambda y: pd.Series(y, QUARTERS.start_time), "1979Q3"),
        (lambda y: pd.Series(y, QUARTERS.start_time.tz_localize("Asia/Tokyo")), "1979Q3"),
        (lambda y: pd.Series(y, QUARTERS.astype(str)), "1979Q3"),
        (lambda y: pd.Series(y, range(1869, 1929)), "1899"),
        (lambda y: pd.DataFrame({"date": QUARTERS.start_time, "x": y}), "1979Q3"),
    ],
)
def test_python_inputs(clean, convert, date):
    result = jaxts.unit_root(convert(VALUES), lags=np.int64(0), max_breaks=1)
    assert result.break_dates == [date]
    assert result.root_mean == pytest.approx(clean.root_mean, abs=1e-5)


def test_a_table_gives_results_by_name():
    results = jaxts.unit_root(pd.DataFrame({"a": VALUES, "b": 1.0}), lags=0, max_breaks=1)
    assert results["a"] is results[0]
    assert isinstance(results["b"], jaxts.Failure)


@pytest.mark.parametrize(
    "data", [None, 5.0, [], np.ones((20, 2, 2)), [[1, 2], [3]], VALUES + 1j, [True, False] * 30]
)
def test_python_inputs_that_are_no_series(data):
    with pytest.raises(jaxts.InputError):
        jaxts.unit_root(data)


@pytest.mark.parametrize("command", COMMANDS[:2], ids=" ".join)
def test_lost_precision_is_refused(refusal, file, command):
    explosive = file(text(oracle.autoregression(0, 60, 1.35, drift=1)))
    flags = ["--prior", "published", "--max-breaks", 1] if command == ["unit-root"] else []
    assert "too close to an exact fit" in refusal(*command, explosive, "--lags", 0, *flags)
