"""One option: what is declared of it, and how a typed value becomes its own."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from fragilis.model.errors import InputError
from fragilis.model.quantity import NUMBER, Amount, OfCase, Quantity, Units, settled
from fragilis.model.wording import as_flag, listed
from fragilis.options.typed_numbers import Accepts, Unreadable, read_list, read_number, read_whole_number

GIVEN = ("given",)
_NO_UNITS: Units = {}
_YES, _NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")
OptionKind = Literal["choice", "switch", "whole", "number", "numbers", "text", "texts", "table"]


@dataclass(frozen=True, eq=False)
class Option:
    """``when`` maps other options, or facts about the inputs, to the values for which this one applies.

    ``GIVEN`` there stands for any value but an empty or zero one. ``empty`` says what no value means.

    A table is a tuple of frozen rows, and ``columns`` declares the fields of a row that the user sets.
    In a list with ``one_for_all`` a single value may stand for all, so '0,4' is one number.
    An option has a fixed ``unit``, or is ``of`` a quantity of the case, or is a plain number.
    """

    label: str
    help: str
    unit: str = ""
    least: float | None = None
    above: float | None = None
    most: float | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    when: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    section: str = "Analysis"
    empty: str = ""
    columns: Mapping[str, "Column"] = field(default_factory=dict)

    one_for_all: bool = False
    of: OfCase | None = None

    def quantity(self, units: Units = _NO_UNITS) -> Quantity:
        if self.of:
            return settled(self.of, units)
        return Quantity.of_unit(self.unit) if self.unit else NUMBER

    def heading(self, units: Units = _NO_UNITS) -> str:
        """Its label, with its unit."""
        return self.quantity(units).heading(self.label)

    @property
    def range(self) -> str:
        if self.least is not None and self.most is not None:
            return f"from {self.least:,.10g} to {self.most:,.10g}"
        limits = {"at least": self.least, "above": self.above, "at most": self.most}
        return " and ".join(f"{words} {value:,.10g}" for words, value in limits.items() if value is not None)

    def holds(self, value: float) -> bool:
        low = (self.least is None or value >= self.least) and (self.above is None or value > self.above)
        return math.isfinite(value) and low and (self.most is None or value <= self.most)


@dataclass(frozen=True, eq=False)
class Column:
    """``flag`` sets the whole column from a list. With none, the table's own flag lists it row by row.

    ``words`` is the pattern of its header in a pasted table.
    """

    flag: str
    heading: str
    words: str
    option: Option


@dataclass(frozen=True, eq=False)
class Declared:
    """An option together with what its annotation says."""

    name: str
    option: Option
    kind: OptionKind
    default: Any
    choices: tuple[str, ...] = ()
    row: Any = None

    @property
    def columns(self) -> dict[str, "Declared"]:
        """Each column of a table as a list, by the field of the row."""
        return {
            name: Declared(c.flag or self.name, c.option, "texts" if name == "name" else "numbers", ())
            for name, c in self.option.columns.items()
        }

    @property
    def is_flat(self) -> bool:
        return self.kind == "table" and not any(column.flag for column in self.option.columns.values())

    @property
    def flag(self) -> str:
        return as_flag(self.name)

    def choice_name(self, value: str) -> str:
        return self.option.names.get(value, value.replace("-", " ").capitalize())

    def text(self, value: Any) -> str:
        """The value as it is typed."""
        if isinstance(value, tuple):
            return ", ".join(f"{item:.10g}" for item in value)
        return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)

    def shown(self, value: Any, units: Units = _NO_UNITS) -> str:
        """The value as a report prints it."""
        if self.kind == "switch":
            return "yes" if value else "no"
        if value in (None, "", ()):
            return self.option.empty or "none"
        return (
            self.choice_name(value)
            if self.kind == "choice"
            else self.option.quantity(units).written(self.text(value))
        )

    def is_given(self, value: Any) -> bool:
        """None and a blank text stand for the default."""
        return value is not None and not (isinstance(value, str) and not value.strip())

    def parsed(self, value: Any) -> Any:
        """A typed text, or a value from a program, as this option's type."""
        if not self.is_given(value):
            return self.default
        value = value.strip() if isinstance(value, str) else value
        match self.kind:
            case "table":
                return self._rows(value)
            case "switch":
                return self._switch(value)
            case "texts":
                parts = re.split("[,;]", value) if isinstance(value, str) else value
                return tuple(str(part).strip() for part in parts)
            case "choice" if value not in self.choices:
                raise self._refusal(f"'{value}' is not one of {listed(self.choices, 12)}")
            case "choice" | "text":
                return str(value).strip()
        numbers = self.numbers(value, self.option.quantity())
        if self.kind == "numbers":
            return numbers
        if len(numbers) != 1:
            raise self._refusal("it takes one number")
        return int(numbers[0]) if self.kind == "whole" else numbers[0]

    def _switch(self, value: Any) -> bool:
        word = str(value).lower().removesuffix(".0")
        if word not in _YES + _NO:
            raise self._refusal(f"'{value}' is neither yes nor no")
        return word in _YES

    def amounts(self, value: Any, quantity: Quantity) -> list[Amount]:
        """From a text, a number, or a list of either. The range decides what a comma means."""

        def accepts(amount: Amount) -> bool:
            number = amount.to(quantity)
            return self.option.holds(amount.number if number is None else number)

        try:
            if not isinstance(value, str):
                items = value if np.iterable(value) and not isinstance(value, Amount) else [value]
                return [_amount(item, accepts) for item in items]
            if self.kind == "whole":
                return [read_whole_number(value)]
            if self.kind == "number" or (self.option.one_for_all and re.fullmatch(r"0,\d+", value)):
                return [read_number(value, accepts)]
            return read_list(value, accepts)
        except Unreadable as error:
            raise self._refusal(str(error)) from None

    def numbers(self, value: Any, quantity: Quantity) -> tuple[float, ...]:
        """The values in this unit, each within the range."""
        numbers = []
        for amount in self.amounts(value, quantity):
            number = amount.to(quantity)
            if number is None:
                typed = Quantity.of_unit(amount.unit).described
                cause = f"{amount} is {typed}, and this value is {quantity.described}"
                if not quantity.kind:
                    raise InputError(
                        f"{self.option.label}: {cause}. State its unit first, or type a plain number.",
                        settings=(self.name,),
                    )
                raise self._refusal(cause)
            if not self.option.holds(number) or (self.kind == "whole" and not number.is_integer()):
                noun = "whole number" if self.kind == "whole" else "number"
                raise self._refusal(f"{number:,.10g} is not a {noun} {self.option.range}".strip())
            numbers.append(number)
        return tuple(numbers)

    def _rows(self, value: Any) -> tuple[Any, ...]:
        """From rows or their dictionaries, or from numbers row by row."""
        columns = self.columns
        if self.is_flat and not any(isinstance(row, self.row | dict) for row in value):
            numbers = next(iter(columns.values())).parsed(value)
            value = [dict(zip(columns, numbers[i:])) for i in range(0, len(numbers), len(columns))]
        try:
            rows = tuple(row if isinstance(row, self.row) else self.row(**row) for row in value)
        except TypeError:
            raise self._refusal(f"it takes rows of {listed(columns)}") from None
        for name, column in columns.items():
            column.parsed([cell for row in rows if (cell := getattr(row, name)) is not None])
        return rows

    def with_column(self, rows: Sequence[Any], name: str, cells: Sequence[Any]) -> tuple[Any, ...]:
        """The rows with one column set from the top, and empty below these cells."""
        blank = self.row()
        padded = [*rows, *[blank] * (len(cells) - len(rows))]
        changed_rows = [
            replace(row, **{name: cells[index] if index < len(cells) else getattr(blank, name)})
            for index, row in enumerate(padded)
        ]
        while changed_rows and changed_rows[-1] == blank:
            changed_rows.pop()
        return tuple(changed_rows)

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.option.label}: {cause}. Correct it.", settings=(self.name,))


def _amount(item: Any, accepts: Accepts) -> Amount:
    if isinstance(item, Amount):
        return item
    if isinstance(item, str):
        return read_number(item, accepts)
    try:
        return Amount(float(item))
    except (TypeError, ValueError):
        raise Unreadable(f"'{item}' is not a number") from None
