"""Least squares for one data set in NumPy, by factorisations that keep digits in any units."""

from typing import Any

import numpy as np


def triangle(columns: Any) -> np.ndarray:
    """Return the upper triangle R for which R'R holds the cross-products of the ``columns``."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def orthonormal_basis(columns: np.ndarray) -> np.ndarray:
    """Return orthonormal columns that span the ``columns``, some of which may be redundant."""
    scaled = columns / np.abs(columns).max(axis=0).clip(np.finfo(float).tiny)
    basis, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    return basis[:, sizes > sizes[0] * np.finfo(float).eps * max(columns.shape)]


def inverse_triangle(columns: Any) -> np.ndarray:
    """Return the W for which W W' is the inverse of those cross-products."""
    return np.linalg.inv(triangle(columns))
