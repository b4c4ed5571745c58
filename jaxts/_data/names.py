"""What the name of a column, or a label in one, says about its part in a table."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

_NAMES_SHOWN = 8
_DATE_WORDS = {
    "date": "date dates datum fecha data dato datetime timestamp sasdate observation_date ref_date",
    "time": "time period time_period zeit periode periodo perioden",
    "year": "year yr jahr annee ano anno jaar rok vuosi год",
    "quarter": "quarter qtr quartal trimestre kwartaal kvartal kwartal квартал",
    "month": "month monat mois mes mese maand manad maned miesiac месяц",
    "week": "week woche semaine semana settimana",
    "day of year": "doy day_of_year yday",
    "day": "day tag jour dia giorno dag",
    "hour": "hour stunde heure hora",
}
_DATE_PARTS = {word: part for part, words in _DATE_WORDS.items() for word in words.split()}
_CERTAIN = {"date", "dates", "observation_date", "ref_date", "year", "quarter", "qtr", "month"}
_CERTAIN |= {"time", "period", "time_period"}
_FLAG = re.compile(
    r"(.*[ _.])?(flags?|footnotes?(_codes?)?)|(obs|conf)(ervation)?[ _](status|conf|com).*"
)
_REMARK = re.compile(r"(.*[ _.])?(status|notes?|comments?|remarks?|terminated|decimals)")
_UNIT = re.compile(
    r"(unique|series|item|unit|country|firm)[ _]?(id|name|code)|"
    r"id|series|variable|key|country|geo|ref_area|ticker|item|indicator"
)
_TOTAL = re.compile(r"(grand )?(totale?|totaal|sum|summe|insgesamt|gesamt|average|mean)\b.*")


def folded(text: str) -> str:
    """Return text in lower case, with single spaces and no accents."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.lower().replace("ł", "l"))
        text = "".join(x for x in letters if not unicodedata.combining(x))
    return " ".join(text.casefold().split())


def key_of(name: Any) -> str:
    """Return a column's name without the label that SDMX puts after a colon."""
    return folded(str(name)[:100]).strip("<>").partition(":")[0]


def snake_case(name: Any) -> str:
    return key_of(name).replace(" ", "_")


def date_part(name: Any) -> str | None:
    """Return the part of a date that a column of this name may hold, such as "year"."""
    return _DATE_PARTS.get(snake_case(name))


def is_date_name(name: Any) -> bool:
    """Return whether a column of this name is meant as dates, whatever it holds."""
    return key_of(name) in _CERTAIN


def is_flag_name(name: str) -> bool:
    return bool(_FLAG.fullmatch(key_of(name)))


def is_remark_name(name: str) -> bool:
    """Return whether a column of this name describes single values, and so names no series."""
    return is_flag_name(name) or bool(_REMARK.fullmatch(key_of(name)))


def is_unit_name(name: str) -> bool:
    """Return whether a column of this name is likely to tell stacked series apart."""
    return bool(_UNIT.fullmatch(key_of(name)))


def is_total(label: Any) -> bool:
    return bool(_TOTAL.fullmatch(key_of(label)))


def as_label(cell: Any) -> str:
    """Return a cell as text. A whole number has no point."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def listing(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
