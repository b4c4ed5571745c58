"""Random tables, written in random combinations of the layouts that publishers use."""

import csv
import dataclasses
import io

import numpy as np
import pandas as pd

MONTHS = {
    "en": "January February March April May June July August September October November December",
    "short": "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
    "it": "gen feb mar apr mag giu lug ago set ott nov dic",
    "nl": "januari februari maart april mei juni juli augustus september oktober november december",
    "pl": "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik "
    "listopad grudzień",
    "roman": "I II III IV V VI VII VIII IX X XI XII",
    "coded": " ".join(f"M{i:02}" for i in range(1, 13)),
}
QUARTERS = [
    ["Q1", "Q2", "Q3", "Q4"],
    ["I", "II", "III", "IV"],
    ["T1", "T2", "T3", "T4"],
    [f"{i}. Quartal" for i in range(1, 5)],
    ["1er trimestre", "2e trimestre", "3e trimestre", "4e trimestre"],
    ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"],
]
NAMES = ["gdp", "Preise", "taux", "Ölpreis", "AT", "north", "X12", "M1"]
TITLES = ["Table 7: prices", "Tabelle 61111", "Source: the office", "Extracted on 01/02/2024"]


@dataclasses.dataclass
class Case:
    """A table, and the choices with which it is being written."""

    rng: np.random.Generator
    truth: pd.DataFrame
    decimal: str
    seasons: list[str]
    flags_cells: bool
    gap: str

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def number(self, value):
        if np.isnan(value):
            return self.gap
        flag = self.pick("", "", "", " p", " be", " (r)", "*") if self.flags_cells else ""
        return f"{value:.2f}".replace(".", self.decimal) + flag

    def season(self, period):
        return self.seasons[(period.month - 1) * len(self.seasons) // 12]

    def dates(self):
        index = self.truth.index
        if isinstance(index, pd.DatetimeIndex):
            spelling = self.pick("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y", "%Y-%m-%dT16:00Z")
            return list(index.strftime(spelling))
        if not self.seasons or self.pick(0, 0, 1):
            return list(index.astype(str))
        spelling = self.pick("{0} {1}", "{1} {0}")
        return [spelling.format(one.year, self.season(one)) for one in index]

    def rows(self):
        return [list(map(self.number, row)) for row in self.truth.to_numpy()]

    def years(self):
        """Each row's year, or only the first row's of each."""
        years = self.truth.index.year
        shown = ~years.duplicated() | self.pick(True, False)
        return [str(year) * int(is_shown) for year, is_shown in zip(years, shown, strict=True)]


def with_header(case, leads, body):
    names, blanks = list(case.truth), [""] * (len(leads) - 1)
    under = case.pick(
        [],
        [],
        [[*blanks, "", *["in %"] * len(names)]],
        [
            ["unit", *blanks, *["percent"] * len(names)],
            ["last update", *blanks, *["2024-02-03"] * len(names)],
        ],
        [["Transform:", *["5"] * len(names)]] * (not blanks),
    )
    total = case.pick([], [], [["Total", *blanks, *(case.number(x) for x in case.truth.sum())]])
    return [[*leads, *names], *under, *body, *total]


def down(case):
    body = [[date, *row] for date, row in zip(case.dates(), case.rows(), strict=True)]
    return with_header(case, [case.pick("date", "Datum", "", "when")], body[:: case.pick(1, 1, -1)])


def year_and_season(case):
    each = zip(case.years(), case.truth.index, case.rows(), strict=True)
    body = [[year, case.season(period), *row] for year, period, row in each]
    return with_header(case, case.pick(["", ""], ["Year", "Period"], ["Jahr", "Zeit"]), body)


def year_once(case):
    each = zip(case.years(), case.truth.index, case.rows(), strict=True)
    body = [[f"{year} {case.season(period)}".strip(), *row] for year, period, row in each]
    return [["Period", *case.truth], *body]


def with_annual_rows(case):
    annual = [[str(x), *map(case.number, row)] for x, row in _by_year(case).iterrows()]
    finer = [[date, *row] for date, row in zip(case.dates(), case.rows(), strict=True)]
    return [["Title", *case.truth], *annual, *finer]


def _by_year(case):
    return case.truth.groupby(case.truth.index.year).mean()


def across(case):
    rows = [[name, *row] for name, *row in zip(case.truth, *case.rows(), strict=True)]
    if case.seasons and case.pick(0, 1):
        return [["", *case.years()], ["", *map(case.season, case.truth.index)], *rows]
    rows = [["TIME", *case.dates()], *rows]
    if case.pick(0, 1):  # A column of flags follows each date.
        flags = [["", "p"][bool(i) and case.pick(0, 0, 1)] for i in range(len(rows))]
        rows = [
            [row[0], *(x for cell in row[1:] for x in (cell, flag))]
            for row, flag in zip(rows, flags, strict=True)
        ]
    return rows


def stacked(case):
    dates, rows = case.dates(), case.rows()
    if isinstance(case.truth.index, pd.RangeIndex):
        header = case.pick(
            ["unique_id", "ds", "y"], ["name", "t", "value"], ["Reihe", "Nr", "Wert"]
        )
        body = [
            [name, t, row[j]]
            for j, name in enumerate(case.truth)
            for t, row in zip(dates, rows, strict=True)
        ]
        return [header, *body]
    header = ["DATAFLOW", "unit", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_STATUS", "DECIMALS"]
    body = [
        ["X:Y(1.0)", "I15", name, date, row[j], case.pick("", "A", "p"), "2"]
        for j, name in enumerate(case.truth)
        for date, row in zip(dates, rows, strict=True)
    ]
    return [
        header,
        *(sorted(body, key=lambda row: dates.index(row[3])) if case.pick(0, 1) else body),
    ]


def grid(case):
    case.truth = case.truth.iloc[:, :1].set_axis(["value"], axis=1).dropna()
    cells = {
        (x.year, case.season(x)): row[0]
        for x, row in zip(case.truth.index, case.rows(), strict=True)
    }
    rows = [["Year", *case.seasons, "Annual"]]
    for year, mean in _by_year(case)["value"].items():
        own = (cells.get((year, season), case.gap) for season in case.seasons)
        rows.append([str(year), *own, case.number(mean)])
    return rows


def in_rows(case):
    header = [f"V{i + 1}" for i in range(len(case.truth) + 1)]
    return [header, *([name, *row] for name, *row in zip(case.truth, *case.rows(), strict=True))]


LAYOUTS = {
    "Y": [down, across, stacked],
    "Q": [down, year_and_season, year_once, with_annual_rows, across, stacked, grid],
    "M": [down, year_and_season, year_once, with_annual_rows, across, stacked, grid],
    "trading": [down, across, stacked],
    "undated": [stacked, in_rows],
}


def random_index(rng, frequency, length):
    first = pd.Timestamp("1950-01-01") + pd.Timedelta(days=int(rng.integers(20_000)))
    if frequency == "undated":
        return pd.RangeIndex(1, length + 1)
    if frequency != "trading":
        return pd.period_range(first, periods=length, freq=frequency)
    week = rng.choice(["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu", "Mon Tue Wed Thu Fri Sat"])
    days = pd.bdate_range(first, periods=length, freq="C", weekmask=week)
    return days.delete(rng.integers(1, length - 1, 2))


def random_file(seed):
    """Return the bytes of a file, the table that it holds, and the name of its layout."""
    rng = np.random.default_rng(seed)
    frequency = rng.choice(list(LAYOUTS), p=[0.1, 0.3, 0.3, 0.15, 0.15])
    index = random_index(rng, frequency, int(rng.integers(26, 70)))
    names = rng.choice(NAMES, rng.integers(1 + (frequency == "undated"), 4), replace=False).tolist()
    values = rng.normal(size=(len(index), len(names))).cumsum(axis=0) + rng.choice([0, 60, 5000])
    truth = pd.DataFrame(values.round(2), index, names)
    if len(names) > 1 and rng.random() < 0.4:
        truth.iloc[-rng.integers(1, 6) :, -1] = np.nan
    seasons = {"Q": QUARTERS, "M": [one.split() for one in MONTHS.values()]}.get(frequency, [[]])
    case = Case(
        rng,
        truth,
        rng.choice([".", ","]),
        seasons[rng.integers(len(seasons))],
        rng.random() < 0.25,
        "",
    )
    case.gap = case.pick("", "NA", ":", "***", "-999", "-9999")
    layout = case.pick(*LAYOUTS[frequency])
    above = case.pick(
        [], [], [[case.pick(*TITLES)]], [[x] for x in TITLES[:2]] + [[]], [["# 2024"]]
    )
    second = [["date", "other"], *([str(2000 + i), str(i)] for i in range(14))]
    legend = [["Flags:"], ["p", "provisional"], ["1", "revised"]]
    below = case.pick([], [], [["____"], [TITLES[2]]], [[], *legend], [[], ["Table 8"], *second])
    rows = [*above, *layout(case), *below]
    if rng.random() < 0.3:  # A spreadsheet saves every line with the same number of cells.
        width = max(map(len, rows))
        rows = [row + [""] * (width - len(row)) for row in rows]
    writer = csv.writer(text := io.StringIO(), delimiter=case.pick(",", ";", "\t", "|"))
    writer.writerows(rows)
    return (
        text.getvalue().encode(case.pick("utf-8", "utf-8-sig", "utf-16")),
        case.truth,
        layout.__name__,
    )
