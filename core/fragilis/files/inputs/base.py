"""What a reader makes of a file: tables that the user can edit and that a project saves."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from fragilis.files.choices import Choices
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.notices import Notice
from fragilis.numerics.arrays import FloatArray
from fragilis.tables import Table

Value = TypeVar("Value")
_REMEMBERED = 6


@dataclass(frozen=True)
class Source:
    """A file as it was when it was read."""

    name: str
    path: str
    sha256: str
    size: int


@dataclass(frozen=True, eq=False)
class Dataset:
    """``measures`` has the IM of each column that holds one. ``texts`` and ``numbers`` hold what else the
    file says.

    ``paths`` and ``choices`` are what it takes to read it again. A ``fixed`` one's rows stand for ``arrays``.
    Without ``names_records``, its column of records only counts them within each stripe.
    ``as_read`` keeps the tables whose cells the user has changed since.
    """

    kind: str
    tables: dict[str, Table]
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    arrays: dict[str, FloatArray] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    paths: tuple[str, ...] = ()
    choices: Choices = field(default_factory=Choices)
    notices: tuple[Notice, ...] = ()
    edited: bool = False
    names_records: bool = True
    measures: dict[str, IntensityMeasure] = field(default_factory=dict)
    as_read: dict[str, Table] = field(default_factory=dict)

    @classmethod
    def of(cls, kind: str, *tables: Table, **others: Any) -> "Dataset":
        return cls(kind, {table.name: table for table in tables}, **others)

    @property
    def table(self) -> Table:
        return next(iter(self.tables.values()))

    @property
    def measure(self) -> IntensityMeasure:
        """The first IM, as the file states it."""
        return next(iter(self.measures.values()), UNKNOWN)

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return self.texts.get("label") or "the typed data"

    def with_table(self, table: Table) -> "Dataset":
        old = self.tables.get(table.name, Table(table.name, {}))
        as_read = {table.name: old} if self.sources and old.columns is not table.columns else {}
        return replace(
            self, tables={**self.tables, table.name: table}, edited=True, as_read=as_read | self.as_read
        )

    @cached_property
    def _memory(self) -> dict[tuple[Hashable, ...], Any]:
        return {}

    def remembered(self, key: tuple[Hashable, ...], work: Callable[[], Value]) -> Value:
        """The answer of costly work on this data, kept for the last few keys that start alike."""
        known: Value | None = self._memory.get(key)
        if known is None:
            known = work()
            for old in [other for other in list(self._memory) if other[0] == key[0]][: 1 - _REMEMBERED]:
                self._memory.pop(old, None)
            self._memory[key] = known
        return known
