"""Reads accelerograms: PEER, ESM and ITACA, K-NET and KiK-net, and plain columns."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.errors import AmbiguousInput, InputError
from fragilis.files.dataset import Dataset
from fragilis.files.reading import Reading
from fragilis.files.responses.runs import DISTANCE, MAGNITUDE, RECORD
from fragilis.files.table import cells
from fragilis.files.table.finding import find_table
from fragilis.files.table.grid import Grid
from fragilis.files.table.text import lines_of, text_grid
from fragilis.motions.record import Record
from fragilis.notices import caution
from fragilis.tables import Table
from fragilis.units import ACCELERATION_IN_G
from fragilis.wording import percent

STEP = "Step (s)"
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=[-+][\d.,])")
_UNITS = {
    "cm/s2": r"cm/s(ec)?(\^?2|²|/s|\*\*2)|\bgals?\b",
    "m/s2": r"(?<![a-z])m/s(ec)?(\^?2|²|/s|\*\*2)",
    "g": r"units?( of|:) g\b|[(\[]g[)\]]",
}
_OTHER_KINDS = {"spectrum": r"spectr", "velocity": r"veloc", "displacement": r"displac"}
_SUFFIXES = {".vt2": "velocity", ".dt2": "displacement", ".vel": "velocity", ".dis": "displacement"}


def read_records(reading: Reading) -> Dataset:
    """A record that cannot be read is named in a notice, and the rest go on."""
    files, rows, arrays, errors = reading.files(), [], {}, {}
    for index, path in enumerate(files):
        reading.progress(index / len(files), f"Reading {path.name}")
        try:
            record, magnitude, distance = _read_record(reading, path)
        except InputError as error:
            errors[path] = error
        else:
            if record.pga > 5:
                reading.notice(
                    caution(
                        "Unit of a record",
                        f"{path.name} has a PGA of {record.pga:.3g} g, more than any earthquake's.",
                        "If it is in m/s² or cm/s², it is read 10 or 1,000 times too strong.",
                        "Check its unit.",
                    )
                )
            name = record.name if record.name not in arrays else f"{record.name} ({index + 1})"
            arrays[name] = record.acceleration
            rows.append((name, record.dt, record.duration, record.pga, magnitude, distance))
    if not rows:
        raise min(errors.values(), key=lambda error: not isinstance(error, AmbiguousInput))
    suffixes = {path.suffix.lower() for path in files if path not in errors}
    for path, problem in errors.items():
        cause, effect = f"Left out: {problem}", f"The result rests on {len(rows):,} records without it."
        is_record = path.suffix.lower() in suffixes and path.stem.lower() != "readme"
        reading.notice(caution("Record not read", cause, effect, "") if is_record else cause)
    names, *numbers = zip(*rows)
    columns = dict(zip([STEP, "Length (s)", "PGA (g)", MAGNITUDE, DISTANCE], map(floats, numbers)))
    return Dataset.of("records", Table("Records", {RECORD: names, **columns}), arrays=arrays)


def records_of(data: Dataset) -> list[Record]:
    """The records that are not left out."""
    table = data.table.kept()
    if not len(table):
        raise InputError("Every record is left out. Tick at least one in the Data tab.")
    if unknown := set(table.texts(RECORD)) - data.arrays.keys():
        raise InputError(f"The record '{unknown.pop()}' has no accelerogram. Load the records again.")
    pairs = zip(table.texts(RECORD), table.numbers(STEP).tolist())
    return data.remembered(("records",), lambda: [Record(name, dt, data.arrays[name]) for name, dt in pairs])


def looks_like_record(head: str) -> bool:
    return bool(re.search(r"NPTS|SAMPLING_INTERVAL_S|DATA_TYPE\s*:|Scale Factor|Time Increment", head, re.I))


def _refuse_other_kinds(file: str, description: str, suffix: str = "") -> None:
    kinds = [kind for kind, pattern in _OTHER_KINDS.items() if re.search(pattern, description, re.I)]
    if kind := next(iter(kinds), _SUFFIXES.get(suffix.lower())):
        raise InputError(
            f"{file} holds a {kind}, not an acceleration history. Choose the record's acceleration file."
        )


def _unit(reading: Reading, file: str, text: str) -> float:
    stated = next((unit for unit, pattern in _UNITS.items() if re.search(pattern, text, re.I)), None)
    if stated is None:
        reading.offer("unit")
    elif reading.choices.unit not in (None, stated):
        reading.notice(f"{file} states its unit as {stated}, which is used.")
    if not (unit := stated or reading.choices.unit):
        raise AmbiguousInput(
            f"{file} does not state its unit. Give the unit (--unit): g, m/s2 or cm/s2.", "unit"
        )
    return ACCELERATION_IN_G[unit]


def _header_number(head: str, label: str) -> float:
    """NaN where the header has none."""
    found = re.search(rf"(?:{label})[ \t]*[:=]?[ \t]*({_NUMBER})", head, re.I)
    return (cells.number(found[1].rstrip(",")) or np.nan) if found else np.nan


def _values(
    reading: Reading, file: str, lines: Sequence[str], start: int, promised: float, exact: bool = True
) -> FloatArray:
    """The numbers from a line on. Text may follow them, but not stand among them."""
    values: list[float | None] = []
    for index in range(start, len(lines)):
        parts = lines[index].split()
        try:
            values.extend([float(part) for part in parts])
            continue
        except ValueError:
            line = lines[index].replace("−", "-").replace(";", " ")
            # Beside decimal points a comma parts the values; without them it is the decimal mark.
            parts = _RUN_TOGETHER.sub(" ", line.replace(",", " ") if "." in line else line).split()
        row = [cells.number(part.rstrip(",")) for part in parts]
        good = row.index(None) if None in row else len(row)
        values.extend(row[:good])
        if good < len(row) and len(values) < promised:
            raise InputError(
                f"{file}, line {index + 1}: '{parts[good][:20]}' comes after only {len(values):,} of the "
                f"{promised:,.0f} values that the header promises. Download the record again."
            )
        if good < len(row):
            break
    if not len(values) >= promised:
        raise InputError(
            f"{file} has {len(values):,} values, fewer than the {promised:,.0f} that its header promises. "
            "It is cut short: download it again."
        )
    if exact and any(values[int(promised) :]):
        cause = (
            f"{file} has more values than the {promised:,.0f} that its header states; the rest are not read."
        )
        lost = 1 - promised / len(values)
        effect, advice = f"That leaves out {percent(lost)} of the record.", "Correct the header's count."
        reading.notice(caution("Record cut short", cause, effect, advice) if lost > 0.05 else cause)
    return floats(values[: int(promised)] if exact else values)


def _first_data_line(lines: Sequence[str], after: int = 0) -> int:
    return next(
        (
            i
            for i in range(after, len(lines))
            if re.match(r"\s*[-+−]?[.,]?\d", lines[i]) and ":" not in lines[i]
        ),
        len(lines),
    )


def _read_record(reading: Reading, path: Path) -> tuple[Record, float, float]:
    content, file = reading.content(path), path.name
    if not isinstance(content, str):
        return _plain(reading, reading.sheet(content), path), np.nan, np.nan
    lines = lines_of(content)
    head = "\n".join(lines[:120])
    magnitude = distance = np.nan
    if peer := next((i + 1 for i, line in enumerate(lines[:12]) if re.search(r"NPTS.*DT", line, re.I)), 0):
        described = " ".join(
            line for line in lines[:peer] if re.search("units|time (series|history)", line, re.I)
        )
        _refuse_other_kinds(file, described, path.suffix)
        count, dt = _header_number(lines[peer - 1], "NPTS"), _header_number(lines[peer - 1], "DT")
        if np.isnan(count + dt) and (
            old := re.match(rf"\s*(\d+)(?:,\s*|[\s;]+)({_NUMBER})", lines[peer - 1])
        ):
            count, dt = float(old[1]), cells.number(old[2]) or np.nan
        start, factor = peer, _unit(reading, file, described)
    elif found := re.search(
        r"^(DATA_TYPE\s*:.*|Accel\w* time series.*|\w+ (time series|spectr).*)", head, re.I | re.M
    ):
        _refuse_other_kinds(file, found[0])
        count = _header_number(head, r"NDATA|Number of Data")
        dt = _header_number(head, r"SAMPLING_INTERVAL_S|Time Increment \(s\)")
        unit = re.search(r"^UNITS\s*:.*", head, re.I | re.M)
        start, factor = (
            _first_data_line(lines, head[: found.end()].count("\n")),
            _unit(reading, file, (unit or found)[0]),
        )
        magnitude, distance = (
            _header_number(head, "MAGNITUDE_W"),
            _header_number(head, "EPICENTRAL_DISTANCE_KM"),
        )
    elif scale := re.search(rf"Scale Factor\s+({_NUMBER})\s*\(gal\)\s*/\s*([1-9]\d*)", head, re.I):
        dt, start = (
            1 / _header_number(head, r"Sampling Freq\(Hz\)"),
            _first_data_line(lines, head[: scale.end()].count("\n")),
        )
        count = np.round(_header_number(head, r"Duration Time\(s\)") / dt)
        factor = (cells.number(scale[1]) or 0) / float(scale[2]) * ACCELERATION_IN_G["cm/s2"]
        magnitude = _header_number(head, r"Mag\.")
    else:
        return (
            _plain(reading, text_grid(content, file, reading.notice, one_column=True), path),
            np.nan,
            np.nan,
        )
    if not (np.isfinite(count + dt) and count > 0):
        raise InputError(
            f"{file}: its header does not give the number of values and the time step. Download it again."
        )
    in_counts = not peer and not found
    values = _values(reading, file, lines, start, count, exact=not in_counts)
    return (
        Record(path.name, dt, (values - values.mean() if in_counts else values) * factor),
        magnitude,
        distance,
    )


def _plain(reading: Reading, grid: Grid, path: Path) -> Record:
    block, file = find_table(reading, grid, least=1), path.name
    columns = block.numeric
    _refuse_other_kinds(
        file, "spectrum" if block.matching("^period") else block.name(columns[-1]), path.suffix
    )
    if len(columns) > 2:
        raise InputError(
            f"{file} has {len(columns)} columns and no header that is known. Keep acceleration alone, or "
            "time and acceleration."
        )
    if block.matching(r"^t(ime|empo)?\b", columns[1:]):
        columns = columns[::-1]
    values = block.complete(columns[-1], "the acceleration")
    if len(columns) == 1:
        reading.offer("dt")
    factor = _unit(reading, file, f"{block.title} {block.name(columns[-1]) or block.header_line}")
    if len(columns) == 2 and values.size > 1:
        times = block.complete(columns[0], "the time")
        dt = float(f"{(times[-1] - times[0]) / (times.size - 1):.9g}")
        even = np.abs(np.diff(times, prepend=times[0] - dt) - dt) <= 0.25 * dt
        block.require(
            even,
            columns[0],
            "the times do not rise in equal steps",
            "Resample the record, or check that this column is time.",
        )
        if reading.choices.dt and abs(reading.choices.dt / dt - 1) > 1e-3:
            reading.notice(f"{file} has its own time step of {dt:g} s, which is used.")
    elif not (dt := reading.choices.dt or np.nan_to_num(_header_number(block.title, r"\bdt"))):
        raise AmbiguousInput(f"{file} has one column and no time step. Give the step (--dt).", "dt")
    return Record(file, float(dt), values * factor)
