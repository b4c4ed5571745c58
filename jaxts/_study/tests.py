"""The tests that a study can run. Each is read once, then fixed for each shape of series."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from jaxts._analyses.classical.bai_perron import BaiPerronOptions
from jaxts._analyses.classical.bartlett import KpssOptions, PhillipsPerronOptions
from jaxts._analyses.classical.base import ClassicalOptions
from jaxts._analyses.classical.boswijk_franses import BoswijkFransesOptions
from jaxts._analyses.classical.dickey_fuller import AdfOptions, DfglsOptions
from jaxts._analyses.classical.hegy import HegyOptions
from jaxts._analyses.classical.johansen import Johansen, JohansenOptions, YearlyOptions
from jaxts._analyses.classical.zivot_andrews import ZivotAndrewsOptions
from jaxts._analyses.fbst.exact import FbstOptions
from jaxts._analyses.fbst.rank import FbstRankOptions
from jaxts._analyses.fbst.unit_root import FbstUnitRootOptions
from jaxts._analyses.seasonal.options import SeasonalOptions
from jaxts._analyses.seasons import require_period
from jaxts._analyses.unit_root.options import STUDY, UnitRootOptions
from jaxts._errors import InputError, about
from jaxts._options import Checked, check, field_names, reject_unknown
from jaxts._runtime.chains import RunLengths
from jaxts._study import judges
from jaxts._study.cointegration_judge import (
    CointegrationStudyOptions,
    CommonCyclesStudyOptions,
    SystemStudyOptions,
    VahidEngleStudyOptions,
    VecStudyOptions,
)
from jaxts._study.estimators import CustomEstimateJudge, CustomEstimator, RootEstimateOptions
from jaxts._study.judges import CustomTest, Judge
from jaxts._study.periodic_judges import ForecastStudyOptions, PeriodicStudyOptions

_OPTIONS: dict[str, type[Checked]] = {
    "adf": AdfOptions,
    "pp": PhillipsPerronOptions,
    "dfgls": DfglsOptions,
    "kpss": KpssOptions,
    "zivot-andrews": ZivotAndrewsOptions,
    "bai-perron": BaiPerronOptions,
    "hegy": HegyOptions,
    "boswijk-franses": BoswijkFransesOptions,
    "johansen": JohansenOptions,
    "vahid-engle": VahidEngleStudyOptions,
    "unit-root": UnitRootOptions,
    "fbst-unit-root": FbstUnitRootOptions,
    "fbst-rank": FbstRankOptions,
    "seasonal-unit-root": SeasonalOptions,
    "seasonal-cointegration": CointegrationStudyOptions,
    "vec": VecStudyOptions,
    "common-cycles": CommonCyclesStudyOptions,
    "periodic-unit-root": PeriodicStudyOptions,
    "root-estimate": RootEstimateOptions,
    "forecast": ForecastStudyOptions,
}
_SEASONAL_LENGTHS = RunLengths(chains=4, warmup=100, draws=400)


@dataclasses.dataclass(frozen=True)
class StudyTest:
    label: str
    name: str
    options: Checked

    def at(self, shape: tuple[int, ...], period: int | None) -> tuple[Judge, list[str]]:
        """The test for series or systems of ``shape``, and notes on any default that was capped."""
        if isinstance(self.options, CustomTest):
            return judges.CustomJudge(self.options), []
        if isinstance(self.options, CustomEstimator):
            return CustomEstimateJudge(self.options, shape), []
        length, count = (*shape, 1)[:2]
        kind = type(self.options)
        if kind in (JohansenOptions, FbstRankOptions) or issubclass(kind, SystemStudyOptions):
            if count < 2:
                raise InputError(
                    f"test {self.label!r} needs a system of series, such as the process 'vec'"
                )
        elif len(shape) > 1:
            raise InputError(
                f"test {self.label!r} takes one series, and the process gives a system"
            )
        try:
            judge, notes = _judge(self.options, length, count, period)
        except InputError as error:
            raise InputError(
                f"test {self.label!r} cannot run at length {length}: {error}"
            ) from None
        return judge, [f"Test {self.label!r} at length {length}: {note}" for note in notes]


def _judge(
    options: Checked, length: int, count: int, period: int | None
) -> tuple[Judge, list[str]]:
    if isinstance(options, RootEstimateOptions):
        return options.judge(length), []
    if isinstance(options, HegyOptions):
        hegy, notes = options.at(length, require_period(options.period or period))
        return judges.HegyJudge(hegy, options.null_draws), notes
    if isinstance(options, SeasonalOptions):
        space, notes = options.at(length, require_period(options.period or period))
        lengths = options.run_lengths(_SEASONAL_LENGTHS)
        return judges.SeasonalJudge(space, options.full_prior(), lengths), notes
    if isinstance(options, SystemStudyOptions):
        return options.judge(length, count, period), []
    if isinstance(options, PeriodicStudyOptions):
        return options.judge(length, require_period(options.period or period))
    if isinstance(options, ForecastStudyOptions):
        return options.judge(length, options.period or period or 1)
    if isinstance(options, YearlyOptions):
        count = require_period(options.period or period)
        yearly = Johansen(options.yearly().at(length // count, count))
        return judges.JohansenJudge(yearly, options.rank_by, options.null_draws, by_season=True), []
    if isinstance(options, BoswijkFransesOptions):
        options = dataclasses.replace(options, period=options.period or period)
    if isinstance(options, ClassicalOptions):
        test, notes = options.resolve(length)
        return judges.ClassicalJudge(test, options.null_draws), notes
    if isinstance(options, JohansenOptions):
        johansen = Johansen(options.at(length, count, period))
        return judges.JohansenJudge(johansen, options.rank_by, options.null_draws), []
    if isinstance(options, FbstOptions):
        fbst = options.test(options.at(length, count, period))
        return judges.FbstJudge(fbst, options.cutoff, options.null_draws), []
    assert isinstance(options, UnitRootOptions)
    procedure, notes = options.resolve(length, STUDY)
    return judges.BayesJudge(procedure, options.full_prior()), notes


def read_test(entry: Any, number: int) -> StudyTest:
    if callable(entry):
        entry = CustomTest(entry)
    if isinstance(entry, CustomTest | CustomEstimator):
        return StudyTest(
            entry.label or getattr(entry.function, "__name__", "custom"), "custom", entry
        )
    where = f"[[tests]] number {number}"
    options = {"name": entry} if isinstance(entry, str) else entry
    if not isinstance(options, Mapping):
        raise InputError(f"{where} should be a table with a name; got {entry!r}")
    if "name" not in options:
        known = {name for kind in _OPTIONS.values() for name in field_names(kind)}
        reject_unknown(options, ["name", "label", *sorted(known)], f"key in {where}")
        raise InputError(f"{where} needs a name: one of {', '.join(_OPTIONS)}")
    name = options["name"]
    reject_unknown([name], _OPTIONS, "test")
    where = f"{where} ({name})"
    kind = YearlyOptions if name == "johansen" and options.get("by_season") else _OPTIONS[name]
    reject_unknown(options, ["name", "label", *field_names(kind)], f"key in {where}")
    own = {key: value for key, value in options.items() if key not in ("name", "label")}
    with about(where):
        return StudyTest(check("label", options.get("label", name), str), name, kind(**own))
