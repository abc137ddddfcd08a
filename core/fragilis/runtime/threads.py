"""Spreads work that releases the interpreter lock over the cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def thread_count() -> int:
    """All cores, unless the environment variable FRAGILIS_THREADS asks for another number."""
    asked = os.environ.get("FRAGILIS_THREADS", "")
    return int(asked) if asked.isdigit() and int(asked) > 0 else os.cpu_count() or 1


def in_order(work: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
    """Answers in the order of the tasks. Few are in flight, so memory is bounded and stopping is quick."""
    count = thread_count()
    if count == 1:
        yield from map(work, tasks)
        return
    pending: deque[Future[Answer]] = deque()
    pool = ThreadPoolExecutor(count)
    try:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > 2 * count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
