"""Least squares for one data set in NumPy, by QR, which keeps its digits in any units."""

from typing import Any

import numpy as np


def triangle(columns: Any) -> np.ndarray:
    """Return the upper triangle R for which R'R holds the cross-products of the ``columns``."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def inverse_triangle(columns: Any) -> np.ndarray:
    """Return the W for which W W' is the inverse of those cross-products."""
    return np.linalg.inv(triangle(columns))
