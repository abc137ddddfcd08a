"""An option is declared once. Its form field, its flag, its saved form and its reference entry follow."""

import math
import re
import types
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from fragilis.model.errors import InputError
from fragilis.model.wording import listed

GIVEN = ("given",)
OptionKind = Literal["choice", "switch", "whole", "number", "numbers", "text", "texts", "table"]


@dataclass(frozen=True, eq=False)
class Option:
    """``when`` maps other options, or facts about the inputs, to the values for which this one applies.

    ``GIVEN`` there stands for any value but an empty or zero one. ``empty`` says what no value means.

    A table is a tuple of frozen rows, and ``columns`` declares the fields of a row that the user sets.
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
        return "--" + self.name.replace("_", "-")

    def choice_name(self, value: str) -> str:
        return self.option.names.get(value, value.replace("-", " ").capitalize())

    def text(self, value: Any) -> str:
        """The value as it is typed."""
        if isinstance(value, tuple):
            return ", ".join(f"{item:.10g}" for item in value)
        return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)

    def shown(self, value: Any) -> str:
        """The value as a report prints it."""
        if self.kind == "switch":
            return "yes" if value else "no"
        if value in (None, "", ()):
            return self.option.empty or "none"
        return (
            self.choice_name(value)
            if self.kind == "choice"
            else f"{self.text(value)} {self.option.unit}".strip()
        )

    def parsed(self, value: Any) -> Any:
        """A typed text, or a value from a program, as this option's type."""
        if isinstance(value, str) and self.kind != "text":
            value = value.strip() or None
        if value is None:
            return self.default
        if self.kind == "table":
            return self._rows(value)
        if self.kind == "texts":
            return tuple(
                str(part).strip() for part in (re.split("[,;]", value) if isinstance(value, str) else value)
            )
        if self.kind == "choice" and value not in self.choices:
            raise self._refusal(f"'{value}' is not one of {listed(self.choices, 12)}")
        if self.kind in ("choice", "text", "switch"):
            return bool(value) if self.kind == "switch" else str(value).strip()
        if isinstance(value, str):
            value = self._split(value)
        try:
            numbers = tuple(map(float, value if hasattr(value, "__iter__") else [value]))
        except ValueError:
            raise self._refusal(f"'{' '.join(map(str, value))}' is not a number") from None
        for number in numbers:
            if not self.option.holds(number) or (self.kind == "whole" and not number.is_integer()):
                noun = "whole number" if self.kind == "whole" else "number"
                raise self._refusal(f"{number:,.10g} is not a {noun} {self.option.range}".strip())
        if self.kind == "numbers":
            return numbers
        if len(numbers) != 1:
            raise self._refusal("it takes one number")
        return int(numbers[0]) if self.kind == "whole" else numbers[0]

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
        found = [
            replace(row, **{name: cells[index] if index < len(cells) else getattr(blank, name)})
            for index, row in enumerate(padded)
        ]
        while found and found[-1] == blank:
            found.pop()
        return tuple(found)

    def _split(self, text: str) -> list[str]:
        """Commas part a list unless spaces or semicolons do, or the text can only be one decimal-comma
        number.
        """
        text = text.replace("−", "-")
        if self.kind == "whole":
            return [re.sub(r"(?<=\d)[,. ](?=\d{3}(?!\d))", "", text)]
        if self.kind == "number" or re.fullmatch(r"0,\d+", text):
            return [text.replace(",", ".")]
        if "." in text or not re.search(r"[;\s]", text):
            return [part for part in re.split(r"[,;\s]+", text) if part]
        return [part.strip(",").replace(",", ".") for part in re.split(r"[;\s]+", text) if part.strip(",")]

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.option.label}: {cause}. Correct it.", settings=(self.name,))


def _kind(annotation: Any) -> tuple[OptionKind, tuple[str, ...]]:
    if get_origin(annotation) in (Union, types.UnionType):
        return _kind(get_args(annotation)[0])
    if get_origin(annotation) is Literal:
        return "choice", get_args(annotation)
    kinds: dict[Any, OptionKind] = {bool: "switch", int: "whole", float: "number", str: "text"}
    return kinds.get(annotation, "numbers"), ()


@cache
def declared(options: type["Options"]) -> dict[str, Declared]:
    """A class's options, its own before those that it inherits."""
    found = {}
    for name in dict.fromkeys(
        name for base in options.__mro__ for name in vars(base).get("__annotations__", {})
    ):
        if info := options.model_fields.get(name):
            option = next(item for item in info.metadata if isinstance(item, Option))
            kind, choices = _kind(info.annotation)
            row = get_args(info.annotation)[0] if option.columns else None
            found[name] = Declared(name, option, "table" if row else kind, info.default, choices, row)
    return found


@cache
def lists(options: type["Options"]) -> dict[str, tuple[Declared, str]]:
    """For each flag that sets a column, the table and the field of its rows."""
    return {
        column.flag: (entry, name)
        for entry in declared(options).values()
        for name, column in entry.option.columns.items()
        if column.flag
    }


def flags(options: type["Options"]) -> dict[str, Declared]:
    """What the command line takes: the options, with each table as its columns."""
    found: dict[str, Declared] = {}
    for name, entry in declared(options).items():
        if entry.kind != "table" or entry.is_flat:
            found[name] = replace(entry, kind="numbers") if entry.is_flat else entry
            continue
        for column in entry.columns.values():
            found[column.name] = replace(column, option=replace(column.option, section=entry.option.section))
    return found


class Options(BaseModel):
    """Fields are ``name: Annotated[type, Option(...)] = default``."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _from_lists(cls, values: Any) -> Any:
        """A table may be given by its columns."""
        has_lists = isinstance(values, dict) and values.keys() & lists(cls).keys()
        return dict(cls.model_construct().changed(values)) if has_lists else values

    @model_validator(mode="after")
    def _within_ranges(self) -> Self:
        for name, entry in declared(type(self)).items():
            entry.parsed(getattr(self, name))
        return self

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these values, which may be typed texts.

        Raises ``InputError`` for one that cannot be.
        """
        entries, columns = declared(type(self)), lists(type(self))
        if unknown := [name for name in changes if name not in entries and name not in columns]:
            raise InputError(
                f"There is no option {listed(unknown)} here. The options are {listed(flags(type(self)), 80)}."
            )
        values = {name: entries[name].parsed(value) for name, value in changes.items() if name in entries}
        for flag in (flag for flag in changes if flag not in entries):
            table, name = columns[flag]
            rows = values.get(table.name, getattr(self, table.name))
            values[table.name] = table.with_column(rows, name, table.columns[name].parsed(changes[flag]))
        return self.model_copy(update=values)

    def value(self, name: str) -> Any:
        """Of an option, or the filled cells of a column by its flag."""
        if name not in lists(type(self)):
            return getattr(self, name)
        table, column = lists(type(self))[name]
        return tuple(
            cell for row in getattr(self, table.name) if (cell := getattr(row, column)) not in (None, "")
        )

    def applies(self, name: str, facts: Mapping[str, object]) -> bool:
        """A condition may name another option, a property of the options, or a fact."""
        entries = declared(type(self))
        if name in entries:
            when = entries[name].option.when
        else:
            table, column = lists(type(self))[name]
            when = {**table.option.when, **table.option.columns[column].option.when}
        for other, values in when.items():
            is_own = other in entries or isinstance(getattr(type(self), other, None), property)
            value = getattr(self, other) if is_own else facts.get(other)
            if not (value if values is GIVEN else value in values):
                return False
            if other in entries and not self.applies(other, facts):
                return False
        return True
