"""Vahid and Engle's test of common cycles."""

import dataclasses
import functools

import jax
import numpy as np
from scipy.special import chdtrc, chdtri

from jaxts._analyses.classical.johansen import JohansenOptions, first_unrejected
from jaxts._analyses.design import Design, DesignOptions, DesignResult, design_fields
from jaxts._analyses.intake import LOST_PRECISION
from jaxts._data.system import System
from jaxts._errors import InputError
from jaxts._options import Count, field_names
from jaxts._report.summary import Summary, Table
from jaxts._runtime.compilation import jit
from jaxts._runtime.runner import Runner
from jaxts._words import counted
from jaxts_kernels import classical


@dataclasses.dataclass(frozen=True)
class VahidEngle:
    design: Design
    rank: int
    form: classical.CofeatureForm

    def degrees(self) -> np.ndarray:
        return classical.vahid_engle_degrees(
            self.design.count, self.design.lags, self.rank, self.form
        )

    def compute(self, series: jax.Array, stable: bool = False) -> jax.Array:
        design = self.design
        return classical.vahid_engle(
            series,
            design.trend,
            design.lags,
            self.rank,
            self.form,
            design.extra_terms(),
            stable=stable,
        )

    def critical_values(self, level: float) -> np.ndarray:
        return chdtri(self.degrees(), level)


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VahidEngleResult(DesignResult):
    """Each list runs over the null's number of co-features, from 1. Large statistics reject."""

    cofeatures: int
    """The most that are not rejected at ``level``, testing upwards."""
    form: str
    rank: int
    statistics: list[float]
    degrees_of_freedom: list[int]
    p_values: list[float]
    """From the asymptotic chi-square law."""
    statistic: float
    """With ``p_value`` and ``critical_values``: the test of at least one co-feature."""
    p_value: float
    critical_values: dict[str, float]

    def _p_values(self) -> dict[str, float]:
        return {f"at least {counted(s, 'co-feature')}": p for s, p in enumerate(self.p_values, 1)}

    def _summary(self) -> Summary:
        each = enumerate(
            zip(self.statistics, self.degrees_of_freedom, self.p_values, strict=True), 1
        )
        rows = [
            [str(s), f"{value:.3f}", str(df), f"{p:.4f}" if p >= 1e-4 else "< 0.0001"]
            for s, (value, df, p) in each
        ]
        null = f"at least so many {self.form}-form co-features, for each number in turn"
        return Summary(
            title=f"Vahid and Engle's test of common cycles: {', '.join(self.series)}",
            setting=[*self._setting(null, "fewer"), ("Rank", str(self.rank))],
            verdict=f"At the {100 * self.level:g}% level the test picks "
            f"{counted(self.cofeatures, 'co-feature')}, which leaves "
            f"{counted(len(self.series) - self.cofeatures, 'cycle')}.",
            tables=[
                Table(
                    "Asymptotic chi-square p-values",
                    ["Co-features", "Statistic", "Degrees", "P-value"],
                    rows,
                )
            ],
            notes=self.notes,
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class VahidEngleOptions(DesignOptions):
    rank: Count | None = None
    form: classical.CofeatureForm = "strong"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.lags:
            raise InputError(
                "the test needs lags of 1 or more: with none, the rank settles the number of cycles"
            )

    def test(self, design: Design, rank: int) -> VahidEngle:
        if rank > design.count:
            raise InputError(
                f"rank should be at most {design.count}, the number of series; got {rank}"
            )
        if rank == design.count and self.form == "strong":
            raise InputError(
                f"at full rank, {rank}, every series is stationary and no strong-form co-feature "
                "can exist. Give a lower rank, or test the weak form"
            )
        return VahidEngle(design, rank, self.form)

    def analyze(self, level: float, seed: int, runner: Runner, system: System) -> VahidEngleResult:
        design, rank, notes = self.fit_to(system), self.rank, []
        if rank is None:
            johansen = JohansenOptions(
                **{name: getattr(self, name) for name in field_names(DesignOptions)}
            )
            rank = johansen.analyze(level, seed, runner, system).rank
            notes.append("The rank is the one that Johansen's trace test picks at this level.")
        test = self.test(design, rank)
        values = np.asarray(_compute(test, system.values))
        if not np.isfinite(values).all():
            raise InputError(LOST_PRECISION)
        p_values = chdtrc(test.degrees(), values).tolist()
        return VahidEngleResult(
            **design_fields(design, system, notes),
            cofeatures=first_unrejected([p_value >= level for p_value in p_values]),
            form=self.form,
            rank=rank,
            statistics=values.tolist(),
            degrees_of_freedom=test.degrees().tolist(),
            p_values=p_values,
            statistic=float(values[0]),
            p_value=p_values[0],
            critical_values={f"{x}%": float(test.critical_values(x / 100)[0]) for x in (1, 5, 10)},
            level=level,
            seed=seed,
        )


@functools.partial(jit, static=0)
def _compute(test: VahidEngle, values: jax.Array) -> jax.Array:
    return test.compute(values, stable=True)
