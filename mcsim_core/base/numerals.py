"""Numbers as people write them: 1234.5, 1.234,5, 1 234,5, −1.2e3, $12 or 5.5 kg."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mcsim_core.base.textfiles import FilePath, fault

__all__ = [
    "Quantity",
    "quantity",
    "is_date",
    "is_missing",
    "readings",
    "mark_shown",
    "parse",
    "codes",
]

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "-", "--", "—", "?", "."}
_MISSING |= {"<na>", "nat", "n.a.", "..", "...", "–", *("*" * width for width in range(1, 9))}
_WITH_POINT = re.compile(r"[+-]?((\d+|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_RAISED = re.compile(r"(?<![a-z])[¹²³\u2070-\u2089\u2460-\u249b]")  # but not the square of m²
_SWAP = str.maketrans(".,", ",.")
_CURRENCY = r"[A-Z]{0,2}[$€£¥₹₩₽]|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|INR"
_QUANTITY = re.compile(
    rf"(?P<sign>[+-]?)\s?(?P<before>{_CURRENCY})?\s?"
    r"(?P<number>[+-]?[\d.,' ]*\d\.?(?:[eE][+-]?\d+)?)\s?"
    r"(?P<after>(?:[%‰$€£¥₹₩₽°]|[^\W\d_])(?:[^\W\d_]|[/°·]|(?<=[a-z])[23]$)*)?"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NO_UNIT = re.compile(rf"(?i:{_MONTH}|st|nd|rd|th|am|pm|e|cr|dr)|[年月日]")
_DATE = re.compile(
    r"(?i)\d+[-/.]\d+[-/.]\d|\d{4}[ -]?[qw/-]\d|\d:\d\d|\d[年月]"
    rf"|\d\W?{_MONTH}|{_MONTH}\W+\d"
)


class Quantity(NamedTuple):
    """A number under each decimal mark that it makes sense with, and its unit or currency."""

    readings: dict[str, float]
    unit: str


def quantity(text: str) -> Quantity | None:
    """Return the number in a cell, which may have a currency before it or a unit after it.

    >>> quantity("-$2.50"), quantity("3 May")
    (Quantity(readings={'.': -2.5}, unit='$'), None)
    """
    if found := readings(text):
        return Quantity(found, "")
    plain = _plain(text)
    # Accountants put a debt in brackets. A bare (2) is more likely to be a footnote.
    if debt := re.fullmatch(r"\((.*\d[.,]\d.*|\W\d.*|.*\d\s?[^\w\s])\)", plain):
        plain = f"-{debt[1]}"
    match = _QUANTITY.fullmatch(plain)
    if not match or _NO_UNIT.fullmatch(match["after"] or ""):
        return None
    found = readings(match["sign"] + match["number"].strip())
    return Quantity(found, (match["before"] or "") + (match["after"] or "")) if found else None


def is_date(text: str) -> bool:
    """Say whether a cell looks like a date or a time of day."""
    return bool(_DATE.search(text))


def is_missing(text: str) -> bool:
    """Say whether a cell is empty, or holds one of the usual signs for a missing value."""
    return text.strip().casefold() in _MISSING


def readings(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark that it makes sense with.

    >>> readings("2,5"), readings("1,250")
    ({',': 2.5}, {'.': 1250.0, ',': 1.25})
    """
    plain = _plain(text).replace("’", "'")
    forms = {".": plain, ",": plain.translate(_SWAP)}
    return {
        mark: float(re.sub("[, ']", "", form))
        for mark, form in forms.items()
        if form.isascii() and _WITH_POINT.fullmatch(form)
    }


def _plain(text: str) -> str:
    """Write wide digits and signs in ASCII. The mark of a footnote must not become a digit."""
    return unicodedata.normalize("NFKC", _RAISED.sub("^", text)).strip().replace("−", "-")


def mark_shown(texts: Iterable[str]) -> str:
    """Return the decimal mark of those cells that leave no doubt, if they agree on one."""
    found = filter(None, map(quantity, texts))
    marks = {next(iter(each.readings)) for each in found if len(each.readings) == 1}
    return marks.pop() if len(marks) == 1 else ""


def parse(
    cells: Sequence[tuple[int, str]],
    path: FilePath,
    likely: str = ".",
    *,
    is_sure: bool = False,
    decimal: str | None = None,
) -> list[float]:
    """Read ``(line, text)`` cells that share one decimal mark, which they may leave in doubt.

    They must share their unit too, and are given as they are written: 5% is 5, and $2 is 2.
    `likely` is the mark that the rest of the file suggests, or if `is_sure`, shows. `decimal` is
    the mark that the user has stated.
    """
    quantities = [quantity(text) or Quantity({}, "") for _, text in cells]
    values = [found.readings for found in quantities]
    marks = {decimal} if decimal else {".", ","}
    for (line, text), value in zip(cells, values):
        if is_missing(text):
            raise fault(path, line, f"a value is missing ({text!r})")
        if not value or not all(map(math.isfinite, value.values())):
            raise fault(path, line, f"expected a plain, finite number, got {text!r}")
        if not (marks := marks & set(value)):
            other = f"decimal={decimal!r}" if decimal else "the numbers before it"
            raise fault(path, line, f"{text!r} has another decimal mark than {other}")
    for (line, text), found in zip(cells, quantities):
        if found.unit != quantities[0].unit:
            raise fault(path, line, f"{text!r} has another unit than {cells[0][1]!r}: use just one")
    mark = marks.pop() if len(marks) == 1 else _settle_mark(cells, values, path, likely, is_sure)
    return [value[mark] for value in values]


def _settle_mark(
    cells: Sequence[tuple[int, str]],
    values: list[dict[str, float]],
    path: FilePath,
    likely: str,
    is_sure: bool,
) -> str:
    """Choose the decimal mark where each is followed by three digits, as in 1,250, or refuse."""
    doubtful = [k for k, value in enumerate(values) if value["."] != value[","]]
    if not doubtful:
        return "."
    mark = "," if any("," in cells[k][1] for k in doubtful) else "."
    if is_sure:
        is_decimal = mark == likely
    else:
        all_have_points = mark == "." and len(doubtful) == len(cells)
        is_expected = mark == likely or all_have_points
        is_decimal = is_expected and not _fit_as_thousands(values, mark)
    if is_decimal:
        return mark
    line, text = cells[doubtful[0]]
    low, high = sorted(values[doubtful[0]].values(), key=abs)
    raise fault(path, line, f"{text!r} could be {low:g} or {high:g}: pass decimal='.' or ','")


def _fit_as_thousands(values: list[dict[str, float]], mark: str) -> bool:
    """Say whether, as in 640, 1.017, 770, the values with a decimal mark would be out of scale."""
    whole = [abs(value[mark]) for value in values if value["."] == value[","]]
    marked = [abs(value[mark]) for value in values if value["."] != value[","]]
    return bool(whole) and 10 * min(marked) < max(whole) < 1000


def codes(values: np.ndarray) -> np.ndarray:
    """Mark values such as -999 and 9999.9, if they lie far from all the others."""
    nines = [v for v in np.unique(values) if re.fullmatch(r"(-99|-?9{3,})\.(0|9+)", f"{v}")]
    others = values[~np.isin(values, nines)]
    if not others.size:
        return np.zeros(len(values), bool)
    reach = 3 * np.ptp(others)
    low = 0 if others.min() >= 0 else others.min() - reach
    high = max(others.max() + reach, 2 * others.max())
    return np.isin(values, [value for value in nines if not low <= value <= high])
