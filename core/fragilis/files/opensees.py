"""Reads OpenSees recorder files: one of base reactions, and one of displacements for each floor."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.errors import InputError
from fragilis.files import buildings
from fragilis.files.blocks import find_table
from fragilis.files.dataset import Dataset
from fragilis.files.reading import Reading
from fragilis.wording import counted, listed

_REACTIONS = re.compile(r"react|rbase|base.?shear", re.I)
_DISPLACEMENTS = re.compile(r"disp|dfree|floor|level|roof|stor", re.I)


def is_recorder_set(files: Sequence[Path]) -> bool:
    return (
        len(files) > 1
        and any(_REACTIONS.search(p.stem) for p in files)
        and any(p.suffix.lower() == ".out" for p in files)
    )


def _matrix(reading: Reading, path: Path) -> FloatArray:
    block = find_table(reading, reading.grids(path, one_column=True)[0], least=1)
    return block.matrix(block.numeric)


def read_recorders(reading: Reading, files: Sequence[Path], name: str) -> Dataset:
    reactions = [path for path in files if _REACTIONS.search(path.stem)]
    floors = [path for path in files if path not in reactions and _DISPLACEMENTS.search(path.stem)]
    floors.sort(key=lambda path: "roof" in path.stem.lower())
    if len(reactions) > 1 and any(re.search(r"(^|[\W_])[yz]|[yz]$", path.stem, re.I) for path in reactions):
        raise InputError(
            f"{listed(p.name for p in reactions)} hold reactions in several directions. Choose only the "
            "files of the push's direction."
        )
    if not floors:
        raise InputError(
            "No recorder file has 'disp' in its name. Give one such file for each floor, beside the "
            "reactions."
        )
    if unused := [path.name for path in files if path not in reactions + floors]:
        reading.notice(f"{listed(unused)}: neither reactions nor displacements by name, and not read.")
    matrices = [_matrix(reading, path) for path in reactions + floors]
    steps = min(map(len, matrices))
    if max(map(len, matrices)) > steps + 1:
        sizes = listed(f"{path.name} {len(matrix):,}" for path, matrix in zip(reactions + floors, matrices))
        raise InputError(
            f"The recorder files differ in their numbers of rows ({sizes}). Take them all from one analysis."
        )
    matrices = [matrix[:steps] for matrix in matrices]
    timed = all(
        m.shape[1] > 1 and np.array_equal(m[: steps - 1, 0], matrices[0][: steps - 1, 0]) for m in matrices
    )
    matrices = [matrix[:, 1:] if timed else matrix for matrix in matrices]
    with np.errstate(over="ignore", invalid="ignore"):
        shear = np.hstack(matrices[: len(reactions)]).sum(axis=-1)
        nodes = matrices[len(reactions) :]
        apart = len(nodes) == 1 and np.ptp(nodes[0][steps // 2]) > 0.1 * np.abs(nodes[0][steps // 2]).max()
        displacements = nodes[0] if apart else floats([matrix.mean(axis=-1) for matrix in nodes]).T
    values = np.abs(np.column_stack([shear, displacements]))
    end = steps
    while end > 3 and not np.all(
        values[end - 1] <= 10 * np.nanquantile(values[: end - 1], 0.98, axis=0) + 1e-9
    ):
        end -= 1
    if end < steps:
        reading.notice(
            f"{reactions[0].name}, line {end + 1}: the analysis diverges, and {counted(steps - end, 'row')} "
            "at the end cut."
        )
    if not np.isfinite(values[:end]).all():
        row = int(np.isfinite(values[:end]).all(axis=-1).argmin())
        raise InputError(
            f"{reactions[0].name} or a floor's file, line {row + 1}: a value is missing. Record the "
            "analysis again."
        )
    start = int(np.argmax(values[:end, 0] > 1e-4 * values[:end, 0].max()))
    shear, displacements = (
        shear[start:end],
        displacements[start:end] - (displacements[start - 1] if start else 0.0),
    )
    if start:
        reading.notice(
            f"{reactions[0].name}, lines 1 to {start}: gravity steps, with no base shear, skipped."
        )
    reading.notice(
        f"The base shear is the sum of the reactions in {listed(p.name for p in reactions)}, with its sign "
        f"set positive. The floors, from the lowest, are {listed((p.name for p in floors), 20)}."
    )
    signed = shear * np.sign(np.median(shear)), displacements * np.sign(np.median(displacements[:, -1]))
    return buildings.capacity_dataset([buildings.pushover_table(name, *signed)], {})
