"""What the draws say about a cointegrating space, real or complex."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from jaxts._report.summary import Table

# Below this, the series that a normalisation names hardly enter the space.
_WEAK = 0.05

Rows = list[list[complex]]


@dataclasses.dataclass(frozen=True)
class CointegratingSpace:
    """A list for each relation, with a number for each of ``terms``. Annual ones are complex."""

    rank: int
    terms: list[str]
    """The series, then any deterministic term in the relations."""
    basis: Rows
    """Villani's (2006) point estimate, as orthonormal vectors."""
    span_variation: float
    """From 0, if the space is certain, to 1 if all spaces are equally likely."""
    normalized_on: list[str]
    vectors: Rows
    """The point estimate, with 1 for a relation's own one of those series and 0 for the rest."""
    lower: Rows
    upper: Rows
    """The intervals of those entries; of the real and the imaginary parts separately."""
    loadings: Rows
    """The posterior mean of each series' response to that relation."""


def projections(vectors: np.ndarray) -> np.ndarray:
    """From ``[*draws, terms, rank]``."""
    basis = np.linalg.qr(vectors).Q
    return basis @ basis.conj().mT


def summarize_space(
    vectors: np.ndarray,
    loadings: np.ndarray,
    to_raw: np.ndarray,
    scales: np.ndarray,
    terms: Sequence[str],
    first: Sequence[int],
    coverage: float,
) -> tuple[CointegratingSpace, bool]:
    """Also whether the normalisation on the series ``first`` is sound.

    The draws are B as ``[draw, terms, rank]`` and A as ``[draw, series, rank]``, for the series
    over their ``scales``. ``to_raw`` takes such a B to the data's units.
    """
    size, rank = vectors.shape[1:]
    values, axes = np.linalg.eigh(projections(vectors).mean(axis=0))
    estimate, pivots = axes[:, ::-1][:, :rank], list(first[:rank])
    variation = (rank - values[size - rank :].sum()) * size / max(rank * (size - rank), 1)

    def normalize(scaled: np.ndarray) -> np.ndarray:
        raw = to_raw @ scaled
        found = np.linalg.solve(raw[..., pivots, :].mT, raw.mT)
        found[..., pivots] = np.eye(rank)
        return found

    drawn, tails = normalize(vectors), [(1 - coverage) / 2, (1 + coverage) / 2]
    bounds = np.quantile(drawn.real, tails, axis=0)
    if np.iscomplexobj(drawn):
        bounds = bounds + 1j * np.quantile(drawn.imag, tails, axis=0)
    responses = (to_raw @ vectors)[:, pivots].conj() @ loadings.mT * scales
    found = CointegratingSpace(
        rank=rank,
        terms=list(terms),
        basis=np.linalg.qr(normalize(estimate).T).Q.T.tolist(),
        span_variation=float(np.clip(variation, 0, 1)) * (0 < rank < size),
        normalized_on=[terms[i] for i in pivots],
        vectors=normalize(estimate).tolist(),
        lower=bounds[0].tolist(),
        upper=bounds[1].tolist(),
        loadings=responses.mean(axis=0).tolist(),
    )
    series = np.linalg.qr(estimate[: len(scales)]).Q
    return found, bool(np.all(np.linalg.svdvals(series[pivots]) > _WEAK))


def space_table(name: str, space: CointegratingSpace, coverage: float) -> Table:
    rows = []
    for i, pivot in enumerate(space.normalized_on):
        for j, term in enumerate(space.terms):
            drawn = term not in space.normalized_on
            bounds = (_number(x[i][j]) * drawn for x in (space.lower, space.upper))
            loading = "".join(map(_number, space.loadings[i][j : j + 1]))
            rows.append(
                [f"On {pivot}" * (j == 0), term, _number(space.vectors[i][j]), *bounds, loading]
            )
    caption = (
        f"{name} relations, with {100 * coverage:g}% intervals (span variation "
        f"{space.span_variation:.3f})"
    )
    return Table(caption, ["Relation", "Term", "Estimate", "Lower", "Upper", "Loading"], rows)


def _number(value: complex) -> str:
    return f"{value.real:.3g}{value.imag:+.3g}i" if value.imag else f"{value.real:.4g}"
