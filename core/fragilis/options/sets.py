"""A set of options: a frozen model whose fields are declared options."""

import inspect
import types
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from fragilis.model.errors import InputError
from fragilis.model.wording import listed
from fragilis.options.declaration import GIVEN, Declared, Option, OptionKind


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
    entries = {}
    for name in dict.fromkeys(name for base in options.__mro__ for name in inspect.get_annotations(base)):
        if info := options.model_fields.get(name):
            option = next(item for item in info.metadata if isinstance(item, Option))
            kind, choices = _kind(info.annotation)
            row = get_args(info.annotation)[0] if option.columns else None
            entries[name] = Declared(name, option, "table" if row else kind, info.default, choices, row)
    return entries


@cache
def lists(options: type["Options"]) -> dict[str, tuple[Declared, str]]:
    """For each flag that sets a column, the table and the field of its rows."""
    return {
        column.flag: (entry, name)
        for entry in declared(options).values()
        for name, column in entry.option.columns.items()
        if column.flag
    }


@cache
def flags(options: type["Options"]) -> dict[str, Declared]:
    """What the command line takes: the options, with each table as its columns."""
    by_flag: dict[str, Declared] = {}
    for name, entry in declared(options).items():
        if entry.kind != "table" or entry.is_flat:
            by_flag[name] = replace(entry, kind="numbers") if entry.is_flat else entry
            continue
        for column in entry.columns.values():
            by_flag[column.name] = replace(
                column, option=replace(column.option, section=entry.option.section)
            )
    return by_flag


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

    def chosen(self, name: str) -> str:
        """What the form calls the present choice of this option."""
        return declared(type(self))[name].choice_name(getattr(self, name))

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
