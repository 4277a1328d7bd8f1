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


# A child's peak memory starts at its parent's, so the command is started from a small process.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def process(words, **environment):
    """The wall time and the peak memory, in MiB, of a command."""
    launch = [sys.executable, "-c", LAUNCHER, *map(str, words)]
    return tuple(map(float, subprocess.check_output(launch, env=os.environ | environment).split()))


def table(headings, rows):
    return "\n".join("| " + " | ".join(row) + " |" for row in [headings, ["---"] * len(headings), *rows])


def target(name, measured, ratio, least=None, most=None):
    """A row of the table of targets."""
    met = ratio >= least if least else ratio <= most
    return [name, measured, f"{ratio:.3g}", f"≥ {least}" if least else f"≤ {most}", "met" if met else "**missed**"]


def ms(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"
