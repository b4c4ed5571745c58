"""What is done to the values before they are analysed: logs or log odds, and then differences."""

import dataclasses
from typing import Annotated

import numpy as np

from jaxts._data.calendar import Calendar
from jaxts._errors import InputError
from jaxts._options import Checked, Count, Flag, Limits, Names

_ORDINALS = "first", "second", "third"
Differences = Annotated[Count, Limits(le=len(_ORDINALS))]


@dataclasses.dataclass(frozen=True)
class Transform(Checked):
    _none_means_default = "log_column", "difference", "seasonal_difference"

    log: Flag = False
    logit: Flag = False
    percent: Flag = False
    log_column: Names = ()
    difference: Differences = 0
    seasonal_difference: Differences = 0
    period: Annotated[Count, Limits(ge=1)] | None = None
    """The seasons in a year, if the method was told them."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.log + self.logit + bool(self.log_column) > 1:
            choices = "log, log_column and logit" if self.log_column else "log and logit, not both"
            raise InputError(f"choose one of {choices}")
        if self.percent and not self.logit:
            raise InputError("percent says that rates run from 0 to 100, so it goes with logit")

    def of_column(self, name: str) -> "Transform":
        """Return what is done to the column of this name."""
        if not self.log_column:
            return self
        return dataclasses.replace(self, log=name in self.log_column, log_column=())

    @property
    def name(self) -> str | None:
        """A phrase such as "first difference of the log", or None if nothing is done."""
        steps = [
            f"{_ORDINALS[count - 1]} {kind}"
            for kind, count in [
                ("difference", self.difference),
                ("seasonal difference", self.seasonal_difference),
            ]
            if count
        ]
        steps += ["log"] * self.log + ["logit"] * self.logit
        steps += [f"log ({', '.join(self.log_column)} only)"] * bool(self.log_column)
        return " of the ".join(steps) or None

    def apply(self, values: np.ndarray, calendar: Calendar) -> np.ndarray:
        """Return the logs or the log odds, if either is asked for."""
        if not self.log and not self.logit:
            return values
        top = np.inf if self.log else 100 if self.percent else 1
        for row in np.flatnonzero((values <= 0) | (values >= top))[:1]:
            need = "log needs values above 0"
            if self.logit:
                need = f"logit needs values strictly between 0 and {top}"
            is_percent = top == 1 and 1 <= np.nanmax(values) < 100
            raise InputError(
                f"the {need}, but {calendar.place(row)} has {values[row]:g}"
                + ". For percentages add --percent" * bool(is_percent)
            )
        return np.log(values if self.log else values / (top - values))

    def undo(self, values: np.ndarray) -> np.ndarray:
        """Return the values of which `apply` gives these."""
        with np.errstate(over="ignore"):
            if self.logit:
                return (100 if self.percent else 1) / (1 + np.exp(-values))
            return np.exp(values) if self.log else values

    def polynomial(self, calendar: Calendar) -> np.ndarray | None:
        """Return the coefficients of the differences from lag 0 on, or None if there are none."""
        period = calendar.period or self.period or (52 if calendar.unit == "week" else 1)
        if self.seasonal_difference and period == 1:
            raise InputError(
                f"it is {calendar.frequency}, which gives seasonal_difference no period. "
                "Give quarterly or monthly dates, for instance with start"
            )
        found = np.ones(1)
        for lag in [1] * self.difference + [period] * self.seasonal_difference:
            found = np.convolve(found, np.r_[1, np.zeros(lag - 1), -1])
        return found if len(found) > 1 else None
