"""Trading days, weeks and times of day: what is a gap, and which dates come next."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import jaxts
from jaxts._data.options import ReadOptions
from jaxts._data.series import check_series
from jaxts._data.table import read_table
from jaxts._data.transform import Transform

WEEKDAYS = pd.bdate_range("2021-03-01", "2021-07-30")


def walk(index):
    return pd.Series(np.random.default_rng(0).normal(size=len(index)).cumsum(), index, name="x")


def calendar_of(data, **options):
    """Return the calendar of a series that every method accepts."""
    column = read_table(data, None, None, ReadOptions(**options)).columns[0]
    return check_series(column, Transform()).calendar


def ahead(calendar, count=2):
    return [calendar.label(-1, later) for later in range(1, count + 1)]


@pytest.mark.parametrize("blank", [False, True])
def test_holidays_are_counted_and_are_no_gaps(blank):
    shut = WEEKDAYS[[24, 25, 65]]
    series = walk(WEEKDAYS).drop(shut)
    series = series.reindex(pd.date_range(WEEKDAYS[0], WEEKDAYS[-1])) if blank else series
    found = jaxts.read(series)
    assert "3 holidays" in found.attrs["notes"][0]
    assert found.index.equals(WEEKDAYS.drop(shut))
    calendar = calendar_of(series)
    assert ahead(calendar) == ["2021-08-02", "2021-08-03"]
    assert calendar.label(24, -1) == "2021-04-01"
    assert pickle.loads(pickle.dumps(calendar)).label(24) == "2021-04-06"
    with pytest.raises(jaxts.InputError, match="is missing"):
        calendar_of(series, holidays="none")


def test_a_missing_month_or_a_day_in_a_full_week_is_a_gap():
    for index in WEEKDAYS[WEEKDAYS.month != 5], pd.date_range("2021-04-01", periods=60).delete(32):
        with pytest.raises(jaxts.InputError, match=r"2021-05-03 is missing.*--holidays all"):
            calendar_of(walk(index))
        assert len(calendar_of(walk(index), holidays="all").ticks) == len(index)


def test_a_day_that_only_one_series_lacks_needs_the_flag():
    table = pd.DataFrame({"x": walk(WEEKDAYS).drop(WEEKDAYS[30]), "y": walk(WEEKDAYS)})
    with pytest.raises(jaxts.InputError, match="--holidays all"):
        calendar_of(table)
    assert jaxts.read(table, holidays="all").count().tolist() == [len(WEEKDAYS) - 1] * 2


def test_the_dates_ahead_skip_a_day_that_has_always_been_a_holiday():
    days = pd.bdate_range("2017-01-02", "2019-12-24")
    index = days[(days.month != 12) | (days.day != 25)]
    assert ahead(calendar_of(walk(index))) == ["2019-12-26", "2019-12-27"]


@pytest.mark.parametrize("week", ["Sun Mon Tue Wed Thu", "Mon Tue Wed Thu Fri Sat", "Mon Wed Fri"])
def test_any_working_week(week):
    days = pd.bdate_range("1969-11-01", periods=60, freq="C", weekmask=week)
    calendar = calendar_of(walk(days[:-7].delete(20)))
    assert ahead(calendar, 7) == list(days[-7:].astype(str))


def test_weeks():
    fridays = pd.date_range("2021-01-01", periods=30, freq="7D")
    shifted = fridays.delete(13).insert(13, pd.Timestamp("2021-04-01"))
    assert calendar_of(walk(shifted)).frequency == "weekly"
    stata = [f"{year}w{week}" for year in (2019, 2020) for week in range(1, 53)]
    assert ahead(calendar_of(walk(stata))) == ["2021w1", "2021w2"]
    iso = pd.date_range("2020-10-05", periods=30, freq="7D")
    assert jaxts.read(walk(iso.strftime("%G-W%V"))).index.equals(iso)


@pytest.mark.parametrize("start", ["2021-03-27", "2021-10-30"])
@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize("spelling", [None, "%Y-%m-%dT%H:%M%z", "%d.%m.%Y %H:%M", "%d.%m.%Y,%H:%M"])
def test_times_across_a_change_of_the_clocks(tmp_path, start, step, spelling):
    times = pd.date_range(start, periods=202, freq=step, tz="Europe/Berlin")
    data = walk(times[:-2])[::-1]
    if spelling:
        rows = (f"{time:{spelling}},{value}\n" for time, value in data.items())
        (data := tmp_path / "x.csv").write_text(
            f"date{',time' * (',' in spelling)},x\n{''.join(rows)}"
        )
    size = 16 if spelling and "z" not in spelling else None
    expected = [time.isoformat(" ", "minutes")[:size] for time in times]
    calendar = calendar_of(data)
    assert [*map(calendar.label, range(200)), *ahead(calendar)] == expected
    assert list(jaxts.read(data, timezone="Europe/Berlin").index) == list(times[:-2])


def test_a_missing_hour_is_a_gap_and_a_closed_market_is_none():
    with pytest.raises(jaxts.InputError, match="2021-06-01 02:00 is missing"):
        calendar_of(walk(pd.date_range("2021-06-01", periods=60, freq="h").delete(2)))
    hours = [day + pd.Timedelta(hours=hour) for day in WEEKDAYS[:20] for hour in range(10, 17)]
    assert ahead(calendar_of(walk(hours))) == ["2021-03-29 10:00", "2021-03-29 11:00"]


def test_numbers_that_stand_for_dates():
    days = pd.date_range("2021-03-01", periods=20, name="date")
    values = np.arange(20.0) ** 2
    for column in (
        {"Datum": 44_256 + np.arange(20)},
        {"timestamp": 1_614_556_800 + 86_400 * np.arange(20)},
        {"year": 2021, "month": 3, "day": days.day},
        {"YEAR": 2021, "DOY": days.day_of_year},
    ):
        assert jaxts.read(pd.DataFrame({**column, "x": values})).index.equals(days)


def test_split_years_weeks_of_a_year_and_hours_of_a_day():
    assert ahead(calendar_of(walk([f"{x}-{(x + 1) % 100:02}" for x in range(1990, 2015)]))) == [
        "2015",
        "2016",
    ]
    values = walk(range(48)).to_numpy()
    weeks = pd.DataFrame({"year": 2020, "week": np.arange(6, 54), "x": values})
    assert ahead(calendar_of(weeks)) == ["2021-01-04", "2021-01-11"]
    hours = {"Date": np.repeat(["06/01/2021", "06/02/2021"], 24), "Hour": np.arange(48) % 24 + 1}
    assert ahead(calendar_of(pd.DataFrame({**hours, "x": values})), 1) == ["2021-06-03 01:00"]


def test_a_seasonal_method_says_which_periods_it_takes():
    with pytest.raises(jaxts.InputError, match="on weekdays, and the method takes from 2 to 12"):
        jaxts.classical.hegy(walk(WEEKDAYS))
    with pytest.raises(jaxts.InputError, match="holidays shift the days of the week"):
        jaxts.classical.hegy(walk(WEEKDAYS.delete(30)), period=5)


@pytest.mark.parametrize(
    "index", [WEEKDAYS.delete(9), pd.date_range("2021", periods=60, freq="h", tz="UTC")]
)
def test_a_saved_result_keeps_its_calendar(tmp_path, index):
    (found := jaxts.classical.kpss(walk(index))).save(tmp_path / "x.jaxts")
    loaded = jaxts.load(tmp_path / "x.jaxts")
    assert ahead(loaded._source.calendar) == ahead(found._source.calendar)
    loaded.plot().savefig(io.BytesIO())
