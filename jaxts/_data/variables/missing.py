"""Numbers such as -999 that stand for a missing value."""

import dataclasses
import re
from collections.abc import Iterable, Sequence

import numpy as np

from jaxts._data.cells import read_number
from jaxts._data.names import folded, listing
from jaxts._data.series import Column
from jaxts._words import counted

_CODE = re.compile(r"-?9{2,}(\.9+)?|-9\.9{2,}|-(8{3,}|7{3,})|-32768|-?(1e\+[23]0|9\.969\d*e\+36)")
_SAYS_MISSING = re.compile(
    r"missing|no ?_?data|not available|unavailable|fill ?_?value|fehl|manquant|faltante|mancant"
)
_STATED = re.compile(r"(?<![\w.,-])(-\d+|9{2,})([.,]\d+)?(?![\w%-]|[.,]\d)")
# A code is far from a series if it lies this many of the series' ranges outside it.
_FAR = 2
_FEWEST_VALUES = 4


def stated_codes(remarks: Iterable[str]) -> set[float]:
    """Return the codes that a file's titles and notes give for a missing value."""
    texts = [folded(line[:1000]) for line in remarks]
    said = (x[0] for text in texts if _SAYS_MISSING.search(text) for x in _STATED.finditer(text))
    alone = (text for text in texts if _CODE.fullmatch(text))
    return {float(code.replace(",", ".")) for code in (*said, *alone)}


def blank_codes(
    columns: Sequence[Column], given: Sequence[str] | None, stated: set[float]
) -> tuple[list[Column], list[str]]:
    """Replace the ``given`` codes by NaN, or else the ``stated`` ones and any far from a series."""
    found, blanked, kept, known = [], list[str](), list[str](), list(stated)
    if given is not None:
        known = [x for code in given if (x := read_number(code.replace(",", "."))) is not None]
    for one in columns:
        if one.cells.dtype.kind in "iuf":
            # In single precision, -99.99 is another number.
            is_single = one.cells.dtype == np.float32
            values = one.cells.astype(str).astype(float) if is_single else one.cells
            far, near = _outlying_codes(values, known) if given is None else ([], [])
            kept += [f"{code:g} in {one.name}" for code in near]
            if (known or far) and (is_code := np.isin(values, known + far)).any():
                codes = " and ".join(f"{x:g}" for x in np.unique(values[is_code]))
                blanked.append(f"{codes} in {one.name} ({counted(int(is_code.sum()), 'time')})")
                one = dataclasses.replace(one, cells=np.where(is_code, np.nan, one.cells))
        found.append(one)
    notes = []
    if blanked:
        advice = " To keep the numbers, give --missing none." if given is None else ""
        notes.append(f"Read as missing: {listing(blanked)}.{advice}")
    if kept:
        notes.append(f"Kept {listing(kept)}. If it means missing, give it as --missing.")
    return found, notes


def _outlying_codes(values: np.ndarray, known: list[float]) -> tuple[list[float], list[float]]:
    """Return the codes that lie far outside the other values, and those that lie only outside."""
    rest, codes = values[~np.isin(values, known)] if known else values, list[float]()
    while len(rest) >= _FEWEST_VALUES:
        ends = float(np.fmin.reduce(rest)), float(np.fmax.reduce(rest))
        if not (new := [x for x in ends if _CODE.fullmatch(f"{x:.12g}")]):
            break
        codes, rest = codes + new, rest[~np.isin(rest, new)]
    if not codes or len(rest := rest[np.isfinite(rest)]) < _FEWEST_VALUES:
        return [], []
    low, high, far, near = float(rest.min()), float(rest.max()), [], []
    for code in codes:
        ranges = max(low - code, code - high) / max(high - low, 1e-200)
        is_repeated = np.sum(values == code) > 1
        # A large negative code needs no distance from a series that is never negative.
        is_plain = code <= -99 and low >= 0 and (code != -99 or is_repeated)
        # A series that hovers around 100 may well touch 99, and so may one spike in a count.
        is_apart = abs(code) > 2 * max(abs(low), abs(high)) or code < 0 <= low
        if is_plain or (is_apart and ranges > _FAR and (is_repeated or not 0 < code < 100)):
            far.append(code)
        elif ranges > 0.25 or (code <= -99 and is_repeated):
            near.append(code)
    return far, near
