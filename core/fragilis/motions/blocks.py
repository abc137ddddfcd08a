"""Sorts runs into blocks that advance together. Importing this module imports numba."""

from typing import Any

import numpy as np

from fragilis.motions.lanes import MIXED, SHARING, compiled

# Enough that handing a task to a thread costs little, and few enough to stop at once.
_STEPS_OF_TASK = 2**24
# A block under one motion pays from this many runs on.
_FEWEST_SHARING = 7


@compiled
def tasks(order: Any, kernel: Any, record: Any, steps: Any, each: int) -> Any:
    """All runs, and for each task where its runs start and end among them, and whether they share a motion.

    A pair has ``each`` runs, and ``order`` has the pairs by kernel, falling length and record. What fills no
    block under its own motion is pooled with runs of about the same length.
    """
    runs, pooled = np.empty(order.size * each, np.int64), np.empty(order.size * each, np.int64)
    bounds = np.empty((2 * order.size + runs.size // MIXED, 3), np.int64)
    placed = waiting = count = start = 0
    while start < order.size:
        pair, end = order[start], start + 1
        while end < order.size and (kernel[order[end]], record[order[end]], steps[order[end]]) == (
            kernel[pair],
            record[pair],
            steps[pair],
        ):
            end += 1
        size = (end - start) * each
        whole = size if size % SHARING >= _FEWEST_SHARING else size - size % SHARING
        for place in range(size):
            run = order[start + place // each] * each + place % each
            if place < whole:
                runs[placed + place] = run
            else:
                pooled[waiting + place - whole] = run
        most = SHARING * (_STEPS_OF_TASK // SHARING // steps[pair] + 1)
        for first in range(0, whole, most):
            bounds[count, 0], bounds[count, 1], bounds[count, 2] = (
                placed + first,
                placed + min(first + most, whole),
                1,
            )
            count += 1
        placed, waiting, start = placed + whole, waiting + size - whole, end
        if end == order.size or kernel[order[end]] != kernel[pair]:
            for place in range(waiting):
                runs[placed + place] = pooled[place]
            for first in range(0, waiting, MIXED):
                bounds[count, 0], bounds[count, 1], bounds[count, 2] = (
                    placed + first,
                    placed + min(first + MIXED, waiting),
                    0,
                )
                count += 1
            placed, waiting = placed + waiting, 0
    return runs, bounds[:count]
