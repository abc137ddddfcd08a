"""An event set sorted into a temporary file, from which one event is read at a time."""

import tempfile
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from types import TracebackType
from typing import Self

import numpy as np

from fragilis.files.inputs.portfolio import BRANCH, EVENT, SITE, YEAR
from fragilis.model.errors import InputError
from fragilis.numerics.arrays import FloatArray, IntArray
from fragilis.tables import Table


class EventStore:
    """Keeps the given columns at the given sites. ``years`` is NaN for an event that has none.

    One name in two branches of a logic tree is two events.
    """

    def __init__(self, sites: Sequence[str], columns: Sequence[str], label: str) -> None:
        self._sites = {name: index for index, name in enumerate(sites)}
        self._columns, self._label = columns, label
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._lock = threading.Lock()
        self._pieces: list[list[tuple[int, int]]] = []
        self._numbers: dict[tuple[str, str], int] = {}
        self.names: list[str] = []
        self.branches: list[str] = []
        self.years: list[float] = []
        self.seen_sites: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with suppress(OSError):
            self._file.close()

    def fill(self, tables: Iterable[Table]) -> None:
        for table in tables:
            branches = table.texts(BRANCH) if BRANCH in table.columns else ("",) * len(table)
            events, sites = list(zip(table.texts(EVENT), branches)), table.texts(SITE)
            self.seen_sites.update(sites)
            for name in dict.fromkeys(events):
                if self._numbers.setdefault(name, len(self.names)) == len(self.names):
                    self.names.append(name[0])
                    self.branches.append(name[1])
                    self.years.append(np.nan)
                    self._pieces.append([])
            event = np.array([self._numbers[name] for name in events], dtype=int)
            if YEAR in table.columns:
                self._note_years(event, table.numbers(YEAR))
            site = np.array([self._sites.get(name, -1) for name in sites], dtype=int)
            rows = np.flatnonzero(site >= 0)
            rows = rows[np.argsort(event[rows], kind="stable")]
            values = np.column_stack([site, *(table.numbers(name) for name in self._columns)])[rows].astype(
                float
            )
            if not np.all(np.isfinite(values) & (values >= 0)):
                raise InputError(
                    f"{self._label}: a ground-motion value is missing or negative. Correct it in the Data "
                    "tab."
                )
            start, width = self._file.tell(), 8 * values.shape[1]
            for number, first, count in zip(*np.unique(event[rows], return_index=True, return_counts=True)):
                self._pieces[number].append((start + int(first) * width, int(count) * width))
            try:
                self._file.write(values.tobytes())
                self._file.flush()
            except OSError as error:
                raise InputError(
                    f"{self._label} cannot be sorted in the folder for temporary files ({error.strerror}). "
                    "Free some space there."
                ) from None

    def _note_years(self, event: IntArray, years: FloatArray) -> None:
        for number, year in np.unique(np.column_stack([event, years]), axis=0).tolist():
            if not np.isnan(self.years[int(number)]) and self.years[int(number)] != year:
                raise InputError(
                    f"{self._label}: event {self.names[int(number)]} has two different years. Give it one."
                )
            self.years[int(number)] = year

    def values(self, event: int) -> FloatArray:
        """Columns by sites. A site with no row did not shake."""
        parts = []
        with self._lock:
            for offset, size in self._pieces[event]:
                self._file.seek(offset)
                parts.append(self._file.read(size))
        rows = np.frombuffer(b"".join(parts)).reshape(-1, len(self._columns) + 1)
        sites = rows[:, 0].astype(int)
        if np.unique(sites).size < sites.size:
            raise InputError(
                f"{self._label}: event {self.names[event]} has two rows for one site. Keep one, or add a "
                "column rlz_id."
            )
        values = np.zeros((len(self._columns), len(self._sites)))
        values[:, sites] = rows[:, 1:].T
        return values
