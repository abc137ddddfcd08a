"""Newton's method with step halving, for many small problems at once."""

from collections.abc import Callable

import numpy as np

from fragilis.numerics.arrays import FloatArray, IntArray, floats

Objective = Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray, FloatArray]]


def maximise(objective: Objective, start: FloatArray, rows: IntArray, iterations: int = 80) -> FloatArray:
    """Maximise the problems named by ``rows``. The others, and any that do not converge, come back NaN.

    ``objective(parameters, rows)`` gives the value, the gradient and the negative Hessian (or a positive
    definite stand-in). A problem ends when its step is under 1e-5; that last step is still taken, which
    leaves an error near 1e-10 where convergence is quadratic.
    """
    answer = np.full(start.shape, np.nan)
    point = start[rows]
    step = np.zeros_like(point)
    best = np.full(rows.size, -np.inf)
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            if rows.size == 0:
                break
            trial = point + step
            value, gradient, curvature = objective(trial, rows)
            newton = _solve(curvature, gradient)
            size = np.abs(newton).sum(axis=-1)
            better = (value >= best - 1e-12 * np.abs(best)) & np.isfinite(size)
            if better.all():
                point, step, best = trial, newton, value
            else:
                point = np.where(better[:, None], trial, point)
                step = np.where(better[:, None], newton, step / 4)
                best = np.where(better, value, best)
            done = better & (size < 1e-5)
            if done.any():
                answer[rows[done]] = point[done] + step[done]
                rows, point, step, best = rows[~done], point[~done], step[~done], best[~done]
    return answer


def _solve(matrix: FloatArray, vector: FloatArray) -> FloatArray:
    if vector.shape[-1] == 2:
        a, b, d = matrix[:, 0, 0], matrix[:, 0, 1], matrix[:, 1, 1]
        u, v = vector[:, 0], vector[:, 1]
        return floats(np.stack([d * u - b * v, a * v - b * u], axis=-1) / (a * d - b * b)[:, None])
    solvable = np.linalg.det(np.nan_to_num(matrix)) > 0
    safe = np.where(solvable[:, None, None], matrix, np.eye(vector.shape[-1]))
    return np.where(solvable[:, None], np.linalg.solve(safe, vector[..., None])[..., 0], np.nan)


def line_terms(x: FloatArray, score: FloatArray, weight: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Gradient and curvature in (a, b), from each point's first and second derivative in z = a + b x."""
    powers = np.stack([np.ones_like(x), x, x * x], axis=-1)
    return score @ powers[:, :2], (weight @ powers)[:, [[0, 1], [1, 2]]]
