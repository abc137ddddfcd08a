"""Makes a hazard curve's levels usable, and says what that took."""

from collections.abc import Callable

import numpy as np

from fragilis.files.hazard.candidates import Points
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.notices import Notice, note
from fragilis.model.wording import counted
from fragilis.numerics.arrays import FloatArray


def cleaned(points: Points, file: str, notice: Callable[[Notice], None]) -> tuple[FloatArray, FloatArray]:
    """The usable levels in rising IM, with a few small rises flattened."""
    im, rate = points.im, points.values
    for index in np.flatnonzero(~((im >= 0) & np.isfinite(im) & (rate >= 0)))[:1]:
        raise InputError(
            f"{points.place(int(index))}: IM and rate must be numbers, and not negative. Correct the level."
        )
    if rate.size and not rate.any():
        raise InputError(
            f"{file}: the hazard curve is zero at every level, so no rate follows. Choose another site or "
            "file."
        )
    reasons = {
        "IM = 0": im == 0,
        "probability 1": np.isinf(rate) & (im > 0),
        "rate 0": (rate == 0) & (im > 0),
    }
    for reason, dropped in reasons.items():
        if dropped.any():
            notice(
                note(
                    f"{points.place(int(dropped.argmax()))}: {counted(int(dropped.sum()), 'level')} with "
                    f"{reason} dropped."
                )
            )
    order = np.flatnonzero(~np.any(list(reasons.values()), axis=0))
    order = order[np.argsort(im[order], kind="stable")]
    if (twice := np.diff(np.log(im[order])) == 0).any():
        first = int(order[1:][twice][0])
        if np.any(rate[order][1:][twice] != rate[order][:-1][twice]):
            raise InputError(
                f"{points.place(first)}: IM = {im[first]:g} occurs twice, with different rates. Keep one "
                "curve in the table."
            )
        notice(note(f"{points.place(first)} repeats a level, which is read once."))
        order = order[np.append(True, ~twice)]
    if order.size < 2:
        raise InputError(
            f"{file}: fewer than two levels have an IM and a rate above zero. A hazard curve needs more."
        )
    rates, lowest = rate[order], np.minimum.accumulate(rate[order])
    rises = np.diff(rates) > 0
    if rises.sum() > (np.diff(rates) < 0).sum():
        raise AmbiguousInput(
            f"{file}: the values mostly rise with IM, and a hazard curve falls. If they are return periods, "
            "say so (--hazard-kind return-period).",
            "hazard_kind",
        )
    if rises.any():
        worst = int(order[np.argmax(rates / lowest)])
        if (rates / lowest).max() > 1.5 or rises.sum() > max(2, 0.2 * rises.size):
            raise InputError(
                f"{points.place(worst)}: the rate rises with IM, too much or too often to be rounding. "
                "Correct the curve."
            )
        notice(
            note(
                f"{points.place(worst)}: the rate rises a little at {counted(int(rises.sum()), 'level')}, "
                "and is flattened there."
            )
        )
    return im[order], lowest
