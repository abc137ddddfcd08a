"""Time, peak memory, and the lines that report them."""

import multiprocessing
import sys
import time
from pathlib import Path


def best(*works, rounds=5):
    """The shortest time of each after a warm-up. They take turns, so that a busy moment hits all alike."""
    times = []
    for work in works * (rounds + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return [min(times[len(works) + index :: len(works)]) for index in range(len(works))]


def _peak_megabytes():
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _measured(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start, _peak_megabytes()


def apart(work, *arguments):
    """The seconds and the peak megabytes of a fresh process."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measured, (work, *arguments))


def report(what, value, goal="", detail=""):
    print(f"| {what} | {value} | {goal} | {detail} |", flush=True)
