"""Numbers as people type them: with a unit, with a decimal comma, or with marks between the thousands."""

import re
from collections.abc import Callable

from fragilis.model.quantity import Amount, Quantity

_UNIT = r"[%‰]g?|/?[^\W\d_][^\s,;]*|(?<=\s)1/y\w+"
_WITH_UNIT = re.compile(rf"(?P<number>[-+]?[\d.,]*\d\.?(?:[eE][-+]?\d+)?)\s*(?P<unit>{_UNIT})?")
_GAP_BEFORE_UNIT = re.compile(r"(?<=[\d.])\s+(?=[^\d\s,;.+-])")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_THOUSANDS_BY_POINTS = re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+,\d+")
Accepts = Callable[[Amount], bool]


class Unreadable(ValueError):
    """The text is no number, or could be two. The message is the cause alone."""


def _readings(text: str) -> list[Amount]:
    """The numbers that one typed value could be."""
    parts = _WITH_UNIT.fullmatch(text.strip())
    if parts is None:
        raise Unreadable(f"'{text}' is not a number")
    digits, unit = parts["number"], Quantity.of_unit(parts["unit"] or "")
    if unit.unit and not unit.kind:
        raise Unreadable(f"'{text}' is not a number, or its unit '{unit.unit}' is not known")
    spellings = [digits.replace(",", ".")]
    if _THOUSANDS.fullmatch(digits):
        spellings.insert(0, digits.replace(",", ""))
    if _THOUSANDS_BY_POINTS.fullmatch(digits):
        spellings = [digits.replace(".", "").replace(",", ".")]
    readings = [Amount(float(spelling), unit.unit) for spelling in spellings if spelling.count(".") < 2]
    if not readings:
        raise Unreadable(f"'{text}' is not a number")
    return readings


def is_one_number(text: str) -> bool:
    """Whether the text can be read as a single number."""
    try:
        _readings(text.replace("−", "-"))
    except Unreadable:
        return False
    return True


def read_number(text: str, accepts: Accepts) -> Amount:
    """'1,000' has two readings. It is taken if the field ``accepts`` just one of them."""
    readings = _readings(text.replace("−", "-"))
    possible = [reading for reading in readings if accepts(reading)]
    if len(possible) > 1:
        large, small = (reading.number for reading in possible)
        raise Unreadable(f"'{text}' can be {large:.0f} or {small}, so write it as one of these")
    return (possible or readings)[0]


def read_whole_number(text: str) -> Amount:
    """A comma, a point or a space before three digits parts the thousands."""
    return read_number(re.sub(r"(?<=\d)[,. ](?=\d{3}(?!\d))", "", text), lambda _: True)


def read_list(text: str, accepts: Accepts) -> list[Amount]:
    """A comma parts a list, unless spaces or semicolons do, or that would put a value out of range."""
    if is_one_number(text) and "," not in text:
        return [read_number(text, accepts)]
    text = _GAP_BEFORE_UNIT.sub("", text)
    if "." not in text and re.search(r"[;\s]", text):
        parts = [part.strip(",") for part in re.split(r"[;\s]+", text)]
        amounts = [read_number(part, accepts) for part in parts if part]
    else:
        parts = [part for part in re.split(r"[,;\s]+", text) if part]
        amounts = [read_number(part, accepts) for part in parts]
        has_leading_zero = any(re.match(r"0\d", part) for part in parts)
        has_one_unit = bool(amounts and amounts[-1].unit and not amounts[0].unit)
        if is_one_number(text) and (has_leading_zero or has_one_unit or not all(map(accepts, amounts))):
            return [read_number(text, accepts)]
    if len({bool(amount.unit) for amount in amounts}) > 1:
        raise Unreadable(f"in '{text}' only some values have a unit, and each needs its own")
    return amounts
