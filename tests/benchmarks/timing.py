"""Clocks and tables for the benchmarks."""

import os
import subprocess
import sys
import time
from pathlib import Path

CASES = Path(__file__).parents[1] / "cases"
COMMAND = [sys.executable, "-m", "cranedyn"]


def best_time(work, seconds=1.5):
    """The least time of at least three calls, after one that warms up."""
    work()
    times = []
    while len(times) < 3 or sum(times) < seconds:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(words, **environment):
    """The wall time and the peak memory, in MiB, of a command."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen(list(map(str, words)), env=os.environ | environment, **quiet)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise RuntimeError(f"{words} exited with {child.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def table(headings, rows):
    return "\n".join("| " + " | ".join(row) + " |" for row in [headings, ["---"] * len(headings), *rows])


def target(name, measured, ratio, least=None, most=None):
    """A row of the table of targets."""
    met = ratio >= least if least else ratio <= most
    return [name, measured, f"{ratio:.3g}", f"≥ {least}" if least else f"≤ {most}", "met" if met else "**missed**"]


def ms(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"
