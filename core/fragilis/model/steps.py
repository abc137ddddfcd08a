"""The working of a method: each formula with the values that the method really used."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from fragilis.numerics.arrays import FloatArray, floats

_NAME = re.compile(r"\{([^{}]+)\}")


@dataclass(frozen=True, eq=False)
class Step:
    """One line of working, or the ``text`` that explains the lines of its title.

    The ``formula`` has the name of each of its ``values`` in braces. A result with no formula was found by
    iteration, or is a datum. ``subject`` is the limit state, the building or the level that it is about.
    """

    title: str
    source: str = ""
    text: str = ""
    subject: str = ""
    symbol: str = ""
    formula: str = ""
    values: dict[str, float] = field(default_factory=dict)
    result: float | None = None
    unit: str = ""
    table: dict[str, FloatArray] = field(default_factory=dict)

    @property
    def in_symbols(self) -> str:
        return _NAME.sub(lambda name: name[1], self.formula)

    @property
    def in_numbers(self) -> str:
        return _NAME.sub(lambda name: _operand(self.values[name[1]]), self.formula)

    @property
    def line(self) -> str:
        """Such as 'β = 1/b = 1/2.5 = 0.4'. It is empty for a text."""
        if self.result is None:
            return ""
        sides = [
            self.symbol,
            self.in_symbols,
            self.in_numbers,
            _digits(self.result, 4 if self.formula else 6),
        ]
        return f"{' = '.join(filter(None, sides))} {self.unit}".strip()

    def about(self, subject: str) -> "Step":
        """With this before its own subject."""
        return replace(self, subject=", ".join(filter(None, [subject, self.subject])))


def _digits(value: float, count: int) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{count}g}").replace("-", "−", 1 if value < 0 else 0)


def _operand(value: float) -> str:
    """Six digits, so that the line comes out to four."""
    return f"({_digits(value, 6)})" if value < 0 else _digits(value, 6)


class Worked(NamedTuple):
    """A number, and the steps that led to it."""

    value: float
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Working:
    """Writes the steps of one title."""

    title: str
    source: str = ""

    def says(self, text: str) -> Step:
        return Step(self.title, self.source, text)

    def line(
        self,
        symbol: str,
        formula: str,
        *values: ArrayLike,
        result: ArrayLike,
        unit: str = "",
        subject: str = "",
    ) -> Step:
        """``values`` come in the order in which the formula first names them."""
        names = dict.fromkeys(_NAME.findall(formula))
        numbers = {name: float(floats(value)) for name, value in zip(names, values, strict=True)}
        return Step(
            self.title, self.source, "", subject, symbol, formula, numbers, float(floats(result)), unit
        )

    def datum(self, symbol: str, value: ArrayLike, unit: str = "") -> Step:
        """A value that was found by iteration, or given."""
        return self.line(symbol, "", result=value, unit=unit)


def subscript(number: int) -> str:
    return str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def of_subjects(named: Sequence[tuple[str, Sequence[Step]]]) -> list[Step]:
    """The steps of several limit states or buildings. What all of them share stands once."""

    def key(step: Step) -> tuple[object, ...]:
        return (
            step.title,
            step.text,
            step.subject,
            step.symbol,
            step.result,
            *(column.tobytes() for column in step.table.values()),
        )

    counts = Counter(shared for _, steps in named for shared in set(map(key, steps)))
    joined: dict[tuple[object, ...], Step] = {}
    for name, steps in named:
        for step in steps:
            is_shared = counts[key(step)] == len(named)
            joined.setdefault(
                key(step) if is_shared else (name, *key(step)), step if is_shared else step.about(name)
            )
    return list(joined.values())
