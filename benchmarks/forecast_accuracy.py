"""Each method is fitted afresh with its defaults at 40 origins, and forecasts two years. SARIMAX is
the airline model, and ETS is additive with its trend picked by AICc, both from statsmodels. The
monthly series are bundled, and the quarterly ones are the [reference data](validation.md).
"""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import jaxts
from harness import has, print_table

ORIGINS, YEARS_AHEAD, COVERAGE = 40, 2, 0.95
# Each file, and whether its series are still to be logged.
QUARTERLY = {
    "german_gnp.csv": True,
    "uk_quarterly.csv": True,
    "canada_unemployment.csv": True,
    "uk_consumption_income.csv": False,
    "sweden.csv": False,
}
MONTHLY = {"elec_equip": True, "co2": False, "elnino": False}
OURS = {
    "Pooled": {"methods": ["pooled"]},
    "Periodic": {"methods": ["bayes"]},
    "Periodic, published": {"methods": ["bayes"], "prior": "published"},
    "Seasonal naive": {"methods": ["naive"]},
}


def all_series() -> Iterator[tuple[str, np.ndarray, int]]:
    if folder := os.environ.get("JAXTS_REFERENCE_DATA"):
        for file, logged in QUARTERLY.items():
            for name, values in pd.read_csv(Path(folder, file), index_col=0).items():
                yield name, (np.log(values) if logged else values).to_numpy(), 4
    else:
        print("The quarterly series are skipped, as JAXTS_REFERENCE_DATA is not set.\n")
    for name, logged in MONTHLY.items():
        values = jaxts.example(name).iloc[-360:, -1].to_numpy()
        yield name, np.log(values) if logged else values, 12


def airline(known: np.ndarray, period: int, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    model = SARIMAX(known, order=(0, 1, 1), seasonal_order=(0, 1, 1, period))
    found = model.fit(disp=False).get_forecast(horizon)
    return found.predicted_mean, found.var_pred_mean


def ets(known: np.ndarray, period: int, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """Additive, with no trend, a damped one or a full one, by AICc."""
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    model = {"endog": pd.Series(known), "seasonal": "add", "seasonal_periods": period}
    fits = (
        ETSModel(**model, trend=trend, damped_trend=damped).fit(disp=False)
        for trend, damped in [(None, False), ("add", True), ("add", False)]
    )
    best = min(fits, key=lambda fit: fit.aicc)
    found = best.get_prediction(len(known), len(known) + horizon - 1)
    return found.predicted_mean.to_numpy(), np.asarray(found.var_pred_mean)


def score(method: str, values: np.ndarray, period: int) -> tuple[float, float, float]:
    """The root mean squared error, the CRPS and the coverage, over origins and steps."""
    horizon = YEARS_AHEAD * period
    if method in OURS:
        given = {"horizon": horizon, "origins": ORIGINS, "coverage": COVERAGE, **OURS[method]}
        (found,) = jaxts.compare_forecasts(
            values, period=period, progress=False, **given
        ).accuracy.values()
        return found.pmse**0.5, found.crps, found.coverage
    # statsmodels' optimisers want changes of about one.
    unit = np.diff(values).std()
    counts, values = np.arange(-ORIGINS, 0) + len(values) - horizon + 1, values / unit
    with warnings.catch_warnings(action="ignore"):
        fit = airline if method == "SARIMAX" else ets
        means, variances = np.stack([fit(values[:n], period, horizon) for n in counts], axis=1)
    errors, sds = values[counts[:, None] + np.arange(horizon)] - means, np.sqrt(variances)
    z = errors / sds
    crps = sds * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    covered = np.abs(z) <= stats.norm.ppf(0.5 + COVERAGE / 2)
    return unit * np.sqrt(np.mean(errors**2)), unit * crps.mean(), covered.mean()


def main() -> None:
    peers = ["SARIMAX", "ETS"] if has("statsmodels") else []
    methods, series = [*list(OURS)[:-1], *peers, "Seasonal naive"], list(all_series())
    scores = [[score(method, values, period) for _, values, period in series] for method in methods]
    errors, crps, coverage = np.transpose(scores)
    errors, crps = errors / errors[:, -1:], crps / crps[:, -1:]

    print("Root mean squared error over that of the seasonal naive forecast, and coverage:\n")
    rows = [
        [name, *(f"{error:.2f} ({share:.0%})" for error, share in zip(*own, strict=True))]
        for (name, *_), *own in zip(series, errors, coverage, strict=True)
    ]
    totals = {
        "Geometric mean": map("{:.3f}".format, stats.gmean(errors)),
        "The same of the CRPS": map("{:.3f}".format, stats.gmean(crps)),
        "Mean coverage": map("{:.1%}".format, coverage.mean(axis=0)),
        "Series won": np.bincount(errors.argmin(axis=1), minlength=len(methods)),
    }
    print_table(["Series", *methods], [*rows, *([name, *row] for name, row in totals.items())])


if __name__ == "__main__":
    main()
