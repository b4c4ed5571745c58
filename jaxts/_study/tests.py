"""A study's tests. Each is read once, and then becomes a rule for each shape of series."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from jaxts._catalog import declarations
from jaxts._errors import InputError, about
from jaxts._keywords import keywords_of
from jaxts._method.custom import CUSTOM_ESTIMATOR, CUSTOM_TEST, CustomEstimator, CustomTest
from jaxts._method.declaration import Method
from jaxts._method.options import CalibrationOptions
from jaxts._method.rule import Rule, Shape
from jaxts._options import Checked, check, reject_unknown
from jaxts._study.bootstrapped import Calibration, calibrated

_OWN_KEYS = "name", "label", "null"


@dataclasses.dataclass(frozen=True)
class StudyTest:
    label: str
    name: str
    method: Method
    options: Checked
    calibration: Calibration | None = None
    null: dict[str, Any] | None = None
    """The test's own table of nulls, which replaces the study's."""

    def as_begun_in(self, folder_format: int) -> "StudyTest":
        """Return the test with the options that it leaves unset as they were in that format."""
        options, keywords = self.options, dataclasses.fields(self.options)
        for last, former in sorted(self.method.former_defaults.items()):
            unset = [one.name for one in keywords if getattr(options, one.name) == one.default]
            if folder_format <= last:
                options = dataclasses.replace(
                    options, **{x: former[x] for x in unset if x in former}
                )
        return dataclasses.replace(self, options=options)

    def rule_at(self, shape: Shape) -> tuple[Rule, list[str]]:
        """Return the rule for data of this shape, and notes on any default that was capped."""
        assert self.method.rule is not None
        subject = f"test {self.label!r}"
        if self.method.takes == "system" and (shape.width or 1) < 2:
            raise InputError(f"{subject} needs a system of series, such as the process 'vec'")
        if self.method.takes == "series" and shape.width:
            raise InputError(f"{subject} takes one series, and the process gives a system")
        try:
            rule, notes = self.method.rule(self.options, shape)
        except InputError as error:
            raise InputError(f"{subject} cannot run at length {shape.length}: {error}") from None
        if self.calibration:
            with about(subject):
                rule = calibrated(rule, self.calibration)
        return rule, [f"Test {self.label!r} at length {shape.length}: {note}" for note in notes]


def study_methods() -> dict[str, Method]:
    """Return the methods that a study can run, by name."""
    return {one.name: one for one in declarations().values() if one.rule is not None}


def read_test(entry: Any, number: int) -> StudyTest:
    """Check an entry under [[tests]]: a name, a table of options, or the user's own function."""
    if callable(entry):
        entry = CustomTest(entry)
    if isinstance(entry, CustomTest | CustomEstimator):
        method = CUSTOM_TEST if isinstance(entry, CustomTest) else CUSTOM_ESTIMATOR
        label = entry.label or getattr(entry.function, "__name__", method.name)
        return StudyTest(label, method.name, method, entry)

    where, methods = f"[[tests]] number {number}", study_methods()
    given = {"name": entry} if isinstance(entry, str) else entry
    if not isinstance(given, Mapping):
        raise InputError(f"{where} should be a table with a name; got {entry!r}")
    if "name" not in given:
        known = {key for one in methods.values() for key in _keys(one)}
        reject_unknown(given, [*_OWN_KEYS, *sorted(known)], f"key in {where}")
        raise InputError(f"{where} needs a name: one of {', '.join(methods)}")
    options = dict(given)
    name = options.pop("name")
    reject_unknown([name], methods, "test")
    where = f"{where} ({name})"
    with about(where):
        label = check("label", options.pop("label", name), str)
        method = methods[name].variant(options)
    if "calibrate" in options and not issubclass(method.options, CalibrationOptions):
        raise InputError(f"{where} has no fitted null, so it takes no calibrate")
    reject_unknown(options, [*_OWN_KEYS, *_keys(method)], f"key in {where}")
    with about(where):
        null, calibration = check("null", options.pop("null", None), dict[str, Any] | None), None
        if issubclass(method.options, CalibrationOptions):
            calibration = Calibration.take(options, method.options)
        checked = (method.study_options or method.options)(**options)
    return StudyTest(label, name, method, checked, calibration, null)


def _keys(method: Method) -> list[str]:
    keywords = keywords_of(method.study_options or method.options)
    own = [name for name, one in keywords.items() if not one.fit_only]
    return [*own, *Calibration._fields] if issubclass(method.options, CalibrationOptions) else own
