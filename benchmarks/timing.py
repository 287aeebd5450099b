"""How every benchmark measures and reports."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def best_time(job, seconds=1.5, fewest=3, *, warm=False):
    """The shortest of at least ``fewest`` runs after one to warm up, and the last result."""
    result = None if warm else job()
    times = []
    while len(times) < fewest or sum(times) < seconds:
        del result
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def side_by_side(*jobs, rounds=5):
    """`best_time` of each job, taking turns, so that a slow spell falls on all of them."""
    runs = [[best_time(job, 0.2, 1, warm=bool(k)) for job in jobs] for k in range(rounds)]
    return [min(each, key=lambda run: run[0]) for each in zip(*runs, strict=True)]


def print_table(headings, rows):
    print("| " + " | ".join(headings) + " |")
    print("|" + "---|" * len(headings))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()


def ms(seconds):
    value = 1e3 * seconds
    return f"{value:,.0f} ms" if value >= 100 else f"{value:.3g} ms"


def against_target(ratio, target=None):
    if not target:
        return f"{ratio:,.1f}×"
    return f"{ratio:,.1f}× (≥ {target}{'' if ratio >= target else ': missed'})"


def alone(job, *arguments):
    """Run a job in a new process; return its result and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, job, *arguments).result()


def _with_peak(job, *arguments):
    return job(*arguments), peak_mb()


def peak_mb():
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss would count the parent's peak too
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def require_agreement(peer, theirs, ours):
    error = abs(theirs - ours).max()
    if not error < 1e-10:
        sys.exit(f"{peer} differs by {error:.1e}")
    return error
