"""The names of months, quarters and halves of a year, in the main European languages."""

import collections
import functools
import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from jaxts._data.names import as_label, folded

_ENGLISH = "january february march april may june july august september october november december"
_LANGUAGES = "de de_AT fr es it pt nl sv da nb fi pl cs sk sl hu ro el ru uk bg tr ca"
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ORDINALS = (
    "first|erste|premi|prim|eerste",
    "se[cg][ou]nd|zweite|deuxi|tweede",
    "third|dritte|troisi|ter[cz]|derde",
    "fourth|vierte|quatri|[cq]uarto|vierde",
)
_LENGTHS = {
    1: "m|mm|month|monat",
    3: r"[qtk]|qtr|quart(?:er|al)?|trim[a-z]*|k[vw](?:art[a-z]*)?|vj|viertelj[a-z]*|ctvrtleti",
    6: r"[hs]|half|hj|halbjahr|sem|semest[a-z]*",
}
_NUMBER = rf"\d\d?|{'|'.join(_ROMAN[::-1])}|" + "|".join(f"(?:{x})[a-z]*" for x in _ORDINALS)
_SUFFIX = r"(?:st|nd|rd|th|ere?|e|eme|de|ste|o|°)?"
_NUMBERED = [
    (length, re.compile(pattern, re.ASCII))
    for length, words in _LENGTHS.items()
    for pattern in (rf"(?:{words})[-. ]*({_NUMBER})", rf"({_NUMBER})\.?{_SUFFIX}[-. ]*(?:{words})")
]
_WHOLE_YEAR = re.compile(
    r"m13|q05|s03|a01|jj00|j-d|jan-dec|year|jahr\w*|annee|ann|annual( \w+)?|total|avg|average|mean"
)


class Season(NamedTuple):
    """A part of a year."""

    months: int | None
    """Its length, which is None for a bare number, as that may count months or quarters."""
    number: int

    @property
    def first_month(self) -> int:
        return (self.number - 1) * (self.months or 1) + 1


WHOLE_YEAR = Season(12, 1)


def read_season(cell: Any) -> Season | None:
    """Return the season that a cell such as Q3, 3. Quartal, III, M07 or juillet names, or None."""
    return _read_season(folded(as_label(cell)[:40]).removesuffix(".0").strip(" .,-/_:()"))


def settle_lengths(seasons: Sequence[Season | None]) -> list[Season | None]:
    """Give the bare numbers in a run of seasons the length that the largest of them shows."""
    largest = max((one.number for one in seasons if one and not one.months), default=0)
    months = 1 if largest > 4 else 3 if largest > 2 else 6
    return [one and Season(one.months or months, one.number) for one in seasons]


def read_month(word: str) -> int | None:
    """Return the month of a name or an abbreviation, in lower case and without accents."""
    if len(word) < 3:
        return None
    english = (i for i, name in enumerate(_ENGLISH.split(), 1) if name.startswith(word))
    return next(english, None) or _months().get(word)


@functools.lru_cache(maxsize=1024)
def _read_season(text: str) -> Season | None:
    if _WHOLE_YEAR.fullmatch(text):
        return WHOLE_YEAR
    if re.fullmatch(r"\d\d?", text, re.ASCII) or text in _ROMAN:
        return _numbered(None, text)
    for months, pattern in _NUMBERED:
        if match := pattern.fullmatch(text):
            return _numbered(months, match[1])
    if text.isalpha():
        return Season(1, month) if (month := read_month(text)) else None
    if ends := re.fullmatch(r"([^\W\d]+)\.? ?[-/] ?([^\W\d]+)", text):
        first, last = map(read_month, ends.groups())
        if first and last and last - first == 2 and last % 3 == 0:
            return Season(3, last // 3)
    return None


def _numbered(months: int | None, text: str) -> Season | None:
    if text in _ROMAN or text.isdecimal():
        number = _ROMAN.index(text) + 1 if text in _ROMAN else int(text)
    else:
        number = next(i for i, words in enumerate(_ORDINALS, 1) if re.match(words, text))
    return Season(months, number) if 0 < number * (months or 1) <= 12 else None


@functools.cache
def _months() -> dict[str, int]:
    """Return the month of every name, and of every start of one, that can mean only that month."""
    from babel.dates import get_month_names

    whole, starts = collections.defaultdict(set), collections.defaultdict(set)
    forms: Any = itertools.product(("wide", "abbreviated"), ("format", "stand-alone"))
    for (width, context), language in itertools.product(forms, _LANGUAGES.split()):
        for month, name in get_month_names(width, context, language).items():
            word = folded(name).strip(".")
            whole[word].add(month)
            for end in range(3, len(word)):
                starts[word[:end]].add(month)
    found = {word: min(months) for word, months in (starts | whole).items() if len(months) == 1}
    return found | {"mrz": 3, "maerz": 3}
