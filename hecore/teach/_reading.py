"""Reading a number as a person types it."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass

_SCALES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_CURRENCY = r"(?:[a-z]{0,3}[£$€¥]|gbp|usd|eur|nzd|aud|cad)"
_UNITS = (
    r"(?:(?:per |an? |/ ?)[a-z][a-z -]*|(?:life[ -])?years?|months?|weeks?|days?|[qhd]alys?"
    r"|pounds?|dollars?|euros?|people|patients?|draws?|cycles?)"
)
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{_CURRENCY} ?)?(?P<inner>-?)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)\.?"
    r"(?:(?:e| ?[x×*] ?10\^)(?P<power>[-+]?\d{1,3}))?"
    rf" ?(?P<scale>{'|'.join(_SCALES)})?(?P<percent> ?(?:%|per ?cent))?(?: ?{_CURRENCY})?"
    rf"(?: ?{_UNITS})?"
)


@dataclass(frozen=True)
class Reading:
    """What the text may mean, the usual British reading first. Empty if it is not a number."""

    values: tuple[float, ...] = ()
    percent: bool = False


def _digits(text: str) -> list[float]:
    found = []
    for point, separators in ((".", ", '"), (",", ". '")):
        whole, _, fraction = text.partition(point)
        grouped = re.fullmatch(rf"[1-9]\d{{0,2}}([{separators}])\d{{3}}(\1\d{{3}})*", whole)
        if (grouped or re.fullmatch(r"\d*", whole)) and re.fullmatch(r"(\d{3} )*\d*", fraction):
            found.append(float(re.sub(r"\D", "", whole) + "." + fraction.replace(" ", "")))
    return list(dict.fromkeys(found))


def read_number(text: str, unit: str = "") -> Reading:
    """Every number that the text could mean.

    >>> read_number("£7 918,1").values, read_number("7.9k").values, read_number("23%").values
    ((7918.1,), (7900.0,), (0.23,))
    >>> read_number("7,918").values
    (7918.0, 7.918)
    """
    if len(text) > 80 or re.search("[⁰¹²³⁴-⁹¼-¾]", text):
        return Reading()
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    text = re.sub("[−–—]", "-", text).replace("’", "'").lstrip("=≈~ ")
    if unit[-1:].isalpha() and len(unit) > 1:
        text = text.removesuffix(unit.casefold()).strip()
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text)
    if match is None:
        if text.count("/") != 1:
            return Reading()
        top, bottom = (read_number(half).values for half in text.split("/"))
        fraction = top[0] / bottom[0] if top and bottom and bottom[0] else math.nan
        return Reading((fraction,) if math.isfinite(fraction) else ())
    minuses = bracketed + (match["sign"] == "-") + (match["inner"] == "-")
    scale = _SCALES.get(match["scale"], 1) * float(f"1e{match['power'] or 0}")
    scale *= (-1 if minuses else 1) * (0.01 if match["percent"] else 1)
    values = [float(f"{value * scale:.15g}") for value in _digits(match["digits"])]
    if minuses > 1 or not all(map(math.isfinite, values)):
        return Reading()
    return Reading(tuple(values), bool(match["percent"]))
