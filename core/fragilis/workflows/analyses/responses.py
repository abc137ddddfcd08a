"""A table of runs as the workflows take it: its EDP columns, its thresholds and the doubts about them."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from fragilis.files.responses import runs
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.kinds import Kind
from fragilis.model.limit_states import LimitStateRow, LimitStates
from fragilis.model.notices import Notice, Remedy, caution
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.tables import Table
from fragilis.workflows import figures as f
from fragilis.workflows.figures import Series


def _stem(name: str) -> str:
    return re.sub(r"([\s_]*\d+|(?<=[A-Z]-)\d+-\d+)(\s*\(.*\))?$", "", name)


def patterns(names: Sequence[str]) -> list[str]:
    """Each family of columns, such as IDR*, and then each column."""
    stems = [_stem(name) for name in names]
    return [*dict.fromkeys(f"{stem}*" for stem in stems if stems.count(stem) > 1), *names]


def chosen_columns(names: Sequence[str], pattern: str, ask: bool = True) -> list[str]:
    """The columns that the pattern names. With no pattern, all of them if they are of one family."""
    if not names:
        raise InputError("The table has no column of results. Load the data again.")
    if not pattern:
        if ask and len({_stem(name) for name in names}) > 1:
            raise AmbiguousInput(
                f"There are several response quantities. Choose the column: {listed(patterns(names))}.",
                "column",
            )
        return list(names)
    wanted = [pattern.lower(), *(part.strip().lower() for part in re.split("[,;]", pattern))]
    exact = [name for name in names if name.lower() == wanted[0]]
    found = exact or [
        name for part in wanted for name in names if fnmatchcase(name.lower(), part.replace("[", "[[]"))
    ]
    if not found:
        raise AmbiguousInput(
            f"No column is named '{pattern}'. Choose the column: {listed(patterns(names), 12)}.",
            "column",
        )
    return list(dict.fromkeys(found))


def edp_name(columns: Sequence[str]) -> str:
    stems = list(dict.fromkeys(map(_stem, columns)))
    return columns[0] if len(columns) == 1 else f"Largest {stems[0] if len(stems) == 1 else 'EDP'}"


def checked(table: Table, name: str, good: np.ndarray, rule: str) -> None:
    """Refuse the first analysed row that breaks a rule. ``good`` is over all rows."""
    for row in (row for row in np.flatnonzero(~good).tolist() if row not in table.left_out):
        raise InputError(
            f"{table.name} table, row {row + 1}: {name} {rule}. Correct it in the Data tab, or leave the "
            "row out."
        )


def intensities(table: Table, name: str = runs.IM, zero_is_fine: bool = False) -> FloatArray:
    im = table.numbers(name)
    checked(
        table, name, np.isfinite(im) & ((im >= 0) if zero_is_fine else (im > 0)), "must be a positive number"
    )
    if not (kept := table.kept_rows()):
        raise InputError(
            f"The {table.name} table has no rows to analyse. Paste or load the data, or tick some rows."
        )
    return im[kept]


def demands(table: Table, columns: Sequence[str], zero_is_fine: bool = False) -> FloatArray:
    """The analysed rows by columns, infinite for a collapse."""
    values = floats([table.numbers(name) for name in columns]).T
    values = np.where(runs.is_collapse(values), np.inf, values)
    largest = values.max(axis=-1)
    good = (values.min(axis=-1) >= 0) & ((largest > 0) | zero_is_fine)
    checked(table, edp_name(columns), good, "must be positive, or empty for a collapse")
    return values[table.kept_rows()]


def require_states(states: LimitStates) -> None:
    if not states.rows:
        raise AmbiguousInput(
            "No limit state is set yet. Give the EDP threshold above which the structure fails.",
            "threshold",
        )


def unit_notices(edp: FloatArray, thresholds: Sequence[float]) -> list[Notice]:
    """Percent against a ratio, either way round."""
    finite = edp[np.isfinite(edp) & (edp > 0)]
    if finite.size == 0 or not thresholds:
        return []
    typical, top, least = float(np.median(finite)), max(thresholds), min(thresholds)
    if top <= 0.2 and typical > max(10 * top, 0.1):
        cause = (
            f"The responses (typically {typical:.3g}) look like percent, and the threshold {top:g} like a "
            "ratio."
        )
        factor, label = 100.0, "Write the thresholds in percent"
    elif least >= 0.2 and finite.max() < min(0.2, least / 3):
        cause = (
            f"The threshold {least:g} looks like percent, and the responses (typically {typical:.3g}) like "
            "ratios."
        )
        factor, label = 0.01, "Write the thresholds as ratios"
    else:
        return []
    remedy = Remedy(label, {"threshold": ", ".join(f"{factor * value:.10g}" for value in thresholds)})
    effect = "If so, the threshold is off by a factor of 100, and the result means nothing."
    return [caution(Kind.PERCENT_AGAINST_A_RATIO, cause, effect, "Give both in the same unit.", remedy)]


def wild_runs(im: FloatArray, edp: FloatArray) -> list[int]:
    """Those whose response, for its IM, is over 100 times the usual one, as 35 among drifts of 0.02."""
    real = np.isfinite(edp) & (edp > 0) & (im > 0)
    if real.sum() < 5:
        return []
    relative = np.where(real, edp, 0) / np.where(real, im, 1)
    is_wild = (relative > 100 * np.median(relative[real])) & (edp > 20 * np.quantile(edp[real], 0.75))
    return np.flatnonzero(is_wild).tolist()


def out_of_proportion(
    places: str, edp: FloatArray, wild: Sequence[int], advice: str, remedy: Remedy, setting: str
) -> Notice:
    usual = float(np.median(edp[np.isfinite(edp)]))
    cause = (
        f"{places}: a response of {edp[wild[0]]:.3g} stands among ones of about {usual:.2g}, as no "
        "structure gives."
    )
    effect = (
        f"If a slip or another unit is the cause, {counted(len(wild), 'run')} of {edp.size:,} may fail "
        "falsely."
    )
    return caution(Kind.RESPONSE_OUT_OF_PROPORTION, cause, effect, advice, remedy, settings=(setting,))


def threshold_lines(rows: Sequence[LimitStateRow], vertical: bool = False) -> list[Series]:
    draw = f.vline if vertical else f.hline
    return [
        draw(row.threshold, row.name, index, style="dashed", handle="threshold")
        for index, row in enumerate(rows)
        if row.threshold is not None
    ]
