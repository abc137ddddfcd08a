"""An option is declared once. Its form field, its flag, its saved form and its reference entry follow."""

import math
import re
import types
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from fragilis.errors import InputError
from fragilis.wording import listed

GIVEN = ("given",)
Kind = Literal["choice", "switch", "whole", "number", "numbers", "text"]


@dataclass(frozen=True, eq=False)
class Option:
    """``when`` maps other options, or facts about the inputs, to the values for which this one applies.

    ``GIVEN`` there stands for any value but an empty or zero one. ``empty`` says what no value means.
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
class Declared:
    """An option together with what its annotation says."""

    name: str
    option: Option
    kind: Kind
    default: Any
    choices: tuple[str, ...] = ()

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
        return InputError(f"{self.option.label} ({self.flag}): {cause}. Correct it.")


def _kind(annotation: Any) -> tuple[Kind, tuple[str, ...]]:
    if get_origin(annotation) in (Union, types.UnionType):
        return _kind(get_args(annotation)[0])
    if get_origin(annotation) is Literal:
        return "choice", get_args(annotation)
    kinds: dict[Any, Kind] = {bool: "switch", int: "whole", float: "number", str: "text"}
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
            found[name] = Declared(name, option, kind, info.default, choices)
    return found


class Options(BaseModel):
    """Fields are ``name: Annotated[type, Option(...)] = default``."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="after")
    def _within_ranges(self) -> Self:
        for name, entry in declared(type(self)).items():
            entry.parsed(getattr(self, name))
        return self

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these values, which may be typed texts.

        Raises ``InputError`` for one that cannot be.
        """
        entries = declared(type(self))
        if unknown := [name for name in changes if name not in entries]:
            raise InputError(
                f"There is no option {listed(unknown)} here. The options are {listed(entries, 80)}."
            )
        return self.model_copy(update={name: entries[name].parsed(value) for name, value in changes.items()})

    def applies(self, name: str, facts: Mapping[str, object]) -> bool:
        entries = declared(type(self))
        for other, values in entries[name].option.when.items():
            value = getattr(self, other) if other in entries else facts.get(other)
            if not (value if values is GIVEN else value in values):
                return False
            if other in entries and not self.applies(other, facts):
                return False
        return True
