"""What the unit-root tests say of the root: its half-life, and the plot of its posterior."""

import math

import numpy as np

from jaxts._report.plots import COLORS, Axes
from jaxts._report.summary import probability


def half_life(root: float) -> float | None:
    """Return the periods in which a deviation halves, or None unless 0 < root < 1."""
    return math.log(0.5) / math.log(root) if 0 < root < 1 else None


def draw_root(panel: Axes, roots: np.ndarray, p_unit_root: float) -> None:
    """Draw a histogram of the stationary ``roots``, and a stem for the unit root."""
    below = roots[roots < 1]
    edges = np.linspace(below.min(initial=0.9), 1, 41)
    panel.hist(below, edges.tolist(), weights=np.full(len(below), 1 / len(roots)), color=COLORS[0])
    panel.plot([1, 1], [0, p_unit_root], color=COLORS[1], marker="o", markevery=[1], clip_on=False)
    panel.set(xlabel="Root", ylabel="Probability", ylim=(0, None))
    panel.set_title(f"Root; P(unit root) {probability(p_unit_root)}", loc="left")
