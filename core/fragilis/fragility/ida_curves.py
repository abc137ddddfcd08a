"""Incremental dynamic analysis (IDA) curves and where they cross a capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.model.demands import Demands
from fragilis.model.errors import InputError
from fragilis.numerics.arrays import BoolArray, FloatArray, floats, ratio

_MOST_LEVELS = 200


@dataclass(frozen=True, eq=False)
class IdaCurves:
    """Records by points (by EDPs), from the origin to the last converged run, which pads shorter curves.

    ``collapse_im`` is the first IM at which a record did not converge, and infinite if there is none.
    """

    names: tuple[str, ...]
    im: FloatArray
    edp: FloatArray
    collapse_im: FloatArray
    analysed: FloatArray

    @classmethod
    def from_runs(
        cls, records: Sequence[str], im: FloatArray, edp: FloatArray, end_is_collapse: bool = False
    ) -> "IdaCurves":
        """From one row per run, with a column per EDP. A run with any EDP that is not finite collapsed."""
        names = tuple(dict.fromkeys(records))
        if len(names) < 2:
            raise InputError("IDA needs the curves of at least two records. Add records.")
        labels, curves, collapse_im = np.array(records), [], []
        for name in names:
            rows = np.flatnonzero((labels == name) & (im > 0))
            rows = rows[np.argsort(im[rows], kind="stable")]
            if np.any(twice := np.diff(im[rows]) == 0):
                raise InputError(
                    f"Record {name} has two runs at IM = {im[rows][twice.argmax()]:g}. Leave one out, or "
                    "give each record its own name."
                )
            count = int(np.append(~np.isfinite(edp[rows]).all(axis=-1), True).argmax())
            if count == 0:
                raise InputError(
                    f"Record {name} has no converged run before it collapses, so its capacity is unknown. "
                    "Run it at a lower IM, or leave it out."
                )
            curves.append(rows[:count])
            ending = np.nextafter(im[rows[-1]], np.inf) if end_is_collapse else np.inf
            collapse_im.append(im[rows[count]] if count < rows.size else ending)
        longest = max(map(len, curves))
        index = np.array([np.pad(rows, (0, longest - rows.size), mode="edge") for rows in curves])
        padded = np.insert(im[index], 0, 0.0, axis=1), np.insert(edp[index], 0, 0.0, axis=1)
        return cls(names, *padded, floats(collapse_im), np.unique(im[im > 0]))

    @classmethod
    def of_demands(cls, demands: Demands, end_is_collapse: bool = False) -> "IdaCurves":
        edp = floats([response.values for response in demands.responses]).T
        curves = cls.from_runs(demands.records, demands.im, edp, end_is_collapse)
        largest = curves.edp.max(axis=(1, 2))
        if not largest.all():
            raise InputError(
                f"Record {curves.names[largest.argmin()]} has no response above zero. Correct it, or "
                "leave it out."
            )
        return curves

    @property
    def collapsed(self) -> BoolArray:
        return np.asarray(np.isfinite(self.collapse_im))

    def mode(self, index: int) -> "IdaCurves":
        return IdaCurves(
            self.names, self.im, self.edp[..., index : index + 1], self.collapse_im, self.analysed
        )

    def crossings(self, capacity: FloatArray) -> tuple[FloatArray, BoolArray]:
        """Each record's IM at the first crossing of any EDP's capacity, and whether it is censored.

        A record that collapses first, or does neither, gets its last converged IM.
        """
        im, crossed = self.first_crossings(capacity)
        return im, ~crossed & ~self.collapsed

    def first_crossings(self, capacity: FloatArray) -> tuple[FloatArray, BoolArray]:
        """The same IMs, and whether each curve crosses before it ends."""
        demand = (self.edp / capacity).max(axis=-1)
        after = np.argmax(demand >= 1, axis=-1)
        rows, crossed = np.arange(after.size), after > 0
        low, high = demand[rows, after - 1], demand[rows, after]
        start, end = self.im[rows, after - 1], self.im[rows, after]
        share = np.where(crossed, ratio(1 - low, high - low), 0.0)
        return np.where(crossed, start + share * (end - start), self.im[:, -1]), crossed

    @cached_property
    def shares_levels(self) -> bool:
        """Whether every record was run at the same IM levels, as far as it got."""
        runs = (np.diff(self.im) > 0).sum(axis=-1)
        return bool(np.all(np.searchsorted(self.analysed, self.im[:, -1], side="right") == runs))

    @cached_property
    def levels(self) -> FloatArray:
        """The analysed IMs if records share them, else levels spread as they are."""
        if self.shares_levels and self.analysed.size <= _MOST_LEVELS:
            return self.analysed
        return np.unique(np.quantile(self.analysed, np.linspace(0, 1, 50)))

    @cached_property
    def stripes(self) -> FloatArray:
        """Records by levels by EDPs.

        Past its last converged run a collapsed curve is infinite, others level.
        """
        values = floats(
            [[np.interp(self.levels, im, e) for e in edp.T] for im, edp in zip(self.im, self.edp)]
        )
        return np.where((self.past_end & self.collapsed[:, None])[..., None], np.inf, values.swapaxes(1, 2))

    @cached_property
    def past_end(self) -> BoolArray:
        return np.asarray(self.levels > self.im[:, -1:])

    def fractiles(self, shares: FloatArray) -> tuple[FloatArray, FloatArray]:
        """EDP values, and the given fractiles of the IM at which the records reach each (largest EDP)."""
        largest = self.edp.max(axis=(1, 2))
        end = largest.max() if self.collapsed.all() else largest[~self.collapsed].min()
        edp = np.linspace(0, end, 41)[1:]
        capacities = floats([self.crossings(np.full(self.edp.shape[-1], value))[0] for value in edp])
        return np.insert(edp, 0, 0.0), np.insert(np.quantile(capacities, shares, axis=-1), 0, 0.0, axis=-1)
