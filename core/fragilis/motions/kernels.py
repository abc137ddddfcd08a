"""The compiled loops over a record. Importing this module imports numba, so its users do on first use."""

from typing import Any

import numpy as np

from fragilis.motions.lanes import compiled

PERIOD_LANES = 16


@compiled
def refined(record: Any, substeps: int, lead: int) -> Any:
    """The record at finer steps, after ``lead`` zeros."""
    fine = np.zeros(lead + (record.size - 1) * substeps + 1)
    for k in range(substeps):
        share, target = k / substeps, fine[lead + k :: substeps]
        for i in range(record.size - 1):
            target[i] = record[i] + share * (record[i + 1] - record[i])
    fine[-1] = record[-1]
    return fine


@compiled
def newmark_loads(records: Any, substeps: Any) -> Any:
    """(aₙ₊₁ + 4aₙ + aₙ₋₁)/6, as the linear acceleration method takes it: a row for each record.

    Each rises from rest in one step. The first is the longest, and the others start later.
    """
    loads = np.empty((len(records), (records[0].size - 1) * substeps[0] + 1))
    for row in range(len(records)):
        fine = records[row] if substeps[row] == 1 else refined(records[row], substeps[row], 0)
        start = loads.shape[1] - (fine.size - 1)
        load = loads[row, start + 1 :]
        for i in range(start - 1):
            loads[row, i] = 0.0
        loads[row, start - 1], loads[row, start] = fine[0] * (1 / 6), (4 * fine[0] + fine[1]) * (1 / 6)
        for i in range(load.size):
            load[i] = (fine[i] + 4 * fine[i + 1] + fine[i + 2]) * (1 / 6)
    return loads


@compiled
def elastic_peaks(record: Any, substeps: int, coefficients: Any) -> Any:
    """One block of periods: yₙ₊₁ = p₁yₙ + p₂yₙ₋₁ + q₀aₙ₊₁ + q₁aₙ + q₂aₙ₋₁, four steps at a time."""
    n = PERIOD_LANES
    a = refined(record, substeps, 2 + -((record.size - 1) * substeps + 1) % 4)
    m = np.zeros(8 * n)
    for i in range(5 * n):
        m[i] = coefficients[i]
    for i in range(0, a.size - 2, 4):
        a0, a1, a2, a3, a4, a5 = a[i], a[i + 1], a[i + 2], a[i + 3], a[i + 4], a[i + 5]
        for j in range(n):
            p1, p2, q0, q1, q2 = m[j], m[n + j], m[2 * n + j], m[3 * n + j], m[4 * n + j]
            y0, y1 = m[5 * n + j], m[6 * n + j]
            y2 = q0 * a2 + q1 * a1 + q2 * a0 + p2 * y0 + p1 * y1
            y3 = q0 * a3 + q1 * a2 + q2 * a1 + p2 * y1 + p1 * y2
            y4 = q0 * a4 + q1 * a3 + q2 * a2 + p2 * y2 + p1 * y3
            y5 = q0 * a5 + q1 * a4 + q2 * a3 + p2 * y3 + p1 * y4
            m[5 * n + j], m[6 * n + j] = y4, y5
            m[7 * n + j] = max(m[7 * n + j], max(max(abs(y2), abs(y3)), max(abs(y4), abs(y5))))
    return m[7 * n :].copy()
